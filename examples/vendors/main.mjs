// Three vendors send a file each month, and the files become one table. In February, all three get something wrong.
import { once } from 'node:events';
import { cp, mkdtemp, readFile, rm } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { AutoCoder } from 'temporal-autocoder';
import { autocoder, setUp } from '../set-up.mjs';

const { options, here } = await setUp(import.meta.dirname);
const coder = new AutoCoder({ ...options, name: 'deliveries' });

// This server stands in for a chat's webhook.
const alerts = [];
const chat = createServer(async (request, response) => {
  alerts.push(await json(request));
  response.end('ok');
});
await once(chat.listen(0, '127.0.0.1'), 'listening');
const settings = { ...options.settings, CHAT_WEBHOOK: `http://127.0.0.1:${chat.address().port}/` };

/** Types a command, and shows what it prints and what the chat was told. A batch with a file set aside exits with 1. */
async function type(line, expected = 0) {
  console.log(`$ autocoder ${line}`);
  const command = autocoder(settings, ...line.split(' '));
  command.stdout.pipe(process.stdout);
  const [code] = await once(command, 'close');
  if (code !== expected) throw new Error(`The command exited with ${code}.`);
  for (const { text } of alerts.splice(0)) console.log(`\nThe chat gets an alert:\n${text.replace(/^/gm, '| ')}`);
}

const BATCH = 'batch task inbox --out results --combine articles --on-anomaly refuse --notify CHAT_WEBHOOK';
const arrive = (source, name = '') => cp(here(source), join('inbox', name), { recursive: true });
const start = process.cwd();
const folder = await mkdtemp(join(tmpdir(), 'autocoder-vendors-'));
process.chdir(folder);
try {
  const result = await coder.generate({
    prompt: `Leave out cancelled deliveries. Weights are in kilos, and prices are for one kilo. Write a CSV table with the
      columns article, kilos (one decimal) and cost (two decimals), sorted by article, and give the total cost, to the cent.`,
    samples: { deliveries: here('january/alder-01.csv') },
    outputs: { articles: 'file', total: 'float' },
  });
  await result.save('task');
  console.log(`The task is ${result.verdict}. Nothing below calls a model.`);

  console.log('\n# January: three ordinary files.');
  await arrive('january');
  await type(BATCH);

  console.log('\n# February: Alder sends its file twice, Brandt writes Preis for price, and Corvo weighs in grams.');
  await arrive('february');
  await arrive('february/alder-02.csv', 'alder-02-again.csv');
  await type(BATCH, 1);

  console.log('\n# The proposed mapping is right. Corvo is asked for kilos, and sends its file anew.');
  await type('map task Preis=price');
  await arrive('corrected');
  await type(BATCH);

  console.log(`\n# One table, results/articles.csv, with each delivery in it once:`);
  console.log(await readFile('results/articles.csv', 'utf8'));
} finally {
  process.chdir(start);
  chat.close();
  await coder.close();
  await rm(folder, { recursive: true });
}

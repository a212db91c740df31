// `autocoder batch` against a shell loop, at ten times the files, and run again. The model is scripted.
// `--keep FOLDER` leaves the files and the results there; `--no-shell` skips the shell loop, which takes minutes.
import { strict as assert } from 'node:assert';
import { execFile } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs, promisify } from 'node:util';
import { fromRoot, readJsonLines, scratchFolder } from '../support/files.mjs';
import { below, dateIn2024 } from '../support/random.mjs';
import { generateScripted, MAIN, REVENUE, settingsIn, stopServer } from '../support/setup.mjs';
import { openShell } from '../support/shell.mjs';
import { timed } from '../support/timing.mjs';
import { longestHistory, watchWorker } from '../support/worker-cost.mjs';

const ROWS = 200;
const SOLUTION = fromRoot('bench/batch/solution.py');
const { values: flags } = parseArgs({ options: { keep: { type: 'string' }, 'no-shell': { type: 'boolean' } } });
const folder = scratchFolder(flags.keep);
const settings = settingsIn(folder);

function writeFiles(name, count) {
  mkdirSync(join(folder, name), { recursive: true });
  const row = (_, at) => {
    const date = dateIn2024();
    return `${at + 1},${date},product ${below(40)},${(below(5000) / 100).toFixed(2)},${1 + below(20)}\n`;
  };
  for (let at = 0; at < count; at++) {
    const rows = Array.from({ length: ROWS }, row).join('');
    writeFileSync(join(folder, name, `${String(at).padStart(5, '0')}.csv`), `order,date,product,price,units\n${rows}`);
  }
}

async function saveTask() {
  const samples = { sales: join(folder, '10/00000.csv') };
  const result = await generateScripted(readFileSync(SOLUTION, 'utf8'), { ...REVENUE, samples }, settings);
  await result.save(join(folder, 'task'));
  return result.image;
}

/** The whole command, from the start of Node to its exit. */
async function batch(name) {
  const args = [MAIN, 'batch', 'task', `${name}/*.csv`, '--out', `out-${name}`];
  const options = { cwd: folder, env: { ...process.env, ...settings }, maxBuffer: 2 ** 26 };
  const watch = watchWorker(settings);
  const { value, seconds } = await timed(() => promisify(execFile)(process.execPath, [...args, '--json'], options));
  const summary = JSON.parse(value.stdout);
  assert.equal(summary.ok, Number(name));
  return { ...summary, seconds, megabytes: await watch.stop() };
}

async function shellLoop(image) {
  const shell = await openShell(folder, settings, image, { SHELL_LOOP: '1' });
  copyFileSync(SOLUTION, join(folder, 'solution.py'));
  await shell('for file in 1000/*.csv; do echo $file.out; done | xargs mkdir -p');
  const loop = `ls 1000/*.csv | xargs -P ${availableParallelism()} -n 1 python solution.py --min_price 5 --sales`;
  const { seconds } = await timed(() => shell(loop));
  for (const { file, outputs } of readJsonLines(join(folder, 'out-1000/results.jsonl'))) {
    for (const [name, value] of Object.entries(outputs))
      assert.equal(value, Number(readFileSync(resolve(folder, `${file}.out`, name), 'utf8')), `${file}: ${name}`);
  }
  return seconds;
}

function report(text, holds, goal) {
  console.log(`${text} (goal: ${goal})`);
  if (!holds) process.exitCode = 1;
}

try {
  for (const count of [10, 1000, 10_000]) writeFiles(String(count), count);
  const image = await saveTask();
  await batch('10');
  console.log(`Batches of files with ${ROWS} rows on ${availableParallelism()} cores, server and environment warm`);
  const first = await batch('1000');
  console.log(`1,000 files: ${first.seconds.toFixed(1)} s`);
  const again = await batch('1000');
  assert.equal(again.processed, 0);
  const share = again.seconds / first.seconds;
  report(`the same again: ${again.seconds.toFixed(1)} s; ${share.toFixed(2)}x`, share <= 0.2, '0.2x');
  const large = await batch('10000');
  const growth = large.seconds / first.seconds;
  report(`10,000 files: ${large.seconds.toFixed(1)} s; ${growth.toFixed(1)}x`, growth <= 11, '11x');
  const memory = `the worker's peak memory: ${first.megabytes} MB at 1,000 files, ${large.megabytes} MB at 10,000`;
  report(memory, large.megabytes <= 1.25 * first.megabytes, 'at most a quarter more');
  const events = await longestHistory(settings);
  report(`the longest history: ${events} events`, events <= 4096, '4,096');
  if (!flags['no-shell']) {
    const seconds = await shellLoop(image);
    const gain = seconds / first.seconds;
    report(`the shell loop, with equal outputs: ${seconds.toFixed(1)} s; ${gain.toFixed(1)}x`, gain >= 18, '18x');
  }
} finally {
  await stopServer(settings);
}

// node bench/cluster.mjs [s3://BUCKET/PREFIX]: a task run on Kubernetes against a bare Job of the same image.
// With a prefix that the workers may read and write, also the rate of a batch.
// It measures the deployment that TEMPORAL_ADDRESS, AUTOCODER_STORE and KUBECONFIG name.
import { randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { cpus, loadavg } from 'node:os';
import { join } from 'node:path';
import { AutoCoder } from 'temporal-autocoder';
import { openS3 } from '../dist/lib/store/index.js';
import { bareJob, imageOf } from './cluster/jobs.mjs';
import { fromRoot, scratchFolder } from './support/files.mjs';
import { generateScripted, REVENUE, settingsIn, stopServer } from './support/setup.mjs';
import { median, timed } from './support/timing.mjs';

const ROUNDS = 5;
const FILES = 2000;
const STANDARD_LIBRARY = 'test/support/programs/revenue.py';
const PANDAS = 'examples/demo/scripted/repaired.py';

const csv = (seed) =>
  `product,price,units\n${Array.from({ length: 200 }, (_, row) => `p${seed},${row % 40}.5,${row % 7}\n`).join('')}`;
const rows = [{ product: 'lamp', price: 24.5, units: 2 }];

/** The deployment's model is left alone: the task is made on this machine, from a scripted reply. */
async function makeTask(folder, path) {
  const unset = Object.keys(process.env).filter((name) => /^(TEMPORAL_|AUTOCODER_(STORE|SANDBOX)$)/.test(name));
  const settings = { ...Object.fromEntries(unset.map((name) => [name, ''])), ...settingsIn(folder) };
  try {
    const python = await readFile(fromRoot(path), 'utf8');
    const result = await generateScripted(python, { ...REVENUE, samples: { sales: rows } }, settings);
    await result.save(join(folder, 'task'));
    return coder.load(join(folder, 'task'));
  } finally {
    await stopServer(settings);
  }
}

async function compareWithJob(title, task) {
  const run = () => task.run({ sales: rows });
  const image = await imageOf(run);
  const [ours, bare] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    bare.push(await bareJob(image));
    ours.push((await timed(run)).seconds);
  }
  const limit = 1.5 * median(bare) + 1;
  console.log(
    `${title}: a task run takes ${median(ours).toFixed(2)} s and a bare Job ${median(bare).toFixed(2)} s, ` +
      `${(median(ours) / median(bare)).toFixed(2)}×. The limit is ${limit.toFixed(2)} s.`,
  );
  if (median(ours) > limit) process.exitCode = 1;
}

async function measureBatch(task, prefix) {
  const objects = await openS3(process.env);
  const folder = `${prefix.replace(/\/$/, '')}/${randomUUID()}`;
  for (let start = 0; start < FILES; start += 20) {
    const group = Array.from({ length: 20 }, (_, index) => start + index);
    await Promise.all(group.map((index) => objects.upload(`${folder}/in/${index}.csv`, csv(index))));
  }
  const { seconds: took } = await timed(async () => {
    const { ok } = await (await coder.batch({ task, files: [`${folder}/in/`], out: `${folder}/out` })).result();
    if (ok !== FILES) throw new Error(`Only ${ok} of ${FILES} files were done.`);
  });
  console.log(`A batch of ${FILES} files of 200 rows: ${took.toFixed(1)} s, ${(FILES / took).toFixed(1)} a second.`);
  for await (const { address } of objects.list(`${folder}/`)) await objects.delete(address);
}

for (const name of ['TEMPORAL_ADDRESS', 'AUTOCODER_STORE', 'KUBECONFIG']) {
  if (!process.env[name]) throw new Error(`Set ${name} to that of the deployment to measure.`);
}
const coder = new AutoCoder({ sandbox: 'kubernetes' });
const scratch = scratchFolder();
try {
  await compareWithJob('Standard library', await makeTask(join(scratch, 'plain'), STANDARD_LIBRARY));
  const pandas = await makeTask(join(scratch, 'pandas'), PANDAS);
  await compareWithJob('pandas', pandas);
  if (process.argv[2]) await measureBatch(pandas, process.argv[2]);
  console.log(`Medians of ${ROUNDS}. This machine: ${cpus().length} cores, load ${loadavg()[0].toFixed(1)}.`);
} finally {
  await coder.close();
}

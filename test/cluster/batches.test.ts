// Batches and schedules from S3 to S3, on two workers that are pods.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { afterEach, expect, onTestFinished, test } from 'vitest';
import { MOODY, sales } from '../runs/batch/moody.js';
import { REVENUE } from '../support/revenue.js';
import { scratch } from '../support/scratch.js';
import { deployment, killWorker } from './support/deployment.js';
import { podsCreated } from './support/kubectl.js';
import { heldPods, letGo, PATIENT, PATIENT_CODE } from './support/patient.js';
import { HOST, RUNS } from './support/settings.js';
import { nothingLeft, until } from './support/waiting.js';

const alerts = [];
const webhook = createServer(async (request, response) => {
  alerts.push(JSON.parse(await text(request)));
  response.end();
});
await once(webhook.unref().listen(0, HOST), 'listening');
const hook = `${HOST}:${webhook.address().port}`;

const cluster = deployment(scratch(), {
  // So that four chunks need both workers.
  AUTOCODER_CONCURRENCY: 3,
  AUTOCODER_ALLOW_READ: 's3://tests/in',
  AUTOCODER_ALLOW_WRITE: 's3://tests/out',
  AUTOCODER_ALLOW_HOSTS: hook,
});
afterEach(nothingLeft);

/** File number `n` has `n` rows. */
async function upload(folder: string, count: number) {
  const files = Array.from({ length: count }, (_, index) => `${folder}/${String(index + 1).padStart(3, '0')}.csv`);
  for (const [index, file] of files.entries()) {
    await cluster.objects().upload(file, `product,price,units\n${'lamp,1.5,1\n'.repeat(index + 1)}`);
  }
  return files.map((file, index) => ({ file, status: 'ok', outputs: { rows: index + 1 } }));
}

async function resultsIn(folder: string) {
  const lines = (await cluster.objects().download(`${folder}/results.jsonl`, text)).trimEnd().split('\n');
  return lines.map((line) => JSON.parse(line));
}

async function prepare() {
  const { coder } = await cluster.scripted(PATIENT_CODE);
  const task = (await coder.generate(PATIENT)).asTask({ resources: { cpu: 0.3, memory: '256Mi' }, timeout: 600 });
  await nothingLeft();
  return { coder, task };
}

test('200 files over two workers, one of which is killed, each get one result from one Job a chunk', async () => {
  const { coder, task } = await prepare();
  const expected = await upload('s3://tests/in/many', 200);
  const before = await podsCreated(RUNS);
  const [files, out] = ['s3://tests/in/many/*.csv', 's3://tests/out/many'];
  const batch = await coder.batch({ task, files, out, inputs: { mode: 'hold' }, chunkSize: 50, concurrency: 4 });
  const pods = await heldPods(4);
  const workers = [...new Set((await cluster.pending()).map(({ lastWorkerIdentity }) => lastWorkerIdentity))];
  expect(workers).toHaveLength(2);
  await killWorker(workers[0]);
  await letGo(pods);

  expect(await batch.result()).toMatchObject({ success: true, total: 200, ok: 200 });
  const results = await resultsIn(out);
  expect(results).toMatchObject(expected);
  expect([...new Set(results.map(({ outputs }) => outputs.pod))].sort()).toEqual(pods);
  expect(await podsCreated(RUNS)).toBe(before + 4);
});

test('a schedule fires by itself, and writes its results to S3', async () => {
  const { coder, task } = await prepare();
  const [files, out] = ['s3://tests/in/few/', 's3://tests/out/few'];
  const expected = await upload('s3://tests/in/few', 3);
  await coder.schedule.create({ id: 'few', every: '10s', settle: '1s', task, files, out });
  onTestFinished(() => coder.schedule.delete('few'));
  await until(async () => expect(await resultsIn(out)).toMatchObject(expected));
  await coder.schedule.pause('few');
  await until(async () => expect(await coder.schedule.list()).toMatchObject([{ lastRun: { status: 'completed' } }]));
});

test('a feed on S3 counts a file once, becomes one table, and tells of its failure', async () => {
  const { coder } = await cluster.scripted({ code: { python: MOODY } });
  const outputs = { ...REVENUE.outputs, products: 'file' } as const;
  const task = (await coder.generate({ ...REVENUE, outputs, skipTests: true })).asTask({ resources: { cpu: 0.3 } });
  const contents = { a: sales(1), again: sales(1), b: sales(2), crash: sales(3, 'crash') };
  for (const [name, content] of Object.entries(contents))
    await cluster.objects().upload(`s3://tests/in/feed/${name}.csv`, content);

  const [files, out] = ['s3://tests/in/feed/', 's3://tests/out/feed'];
  const batch = await coder.batch({
    task,
    files,
    out,
    isolation: 'chunk',
    concurrency: 1,
    combine: 'products',
    notify: `http://${hook}/hook`,
  });
  expect(await batch.result()).toMatchObject({ ok: 3, failed: 1, duplicates: 1 });
  const table = await cluster.objects().download(`${out}/products.csv`, text);
  expect(table.match(/^.*lamp.*$/gm)).toEqual([expect.stringContaining('/a.csv'), expect.stringContaining('/b.csv')]);
  expect((await cluster.objects().download(`${out}/history.jsonl`, text)).trimEnd().split('\n')).toHaveLength(4);
  expect(alerts).toMatchObject([{ problems: [{ kind: 'failed', files: [`${files}crash.csv`] }] }]);
});

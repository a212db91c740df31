// Batches on an external Temporal, whose worker may read and write one S3 prefix and no local folder.
import { existsSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { AutoCoder } from 'temporal-autocoder';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { mapLimited } from '../../../common/map-limited.js';
import { readSettings } from '../../../dist/common/settings.js';
import { ensureServer } from '../../../dist/workers/embedded/server.js';
import { PATIENTLY, shared } from '../../support/product.js';
import { startS3 } from '../../support/s3-server.js';
import { scratch } from '../../support/scratch.js';
import { countedIn, historyIn, numbered, parseLines, resultsIn, sales, saveMoody, write } from './support.js';

const files = scratch();
const task = join(files.root, 'task');
let s3: Awaited<ReturnType<typeof startS3>>;
let env: Record<string, string>;
let worker: ReturnType<typeof shared.cli>;
let coder: AutoCoder;

function startWorker() {
  worker = shared.cli(['worker'], {
    ...env,
    AUTOCODER_ALLOW_READ: 's3://tests/in',
    AUTOCODER_ALLOW_WRITE: 's3://tests/out',
  });
}

beforeAll(async () => {
  [s3] = await Promise.all([startS3(), saveMoody(task)]);
  const { port } = await ensureServer(readSettings({ ...process.env, ...shared.env }));
  env = { ...s3.variables, TEMPORAL_ADDRESS: `127.0.0.1:${port}`, AUTOCODER_TASK_QUEUE: 'batch-workers' };
  coder = new AutoCoder({ settings: { ...shared.env, ...env } });
  startWorker();
});
afterAll(async () => {
  worker.child.kill();
  await Promise.all([worker, coder.close()]);
  await s3.stop();
});

test('after SIGKILL of the worker, no local file is lost or counted twice', async () => {
  const cwd = write(
    files.folder(),
    numbered(24, (n) => sales(n, 'slow')),
  );
  const job = { task, files: join(cwd, 'in'), out: join(cwd, 'out'), chunkSize: 4, concurrency: 1 };
  const batch = await coder.batch(job);
  const streamed = [];
  for await (const { outputs } of batch.results()) {
    if (streamed.push(outputs.total_units) !== 4) continue;
    worker.child.kill('SIGKILL');
    await worker;
    expect(existsSync(join(job.out, 'results.jsonl'))).toBe(false);
    startWorker();
  }
  const all = Array.from({ length: 24 }, (_, n) => n);
  expect(streamed).toEqual(all);
  expect(resultsIn(job.out).map(({ outputs }) => outputs.total_units)).toEqual(all);
  expect(await batch.result()).toMatchObject({ success: true, total: 24, processed: 24 });
  expect(await batch.progress()).toMatchObject({ ok: 24 });

  const [first, second] = resultsIn(job.out).map(({ outputs }) => join(job.out, outputs.products));
  write(cwd, { 'in/0000.csv': '' });
  const combined = await coder.batch({ ...job, combine: 'products' });
  expect(await combined.result()).toMatchObject({ processed: 1, failed: 1, unchanged: 23, combined: [{ rows: 46 }] });
  expect(readFileSync(join(job.out, 'products.csv'), 'utf8')).toContain('0023.csv,slow,23');
  expect(existsSync(first)).toBe(false);
  expect(readFileSync(second, 'utf8')).toContain('slow,1');
  expect(historyIn(job.out).map(({ outputs }) => outputs?.total_units)).toEqual([...all, undefined]);

  write(cwd, { 'in/0001.csv': sales(30), 'in/again.csv': sales(2, 'slow') });
  symlinkSync('in', join(cwd, 'link'));
  const kept = await coder.batch({ ...job, files: join(cwd, 'link'), onChange: 'keep' });
  expect(await kept.result()).toMatchObject({ total: 26, processed: 3, duplicates: 1 });
  expect(countedIn(job.out).slice(0, 3)).toEqual([10, 300, 20]);
  expect(readFileSync(second, 'utf8')).toContain('slow,1');

  rmSync(job.out, { recursive: true });
  const fresh = await coder.batch({ ...job, files: join(cwd, 'in/0001.csv') });
  expect(await fresh.result()).toMatchObject({ total: 1, processed: 1, notes: [] });
});

test('sources past the first page of an S3 listing, with results in S3', async () => {
  const objects = Object.entries({ ...numbered(1000, () => '-', 'in/a/'), ...numbered(3, (n) => sales(n), 'in/b/') });
  await mapLimited(objects, 8, ([key, content]) =>
    s3.objects.upload(`s3://tests/${key.replace(/a\/(\d+).csv/, 'a/$1.log')}`, content),
  );
  const job = { task, files: 's3://tests/in/**/*.csv', out: 's3://tests/out/day', combine: 'products' };
  const read = (path: string) => s3.objects.download(`${job.out}/${path}`, text);
  expect(await (await coder.batch(job)).result()).toMatchObject({ success: true, total: 3 });

  await s3.objects.upload('s3://tests/in/b/0001.csv', sales(7));
  expect(await (await coder.batch(job)).result()).toMatchObject({ processed: 1, unchanged: 2 });
  const rows = parseLines(await read('results.jsonl'));
  expect(rows[1]).toMatchObject({ file: 's3://tests/in/b/0001.csv', outputs: { total_revenue: 70 } });
  expect(await read(rows[1].outputs.products)).toContain('lamp,7');
  expect(await read('products.csv')).toMatch(/^(.*\n){3}s3:\/\/tests\/in\/b\/0001.csv,lamp,7\n(.*\n){3}$/);
  expect(await read('products.parquet')).toMatch(/^PAR1/);
  expect(await read('report.html')).toContain('<h1>revenue</h1>');

  for (const [key, content] of Object.entries({
    'b/0001.csv': sales(8),
    'b/again.csv': sales(2),
    'old/.batch/manifest.json': '{}',
    'old/results.csv': sales(9),
  }))
    await s3.objects.upload(`s3://tests/in/${key}`, content);
  expect(await (await coder.batch({ ...job, onChange: 'keep' })).result()).toMatchObject({ total: 5, duplicates: 1 });
  const history = parseLines(await read('history.jsonl'));
  expect(history.map(({ outputs }) => outputs.total_units)).toEqual([0, 1, 2, 7, 8, 2]);
  expect(await read(history[3].outputs.products)).toContain('lamp,7');
  expect(await read(history[4].outputs.products)).toContain('lamp,8');
  const results = await coder.batch({ ...job, files: 's3://tests/in/old/results.csv' });
  await expect(results.result()).rejects.toThrow(/never read as input/);
});

test("the worker's policy covers a batch's sources and results, and a schedule's paths", async () => {
  const refusal = async (job: object) => (await coder.batch({ task, ...job })).result();
  await expect(refusal({ files: 's3://tests/other/', out: 's3://tests/out/x' })).rejects.toThrow(
    /AUTOCODER_ALLOW_READ/,
  );
  await expect(refusal({ files: 's3://tests/in/b/', out: 's3://tests/in/x' })).rejects.toThrow(/AUTOCODER_ALLOW_WRITE/);

  await coder.schedule.create({
    id: 'local',
    task,
    files: files.root,
    out: 's3://tests/out/x',
    every: '1d',
    paused: true,
  });
  await coder.schedule.trigger('local');
  const lastRun = async () => (await coder.schedule.list()).find(({ id }) => id === 'local')?.lastRun;
  await vi.waitFor(async () => expect((await lastRun())?.error).toMatch(/AUTOCODER_ALLOW_READ/), PATIENTLY);
  await coder.schedule.delete('local');
});

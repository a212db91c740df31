// Files that come again: under another spelling, with the same content, or with new content under an old name.
import { readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { beforeAll, expect, test, vi } from 'vitest';
import { PATIENTLY, shared } from '../../support/product.js';
import { scratch } from '../../support/scratch.js';
import { countedIn, historyIn, resultsIn, sales, saveMoody, write } from './support.js';

const files = scratch();
const task = join(files.root, 'task');
beforeAll(() => saveMoody(task));

async function open(content: Record<string, string>) {
  const { coder } = await shared.scripted({});
  const cwd = write(files.folder(), content);
  const job = { task, files: join(cwd, 'in'), out: join(cwd, 'out') };
  return { coder, cwd, job, out: job.out, run: async (more = {}) => (await coder.batch({ ...job, ...more })).result() };
}

test('a file is one file under a relative path, an absolute path and a link', async () => {
  const { cwd, out, run } = await open({ 'in/sales.csv': sales(10) });
  symlinkSync('sales.csv', join(cwd, 'in/latest.csv'));
  symlinkSync('in', join(cwd, 'inbox'));
  const first = await shared.cli(['batch', task, 'in', 'inbox', join(cwd, 'in/*'), '--out', 'out', '--json'], {}, cwd);
  expect(first.json()).toMatchObject({ total: 1, processed: 1 });
  for (const source of ['in', 'inbox/latest.csv'])
    expect(await run({ files: join(cwd, source) })).toMatchObject({ total: 1, processed: 0, notes: [] });

  write(cwd, { 'in/sales.csv': sales(11) });
  await run({ files: join(cwd, 'inbox') });
  expect(resultsIn(out)).toMatchObject([{ file: 'in/sales.csv', outputs: { total_revenue: 110 } }]);
});

test('content counts once, in the stream, the sheet and the results, and a correction frees its duplicate', async () => {
  const { coder, cwd, job, out, run } = await open({
    'in/a.csv': sales(1),
    'in/a (1).csv': sales(1),
    'in/b.csv': sales(2),
  });
  const batch = await coder.batch({ ...job, chunkSize: 1, concurrency: 1 });
  const streamed = {};
  for await (const { file, duplicateOf } of batch.results()) streamed[file] = duplicateOf;
  const [copy, a, b] = ['a (1)', 'a', 'b'].map((name) => join(cwd, `in/${name}.csv`));
  expect(streamed).toStrictEqual({ [a]: undefined, [b]: undefined, [copy]: a });
  expect(await batch.result()).toMatchObject({ success: true, ok: 3, duplicates: 1 });
  expect(countedIn(out)).toEqual([10, 20]);
  expect(parse(readFileSync(join(out, 'results.csv')), { columns: true })).toMatchObject([
    { total_revenue: '', notes: `A duplicate of ${a}.` },
    { total_revenue: '10' },
    { total_revenue: '20' },
  ]);

  // The later of two is the duplicate, even with the shorter name.
  write(cwd, { 'in/a.csv': sales(3), 'in/0': sales(2) });
  const { notes } = await run({ read: { format: 'csv' } });
  expect(notes.join('\n')).toMatch(/replaced the results of 1 file \(.*a\.csv\).*--on-change keep/);
  expect(resultsIn(out).map(({ duplicateOf }) => duplicateOf)).toEqual([b, undefined, undefined, undefined]);
  expect(countedIn(out)).toEqual([10, 30, 20]);
});

test('the history keeps each result once, and `keep` gives each delivery its own outputs', async () => {
  const { coder, cwd, job, out, run } = await open({ 'in/export.csv': sales(1), 'in/bad.csv': '' });
  await run();
  await run();
  rmSync(join(cwd, 'in/bad.csv'));
  write(cwd, { 'in/export.csv': sales(2) });
  await run();
  expect(resultsIn(out)).toMatchObject([{ notes: [expect.stringMatching(/replaces the result/)] }]);
  expect(historyIn(out).map(({ outputs }) => outputs?.total_revenue)).toEqual([undefined, 10, 20]);
  expect(historyIn(out)[2]).toEqual(resultsIn(out)[0]);
  expect(historyIn(out)[1]).toMatchObject({
    time: expect.stringMatching(/^20\d\d-.*Z$/),
    sha256: expect.stringMatching(/^[0-9a-f]{64}$/),
    version: 'v1',
    inputs: { min_price: 5 },
  });

  write(cwd, { 'in/export.csv': sales(3) });
  await run({ onChange: 'keep' });
  // The folder remembers, so that a batch without the flag destroys nothing. A delivery that failed is replaced.
  for (const content of [sales(1, 'crash'), sales(4), sales(2)]) {
    write(cwd, { 'in/export.csv': content });
    await run();
  }
  const results = resultsIn(out);
  expect(results.map(({ delivery, duplicateOf }) => [delivery, Boolean(duplicateOf)])).toEqual([
    [undefined, false],
    [2, false],
    [3, false],
    [4, true],
  ]);
  const units = results.map(({ outputs }) => /lamp,(\d)/.exec(readFileSync(join(out, outputs.products), 'utf8'))[1]);
  expect(units).toEqual(['2', '3', '4', '2']);
  expect(historyIn(out)).toHaveLength(7);
  const streamed = [];
  for await (const { outputs } of (await coder.batch(job)).results()) streamed.push(outputs.total_units);
  expect(streamed).toEqual([2, 3, 4, 2]);
});

test("another batch's results are no input, and a link does not let a second batch write to them", async () => {
  const { coder, cwd, job, run } = await open({ 'in/a.csv': sales(1), '.stuck/a.csv': sales(1, 'hang') });
  await run();
  expect(await run({ files: join(cwd, '**/*.csv'), out: join(cwd, 'second') })).toMatchObject({
    total: 1,
    notes: [expect.stringMatching(/never read as input/)],
  });

  symlinkSync('out', join(cwd, 'link'));
  const stuck = await coder.batch({ ...job, files: join(cwd, '.stuck') });
  await vi.waitFor(async () => expect((await stuck.progress()).phase).toBe('running'), PATIENTLY);
  await expect(run({ out: join(cwd, 'link') })).rejects.toThrow(/A different batch is writing/);

  // A client that cannot see the link, or a schedule of an earlier release, starts it under another id.
  const { client } = await shared.temporal();
  const input = { ...(await stuck.run.input()), out: join(cwd, 'link') };
  const { taskQueue } = await client.workflow.getHandle(stuck.id).describe();
  const second = client.workflow.execute('batch', { workflowId: `${stuck.id}-link`, taskQueue, args: [input] });
  await expect(second).rejects.toMatchObject({ cause: { cause: { message: expect.stringContaining(stuck.id) } } });
  await stuck.cancel();
});

test.runIf(process.platform === 'linux')('a name that is not UTF-8 is named as the cause', async () => {
  const { cwd, out, run } = await open({ 'in/a.csv': sales(1) });
  writeFileSync(Buffer.from(`${cwd}/in/caf\xe9.csv`, 'latin1'), sales(2));
  expect(await run()).toMatchObject({ ok: 1, failed: 1 });
  expect(resultsIn(out)[1]).toMatchObject({
    file: `${cwd}/in/caf\\xe9.csv`,
    error: expect.stringMatching(/name is not UTF-8.*Rename it/),
  });
  rmSync(Buffer.from(`${cwd}/in/caf\xe9.csv`, 'latin1'));
});

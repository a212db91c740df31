import { execFileSync } from 'node:child_process';
import { appendFileSync, cpSync, existsSync, readFileSync, rmSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { parseHTML } from 'linkedom';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { PATIENTLY, shared } from '../../support/product.js';
import { scratch } from '../../support/scratch.js';
import { numbered, resultsIn, sales, saveMoody, write } from './support.js';

const files = scratch();
const task = join(files.root, 'task');
beforeAll(() => saveMoody(task));

describe('a batch of good and bad files', () => {
  const MARKUP = '<img src=x onerror=alert(1)>';
  const cwd = files.folder();
  const out = join(cwd, 'out');
  let run: Awaited<ReturnType<typeof shared.cli>>;
  let rows: Record<string, ReturnType<typeof resultsIn>[number]>;
  beforeAll(async () => {
    write(join(cwd, 'in'), {
      'a/same.csv': sales(1),
      'b/same.csv': sales(2),
      'abort.csv': sales(1, 'abort'),
      'binary.csv': Buffer.from([0, 1, 2, 0, 255, 254, 0, 0, 9, 0]),
      'crash.csv': sales(1, 'crash'),
      'crash2.csv': sales(2, 'crash'),
      'empty.csv': '',
      'formula.csv': sales(-3, '=cmd|calc'),
      'german.csv': '\ufeffUnits;Product;Price\r\n4;lamp;10,5\r\n',
      'hang.csv': sales(1, 'hang'),
      'hog.csv': sales(1, 'hog'),
      'renamed.csv': sales(1, 'lamp', 'product,prise,units'),
      [`${MARKUP}.csv`]: sales(5, MARKUP),
      'zebra.csv': sales(6),
      '.hidden.csv': sales(1),
      'coming.csv.part': sales(1),
    });
    symlinkSync('nowhere', join(cwd, 'in/link.csv'));
    execFileSync('mkfifo', [join(cwd, 'in/pipe.csv')]);
    const limits = ['--timeout', '3s', '--memory', '128Mi', '--chunk-size', '100'];
    run = await shared.cli(['batch', task, 'in', 'in/z*.csv', '--out', 'out', '--json', ...limits], {}, cwd);
    rows = Object.fromEntries(resultsIn(out).map((row) => [row.file.slice('in/'.length), row]));
  });

  test('gives each file one result, in order, and exits with 1', () => {
    const names = resultsIn(out).map(({ file }) => file);
    expect(names).toEqual([...new Set(names)].sort());
    expect(names).toHaveLength(16);
    expect(run.json()).toMatchObject({ success: false, total: 16, ok: 6, failed: 9, drifted: 1 });
    expect(run.code).toBe(1);
    expect(rows['zebra.csv']).toMatchObject({
      status: 'ok',
      error: null,
      version: 'v1',
      outputs: { total_revenue: 60 },
    });
    expect(rows['german.csv'].outputs.total_revenue).toBe(42);
  });

  test.each([
    ['abort.csv', 'failed', /SIGABRT/],
    ['binary.csv', 'failed', /binary/],
    ['crash.csv', 'failed', /KeyError/],
    ['empty.csv', 'failed', /empty/],
    ['hang.csv', 'failed', /time limit/],
    ['hog.csv', 'failed', /memory limit/],
    ['link.csv', 'failed', /broken link/],
    ['pipe.csv', 'failed', /not a regular file/],
    ['renamed.csv', 'drifted', /lacks the column "price" \(the nearest name is "prise"\)/],
  ])('%s is %s, with its reason', (name, status, error) => {
    expect(rows[name]).toMatchObject({ status, outputs: null, error: expect.stringMatching(error) });
  });

  test('files of one name keep their outputs apart', () => {
    const products = (name: string) => readFileSync(join(out, rows[name].outputs.products), 'utf8');
    expect([products('a/same.csv'), products('b/same.csv')]).toEqual(
      [1, 2].map((n) => `product,units\nlamp,${n}\nmarker,10\n`),
    );
  });

  test('in the sheet a formula is text, and a negative number is a number', () => {
    const sheet = parse(readFileSync(join(out, 'results.csv')), { columns: true });
    expect(sheet).toHaveLength(16);
    expect(sheet.find(({ file }) => file === 'in/formula.csv')).toMatchObject({
      first: "'=cmd|calc",
      total_units: '-3',
    });
    expect(rows['formula.csv'].outputs.first).toBe('=cmd|calc');
  });

  test('the report groups failures, charts numbers, shows the code, and keeps names and cells as text', () => {
    const { document } = parseHTML(readFileSync(join(out, 'report.html'), 'utf8'));
    const texts = (selector: string) => [...document.querySelectorAll(selector)].map((node) => node.textContent);
    expect(texts('script, img, link, [src], [href], [onerror]')).toEqual([]);
    expect(texts('td')).toEqual(expect.arrayContaining([`in/${MARKUP}.csv`, MARKUP]));
    expect(texts('h3').slice(0, 2)).toEqual(['Drift in/renamed.csv ', 'Failed in/crash.csv and 1 more']);
    expect(texts('article')[1]).toMatch(/KeyError: 'crash'.*autocoder refine.*in\/crash2.csv/s);
    expect(texts('figcaption')).toEqual(['total_revenue', 'total_units']);
    expect(texts('figure:first-child rect')).toHaveLength(6);
    expect(texts('pre')).toContain(readFileSync(join(task, 'solution.py'), 'utf8'));
  });
});

test('a second run does only new, changed or failed files', async () => {
  const { coder } = await shared.scripted({});
  const cwd = write(files.folder(), { ...numbered(5, (n) => sales(n)), 'in/bad.csv': '' });
  const out = join(cwd, 'out');
  const at = (name: string) => join(cwd, 'in', name);
  const again = async (more = {}) => (await coder.batch({ task, files: join(cwd, '**/*.csv'), out, ...more })).result();
  const revenues = () => resultsIn(out).map(({ outputs }) => outputs?.total_revenue);
  expect(await again()).toMatchObject({ processed: 6, unchanged: 0, failed: 1 });
  expect(await again()).toMatchObject({ total: 6, processed: 1, unchanged: 5 });

  const { atime, mtime } = statSync(at('0001.csv'));
  write(cwd, { 'in/0000.csv': sales(0), 'in/0001.csv': sales(7), 'in/bad.csv': sales(8), 'in/new.csv': sales(9) });
  utimesSync(at('0001.csv'), atime, mtime);
  rmSync(at('0002.csv'));
  const lost = join(out, resultsIn(out)[3].outputs.products);
  rmSync(lost);
  expect(await again()).toMatchObject({
    success: true,
    processed: 4,
    unchanged: 2,
    notes: [expect.stringMatching(/replaced the results of 1 file/), expect.stringMatching(/leave out 1 file/)],
  });
  expect(revenues()).toEqual([0, 70, 30, 40, 80, 90]);
  expect(existsSync(lost)).toBe(true);

  expect(await again({ inputs: { min_price: 1 } })).toMatchObject({ processed: 6 });
  expect(revenues()[0]).toBe(12.5);

  const edited = join(cwd, 'edited');
  cpSync(task, edited, { recursive: true });
  appendFileSync(join(edited, 'solution.py'), '# edited\n');
  write(cwd, { 'in/0003.csv': sales(1, 'crash') });
  expect(await again({ task: edited, inputs: { min_price: 1 } })).toMatchObject({
    processed: 6,
    failed: 1,
    notes: expect.arrayContaining([expect.stringMatching(/edited after the checks ran.*autocoder check/)]),
  });
  expect(new Set(resultsIn(out).map(({ version }) => version))).toEqual(new Set(['v2']));
  expect(readFileSync(join(out, 'versions/v1/solution.py'))).toEqual(readFileSync(join(task, 'solution.py')));
  expect(existsSync(lost)).toBe(false);
});

test('results stream before the end, and a cancelled batch keeps what it finished', async () => {
  const { coder } = await shared.scripted({});
  const cwd = write(files.folder(), { ...numbered(4, sales), 'in/stuck.csv': sales(1, 'hang'), 'in/z.csv': sales(5) });
  const job = { task, files: join(cwd, 'in'), out: join(cwd, 'out'), chunkSize: 2, concurrency: 1 };
  const batch = await coder.batch(job);
  const stream = batch.results();
  const { value: first } = await stream.next();
  expect(await first.outputs.products.text()).toBe('product,units\nlamp,0\nmarker,10\n');
  await vi.waitFor(
    async () => expect(await batch.progress()).toMatchObject({ phase: 'running', total: 6, ok: 4 }),
    PATIENTLY,
  );

  expect((await coder.batch(job)).id).toBe(batch.id);
  await expect(coder.batch({ ...job, inputs: { min_price: 1 } })).rejects.toThrow(/A different batch is writing to/);
  await batch.cancel();
  await expect(batch.result()).rejects.toMatchObject({ code: 'cancelled', message: expect.stringContaining(job.out) });
  expect(resultsIn(job.out).map(({ outputs }) => outputs.total_units)).toEqual([0, 1, 2, 3]);
  expect(readFileSync(join(job.out, 'report.html'), 'utf8')).toContain('Left for the next run: 2 files');

  write(cwd, { 'in/stuck.csv': sales(4) });
  const rest = await coder.batch(job);
  const units = [];
  for await (const { outputs } of rest.results()) units.push(outputs.total_units);
  expect(units.sort()).toEqual([0, 1, 2, 3, 4, 5]);
  expect(await rest.result()).toMatchObject({ processed: 2, unchanged: 4 });
});

test('a long batch continues as new, and counts each file once', async () => {
  const { coder } = await shared.scripted({});
  const { client } = await shared.temporal();
  const cwd = write(
    files.folder(),
    numbered(1150, (n) => (n % 400 === 1 ? sales(n) : '')),
  );
  const batch = await coder.batch({
    task,
    files: join(cwd, 'in'),
    out: join(cwd, 'out'),
    chunkSize: 7,
    concurrency: 2,
  });
  expect(await batch.result()).toMatchObject({ total: 1150, processed: 1150, ok: 3, failed: 1147 });
  expect(await batch.progress()).toMatchObject({ phase: 'done', ok: 3, failed: 1147 });
  const { events } = await client.workflow.getHandle(batch.id).fetchHistory();
  expect(events[0].workflowExecutionStartedEventAttributes.continuedExecutionRunId).toBeTruthy();
});

test('bad requests are refused with the cure, and write nothing', async () => {
  const { coder } = await shared.scripted({});
  const cwd = write(files.folder(), { 'a.csv': sales(1), 'mine/results.csv': 'precious' });
  const job = { task, files: join(cwd, 'a.csv'), out: join(cwd, 'out') };
  for (const [change, message] of [
    [{ files: join(cwd, '*.tsv') }, /No file matches/],
    [{ files: join(cwd, 'gone.csv') }, /gone.csv does not exist/],
    [{ files: [] }, /give a file, a folder or a glob/],
    [{ out: join(cwd, 'mine') }, /holds results.csv, which a batch would overwrite/],
    [{ out: join(cwd, 'a.csv'), files: join(cwd, 'mine') }, /Cannot write to .*a\.csv/],
    [{ inputs: { sales: job.files } }, /Give no value to the input that takes each file/],
    [{ inputs: { min_price: 'low' } }, /must be a number/],
    [{ each: 'min_price' }, /not a file input/],
    [{ prompt: 'Both.' }, /either a task, or a prompt/],
    [{ onDrit: 'regenerate' }, /onDrit/],
  ]) {
    const result = coder.batch({ ...job, ...change }).then((batch) => batch.result());
    await expect(result).rejects.toMatchObject({ code: 'bad_input', message: expect.stringMatching(message) });
  }
  expect(existsSync(job.out)).toBe(false);
  expect(readFileSync(join(cwd, 'mine/results.csv'), 'utf8')).toBe('precious');
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { shared } from '../../support/product.js';
import { REVENUE } from '../../support/revenue.js';
import { scratch } from '../../support/scratch.js';
import { serve } from '../../support/serve.js';
import { numbered, resultsIn, sales, vendors, write } from './support.js';

const files = scratch();
const NAMES = ['price_eur', 'unit_cost', 'list_rate', 'net_worth'];
const ofVendor = (vendor: number, units: number) => sales(units, 'lamp', `product,${NAMES[vendor]},units`);

test("three vendors' layouts across 300 files make three generations, and later files make none", async () => {
  const { cli, model } = await shared.scripted(vendors(NAMES));
  const cwd = write(files.folder(), {
    ...numbered(300, (n) => ofVendor(n % 3, n + 1)),
    'in/0-odd.csv': `product,${NAMES[0]},units\nlamp,call us,1\n`,
    'in/empty.csv': '',
    'in/readme.md': '# Notes\n',
  });
  const flags = ['--input', 'sales:file', '--input', 'min_price:float=5', '--out', 'out', '--json'];
  const outputs = ['--output', 'total_revenue:float', '--output', 'total_units:int'];
  const batch = async () =>
    (await cli(['batch', '--prompt', REVENUE.prompt, 'in', ...outputs, ...flags], {}, cwd)).json();

  const first = await batch();
  expect(first).toMatchObject({ total: 303, ok: 300, failed: 2, drifted: 1 });
  expect(first.generations.map(({ verdict }) => verdict)).toEqual(['verified', 'verified', 'verified']);
  expect(model.calls('code')).toBe(3);
  const [odd, ...rows] = resultsIn(join(cwd, 'out'));
  expect(odd).toMatchObject({ status: 'drifted', error: expect.stringContaining('call us') });
  expect(rows.slice(0, 300).map(({ outputs, version }) => [outputs.total_revenue, version])).toEqual(
    Array.from({ length: 300 }, (_, n) => [10 * (n + 1), `v${(n % 3) + 1}`]),
  );
  expect(rows.at(-1).error).toMatch(/not a table/);

  const calls = model.calls();
  write(cwd, { 'in/later.csv': `UNITS,${NAMES[1]},product\n7,10.5,lamp\n` });
  expect(await batch()).toMatchObject({ ok: 301, unchanged: 300, generations: [] });
  expect(model.calls()).toBe(calls);
});

test('drifted files get a new, checked version, under the cap, and a failed generation fails alone', async () => {
  const { coder, model } = await shared.scripted(vendors(NAMES, NAMES[2]));
  const cwd = write(files.folder(), {
    'in/0.csv': ofVendor(0, 1),
    ...numbered(3, (n) => ofVendor(2, n), 'in/1-'),
    ...numbered(2, (n) => ofVendor(1, n + 2), 'in/2-'),
    'in/3.csv': ofVendor(3, 4),
  });
  const task = (await coder.generate({ ...REVENUE, samples: { sales: join(cwd, 'in/0.csv') } })).asTask();
  const job = { task, files: join(cwd, 'in'), inputs: { min_price: 2 }, out: join(cwd, 'out') };
  expect(await (await coder.batch(job)).result()).toMatchObject({ ok: 1, drifted: 6, generations: [] });
  expect(model.calls('code')).toBe(1);

  const batch = await coder.batch({ ...job, onDrift: 'regenerate', maxGenerations: 2 });
  const streamed = [];
  for await (const result of batch.results()) streamed.push(result);
  streamed.sort((a, b) => (a.file < b.file ? -1 : 1));
  expect(streamed.map(({ status, version, outputs }) => [status, version, outputs?.total_revenue])).toEqual([
    ['ok', 'v1', 10],
    ...Array(3).fill(['drifted', undefined, undefined]),
    ['ok', 'v2', 20],
    ['ok', 'v2', 30],
    ['drifted', undefined, undefined],
  ]);
  expect(streamed[1].error).toMatch(/lacks the column "price_eur".*Generating a new version failed.*401/s);
  expect(streamed[6].error).toMatch(/cap of 2 generations was reached/);
  expect((await batch.result()).generations).toMatchObject([
    { verdict: 'failed' },
    { verdict: 'verified', version: 'v2' },
  ]);

  expect(readFileSync(join(job.out, 'versions/v1/solution.py'), 'utf8')).toContain(NAMES[0]);
  const second = await coder.load(join(job.out, 'versions/v2'));
  expect(second.inputs.min_price.default).toBe(5);
  expect(await second.run({ sales: join(cwd, 'in/2-0001.csv') })).toEqual({ total_revenue: 30, total_units: 3 });
});

test("a new version keeps the task's privacy and its way of reading", async () => {
  const { coder, model } = await shared.scripted(vendors(NAMES), { skipTests: true });
  const withTotal = (vendor: number) => `product,${NAMES[vendor]},units\n${'zqmark,10.0,1\n'.repeat(5)}Total,,5\n`;
  const cwd = write(files.folder(), { 'sample.csv': withTotal(0), 'in/a.csv': withTotal(1) });
  const samples = { sales: { path: join(cwd, 'sample.csv'), footer: 'skip' } } as const;
  await (await coder.generate({ ...REVENUE, samples, privacy: true })).save(join(cwd, 'task'));
  const out = join(cwd, 'out');
  await (await coder.batch({ task: join(cwd, 'task'), files: join(cwd, 'in'), out, onDrift: 'regenerate' })).result();
  expect(resultsIn(out)).toMatchObject([{ status: 'ok', version: 'v2', outputs: { total_revenue: 50 } }]);
  expect(model.requests.filter(({ text }) => text.includes('zqmark'))).toEqual([]);
});

test('every run says that a version is unconfirmed, when it found nothing in the sample that the batch chose', async () => {
  const replies = vendors(NAMES);
  const { coder } = await shared.scripted({ ...replies, repair: replies.code });
  const cwd = write(files.folder(), { 'in/cheap.csv': `product,${NAMES[0]},units\npin,0.5,3\nclip,0.25,4\n` });
  const { prompt, outputs } = REVENUE;
  const inputs = { sales: 'file', min_price: { type: 'float', default: 5 } } as const;
  const told = [];
  const { origin: notify } = await serve(async (request, response) => {
    told.push(...(await json(request)).problems);
    response.end();
  });
  const run = async () =>
    (await coder.batch({ prompt, inputs, outputs, notify, files: join(cwd, 'in'), out: join(cwd, 'out') })).result();
  const notes = [expect.stringMatching(/^Version v1 is unconfirmed.*finds nothing.*cheap\.csv.*autocoder generate/)];
  expect(await run()).toMatchObject({ ok: 1, generations: [{ verdict: 'unconfirmed' }], notes });
  write(cwd, { 'in/later.csv': ofVendor(0, 2) });
  expect(await run()).toMatchObject({ ok: 2, generations: [], notes });
  // An alert says it once.
  expect(told.filter(({ kind }) => kind === 'unconfirmed')).toMatchObject([{ message: notes[0] }]);
});

test('a version whose plan chose the sheets runs on the workbooks that it was generated for', async () => {
  const job = new URL('../evidence/jobs/two-sheets/', import.meta.url);
  const reply = (step: string) => readFileSync(new URL(`replies/${step}.txt`, job), 'utf8');
  const { coder, model } = await shared.scripted({ plan: reply('plan'), code: reply('code'), tests: reply('tests') });
  const book = readFileSync(new URL('book.xlsx', job));
  const cwd = write(files.folder(), { 'in/a.xlsx': book });
  const prompt = "The Revenue sheet's total over the Units sheet's, by region.";
  const places = { files: join(cwd, 'in'), out: join(cwd, 'out') };
  const run = async () =>
    (await coder.batch({ prompt, inputs: { book: 'file' }, outputs: { prices: 'json' }, ...places })).result();
  expect(await run()).toMatchObject({ ok: 1, drifted: 0, generations: [{ version: 'v1' }] });
  expect(resultsIn(places.out)[0].outputs.prices).toEqual({ APAC: 46.3, EMEA: 46.95, NA: 40.48 });

  const calls = model.calls();
  write(cwd, { 'in/b.xlsx': book });
  expect(await run()).toMatchObject({ ok: 2, drifted: 0, generations: [] });
  expect(model.calls()).toBe(calls);
});

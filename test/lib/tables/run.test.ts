// Files as people save them, through a task that was generated from a clean one.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { utils, write } from '@e965/xlsx';
import { expect, test } from 'vitest';
import { gate, shared } from '../../support/product.js';
import { scratch } from '../../support/scratch.js';
import { program } from './support.js';

const files = scratch();
const SAMPLE = fileURLToPath(new URL('../../../examples/demo/sales.csv', import.meta.url));
const HEADER = 'order_id,date,region,product,price,units\n';
const CLEAN = `${HEADER}1,2026-03-04,North,Café crème,1234.5,2\n2,2026-03-31,South,"Lamp, red",5.25,1200\n`;
const SUMMARY = { revenue: 8769, days: [739_679, 739_706], products: ['Café crème', 'Lamp, red'] };
const AMBIGUOUS = CLEAN.replace('2026-03-04', '04/03/2026').replace('2026-03-31', '05/03/2026');
const REQUEST = { prompt: 'Summarise the sales.', samples: { sales: SAMPLE }, outputs: { summary: 'json' } } as const;
const SCRIPT = { code: { python: program('summary.py') } };
const quietly = { onWarning: () => {} };

async function generated(script = {}, request = {}) {
  const { coder, model } = await shared.scripted({ ...SCRIPT, ...script }, { skipTests: true });
  const result = await coder.generate({ ...REQUEST, ...request });
  expect(result.error).toBeUndefined();
  const folder = join(files.folder(), 'task');
  await result.save(folder);
  const run = (name, content, ...flags) =>
    shared.cli(['run', folder, '--input', `sales=${files.file(name, content)}`, '--json', ...flags]);
  return { result, model, run, folder, task: await coder.load(folder) };
}

function workbook() {
  const day = (v) => ({ t: 'n', v, z: 'dd/mm/yyyy' });
  const rows = [
    ['March'],
    [],
    HEADER.trim().split(','),
    [1, day(46_085), 'North', 'Café crème', 1234.5, 2],
    [2, day(46_112), 'South', 'Lamp, red', 5.25, 1200],
  ];
  const book = utils.book_new(utils.aoa_to_sheet([['about'], ['nothing']]), 'Notes');
  utils.book_append_sheet(book, utils.aoa_to_sheet(rows), 'Sales');
  return write(book, { type: 'buffer', bookType: 'xlsx' });
}

test("variants give the clean file's outputs, or a message that names the ambiguity", async () => {
  const { run, task } = await generated();
  const variants = {
    'clean.csv': CLEAN,
    'Umsatz März [1].csv': Buffer.from(
      'Umsatz März\r\n\r\nUnits;Price;Product;Region;Date;Order ID;\r\n2;1.234,50;Café crème;North;04.03.2026;1;\r\n1.200;5,25;Lamp, red;South;31.03.2026;2;\r\n;;;;;;\r\n',
      'latin1',
    ),
    '销售 *.txt': Buffer.from(
      `\ufeff${HEADER.replaceAll(',', '\t')}1\t3/4/2026\tNorth\tCafé crème\t$1,234.50\t2\r\n2\t3/31/2026\tSouth\tLamp, red\t$5.25\t1,200\r\n`,
      'utf16le',
    ),
  };
  for (const [name, content] of Object.entries(variants))
    expect((await run(name, content)).json(), name).toEqual({ summary: SUMMARY });

  const rows = [
    { order_id: 1, date: new Date('2026-03-04'), region: 'North', product: 'Café crème', price: 1234.5, units: 2n },
    { order_id: 2, date: '31 Mar 2026', region: 'South', product: 'Lamp, red', price: 5.25, units: 1200, memo: 'x' },
  ];
  const piped = gzipSync(`sep=|\r${CLEAN.replace(/,(?! )/g, '|').replaceAll('\n', '\r')}`);
  for (const sales of [rows, files.file('sales.xlsx', workbook()), files.file('sales.csv.gz', piped)])
    expect(await task.run({ sales }, quietly)).toEqual({ summary: SUMMARY });

  const refused = await run('unclear.csv', AMBIGUOUS);
  expect(refused.code).toBe(2);
  expect(refused.stderr + refused.stdout).toMatch(/unclear\.csv, line 2, column \\?"date.*--read sales\.dateOrder=dmy/);
  const settled = await run('unclear.csv', AMBIGUOUS, '--read', 'sales.dateOrder=dmy');
  expect(settled.json().summary.days).toEqual([739_679, 739_680]);
  expect(settled.stderr).toContain('"04/03/2026" on line 2 is 2026-03-04');
  const path = files.file('unclear.csv', AMBIGUOUS);
  expect((await task.run({ sales: { path, dateOrder: 'mdy' } }, quietly)).summary.days).toEqual([739_709, 739_739]);
});

test('a file that lacks a column or has changed a type is refused before the script starts', async () => {
  const { task } = await generated();
  const logs = [];
  const run = (content) =>
    task.run({ sales: files.file('april.csv', content) }, { ...quietly, onLog: (text) => logs.push(text) });
  await expect(run(CLEAN.replace('price', 'prize'))).rejects.toMatchObject({
    code: 'bad_input',
    message: expect.stringContaining(
      'april.csv does not fit the task. It lacks the column "price" (the nearest name is "prize")',
    ),
  });
  await expect(run(CLEAN.replace('5.25', 'free'))).rejects.toThrow(
    '"price" holds numbers in the sample, but here it has "free" on line 3',
  );
  expect(logs).toEqual([]);

  const lenient = 'memo,date,product,price,units\nx,2026-03-04,Lamp,2,\n';
  expect((await run(lenient)).summary).toMatchObject({ revenue: 0, products: ['Lamp'] });
  expect(logs.join()).toContain('script started');
});

test('constraints become checks in one call beside the plan, are reported with their rows, and are fatal on request', async () => {
  const constraints = ['Prices are positive.', 'Order ids are unique.', 'Round to cents.'];
  const checks = [
    { constraint: 1, sample: 'sales', column: 'price', kind: 'gt', values: ['0'] },
    { constraint: 2, sample: 'sales', column: 'order_id', kind: 'unique' },
  ];
  const held = gate({ json: { checks } });
  // The plan is held back until the checks are asked for, so the two calls must overlap.
  const plan = () => held.reached.then(held.open).then(() => ({ json: {} }));
  const { result, model, run, task } = await generated({ plan, constraints: held.reply }, { constraints });
  expect(model.calls('constraints')).toBe(1);
  expect(model.requests.find(({ step }) => step === 'code').text).toContain('Round to cents.');
  expect(result.generatedSchemas.sales).toContain('pa.Check.gt(0)');
  expect(result.evidence).toContainEqual(expect.objectContaining({ check: 'constraints', status: 'passed' }));

  const broken = CLEAN.replace('5.25', '-1');
  const reported = await run('april.csv', broken);
  expect([reported.code, reported.json().summary.revenue]).toEqual([0, 1269]);
  expect(reported.stderr).toContain('"Prices are positive." in column "price" is broken by 1 row: line 3 ("-1")');
  const sales = { path: files.file('april.csv', broken), enforceConstraints: true };
  await expect(task.run({ sales })).rejects.toThrow('line 3 ("-1")');
});

test("a sample's own breaches are reported, and its options are saved with the task", async () => {
  const checks = [{ constraint: 1, sample: 'sales', column: 'units', kind: 'le', values: ['100'] }];
  const sales = { path: files.file('unclear.csv', AMBIGUOUS), dateOrder: 'dmy' };
  const { result, task } = await generated(
    { constraints: { json: { checks } } },
    { samples: { sales }, constraints: ['At most 100 units.'] },
  );
  expect(result.evidence.map(({ detail }) => detail).join('\n')).toMatch(/line 3 \("1200"\)/);
  expect(result.dataContext).toContain('2026-03-05');
  expect((await task.run({ sales: sales.path }, quietly)).summary.days).toEqual([739_679, 739_680]);
});

test.each([
  ['a raw input', 'mess.csv', { raw: true }],
  ['an input whose sample is no table', 'notes.txt', {}],
])('%s arrives byte for byte', async (_, name, options) => {
  const { coder } = await shared.scripted({ code: { python: program('as_hex.py') } }, { skipTests: true });
  const source = { path: files.file(name, '\ufeffa;b\r\n1;2;3\r\n"'), ...options };
  const result = await coder.generate({
    prompt: 'The bytes, in hex.',
    samples: { source },
    outputs: { digits: 'str' },
  });
  expect(result.sampleOutputs).toEqual({ digits: readFileSync(source.path, 'hex') });
  const later = files.file(name, 'a;b\r\n1,5;2\r\n');
  expect(await result.run({ source: later })).toEqual({ digits: readFileSync(later, 'hex') });
});

test('profile prints the dialect, rows and columns, and what must be settled', async () => {
  const path = files.file('a.csv', Buffer.from(AMBIGUOUS.replace(/,(?! )/g, ';'), 'latin1'));
  const profile = (await shared.cli(['profile', path, '--json'])).json();
  expect(profile).toMatchObject({
    dialect: { encoding: 'windows-1252', delimiter: ';' },
    rows: 2,
    problems: [expect.stringContaining('dateOrder=dmy')],
  });
  expect((await shared.cli(['profile', path, '--read', 'dateOrder=dmy'])).stdout).toContain(
    '"date": date; 2 distinct; from 2026-03-04',
  );
  const { stdout } = await shared.cli(['profile', files.file('plain.csv', 'id,name\n1,Ann\n')]);
  expect(stdout).toContain('A table of 1 row and 2 columns.\n\nColumns:\n  "id": int');
  expect((await shared.cli(['profile', files.file('empty.csv', '')])).code).toBe(2);
});

test('how the sample was read holds in a saved task, for a run and for a batch, and a changed currency is named', async () => {
  const month = (...rows) => `Umsatz\n\n${HEADER.replaceAll(',', ':')}${rows.join('\n')}\n`;
  const march = month('1:04/03/2026:North:Lamp:1.234,50 €:2', '2:31/03/2026:South:Desk:5,25 €:1200');
  const sales = { path: files.file('march.csv', march), delimiter: ':' };
  const { result, run, folder } = await generated({}, { samples: { sales } });
  expect(result.dataContext).toContain('amounts in €');
  expect((await run('march.csv', march)).json().summary.revenue).toBe(8769);

  const april = month('3:02/04/2026:North:Lamp:2.100 €:2');
  const summary = { revenue: 4200, days: [739_708], products: ['Lamp'] };
  expect((await run('april.csv', april)).json()).toEqual({ summary });
  const paths = Object.entries({ april, may: april.replace('€', 'CHF'), other: april.replace('Umsatz\n\n', '') }).map(
    ([name, content]) => files.file(`${name}.csv`, content),
  );
  const out = join(files.folder(), 'out');
  await shared.cli(['batch', folder, ...paths, '--out', out]);
  const lines = readFileSync(join(out, 'results.jsonl'), 'utf8').trim().split('\n');
  const byName = (name) => lines.map((line) => JSON.parse(line)).find(({ file }) => file.endsWith(`${name}.csv`));
  expect(byName('april')).toMatchObject({ status: 'ok', outputs: { summary } });
  expect(byName('may').anomalies).toContainEqual(expect.objectContaining({ kind: 'changedUnit', column: 'price' }));
  expect(byName('other')).toMatchObject({ status: 'failed', error: expect.stringContaining('is ambiguous') });
});

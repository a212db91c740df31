import { describe, expect, test } from 'vitest';
import { baselineSchema } from '../../../dist/common/contracts/baseline.js';
import { scratch } from '../../support/scratch.js';
import { changed, orders, type Rows, taskOf } from './support.js';

const files = scratch();
const COMPARED = { compared: { status: ['cancelled', 'refunded'] } };
const swap = (from: string, to: string) => (cell: string) => (cell === from ? to : cell);
const LATER = orders(2);

/** What is wrong, the file, what is said of it, and whether that is also seen under privacy. */
const FAULTS: [string, Rows, string, boolean][] = [
  [
    'a respelt value that the script looks for',
    changed(LATER, 'status', swap('cancelled', 'Canceled')),
    'spelling status',
    true,
  ],
  ['another case', changed(LATER, 'region', swap('North', 'NORTH')), 'spelling region', true],
  ['one new value', changed(LATER, 'status', () => 'on hold', 300), 'newValue status', true],
  [
    'a new value in a column that is not compared',
    changed(LATER, 'region', () => 'Centre', 100),
    'newValue region',
    true,
  ],
  ['another unit', changed(LATER, 'unit', () => 'g'), 'newValue unit', true],
  ['a value that is gone', changed(LATER, 'region', swap('North', 'South')), 'missingValue region', true],
  ['grams for kilos', changed(LATER, 'weight', (cell) => Math.round(cell * 1000)), 'scale weight', true],
  ['tonnes for kilos', changed(LATER, 'weight', (cell) => (cell / 1000).toFixed(5)), 'scale weight', true],
  ['cents', changed(LATER, 'price', (cell) => Math.round(cell * 100)), 'scale price', true],
  ['ten times the price', changed(LATER, 'price', (cell) => (cell * 10).toFixed(1)), 'scale price', false],
  [
    'grams from mid-file',
    LATER.map((row, at) => (at < 270 ? row : { ...row, weight: Math.round(1000 * +row.weight) })),
    'range weight',
    true,
  ],
  ['tonnes in a few rows', changed(LATER, 'weight', (cell) => (cell / 1000).toFixed(5), 20), 'range weight', false],
  ['the other sign', changed(LATER, 'price', (cell) => -cell), 'sign price', true],
  ['some of the other sign', changed(LATER, 'price', (cell) => -cell, 10), 'sign price', true],
  ['one 99999', changed(LATER, 'price', () => 99999, 300), 'placeholder price', true],
  ['-999', changed(LATER, 'weight', () => -999, 100), 'placeholder weight', true],
  ['zeros', changed(LATER, 'weight', () => 0, 3), 'placeholder weight', true],
  ['question marks', changed(LATER, 'region', () => '?', 100), 'placeholder region', true],
  ['a date that stands for none', changed(LATER, 'day', () => '1900-01-01', 20), 'placeholder day', true],
  ['a mistyped year', changed(LATER, 'day', () => '2204-03-01', 300), 'range day', true],
  ['blanks', changed(LATER, 'price', () => '', 2), 'blanks price', true],
  ['a few blanks', changed(LATER, 'sku', () => '', 10), 'blanks sku', true],
  ['a broken pattern', changed(LATER, 'sku', (cell) => cell.replace('-', ''), 50), 'pattern sku', true],
  ['a code that lost a digit', changed(LATER, 'sku', (cell) => cell.slice(0, -1), 50), 'pattern sku', true],
  ['a key that repeats', changed(LATER, 'order_id', () => 200_000, 300), 'repeatedKey order_id', true],
  ['rows sent twice', [...LATER, ...LATER.slice(100, 120)], 'repeatedRows', true],
  ['a file sent twice in one', [...LATER, ...LATER], 'repeatedRows', true],
  ['far too few rows', LATER.slice(0, 12), 'fewRows', true],
  ['no rows', [], 'fewRows', true],
];

describe.each([false, true])('with privacy %s', (privacy) => {
  test.each(FAULTS.filter(([, , , seen]) => seen || !privacy))(
    '%s is flagged until it is accepted',
    async (_, rows, kind) => {
      const { kinds, accept, task } = await taskOf(files, orders(1), { ...COMPARED, privacy });
      expect(await kinds(rows)).toEqual([kind]);
      await accept(rows);
      expect(baselineSchema.parse(task.baseline)).toEqual(task.baseline);
      for (const ordinary of [rows, orders(1), orders(3)]) expect(await kinds(ordinary)).toEqual([]);
    },
  );

  test.each([5, 30, 300])('two years of months are ordinary beside a sample of %i rows', async (size) => {
    const { kinds } = await taskOf(files, orders(1, size), { ...COMPARED, privacy });
    const flagged = [];
    for (let month = 2; month < 26; month++) flagged.push(...(await kinds(orders(month, [100, 300, 2000][month % 3]))));
    expect(flagged).toEqual([]);
  });
});

test('an anomaly gives the column, the count, an example, its line, what the sample had, and the cure', async () => {
  const { judge } = await taskOf(files, orders(1));
  const cure = 'If that is ordinary, run: autocoder accept DIR FILE';
  expect(await judge(changed(LATER, 'price', () => '', 2))).toEqual([
    {
      kind: 'blanks',
      column: 'price',
      message: `Column "price" has 150 cells left blank (50%), first on line 3, where the sample had none. ${cure}`,
    },
  ]);
  // Too many values to count one by one, so the example and the count come from a second look.
  const [{ message }] = await judge(changed(orders(2, 6000), 'price', () => 99999, 2000));
  expect(message).toMatch(
    /^Column "price" has 3 cells with a placeholder, such as "99999" on line 2001, where the sample had [\d.]+ to [\d.]+\. /,
  );
  const [hostile] = await judge(changed(LATER, 'region', swap('North', "No'rth")));
  expect(hostile.message).toContain(`autocoder map DIR 'No'\\''rth=North' --column region`);
});

test('any change in a column that the script ignores is ordinary', async () => {
  const { kinds } = await taskOf(files, orders(1), {
    ignores: Object.keys(LATER[0]).filter((name) => name !== 'quantity'),
  });
  for (const [, rows, kind] of FAULTS) if (kind.includes(' ')) expect(await kinds(rows)).toEqual([]);
  const blanked = LATER.map((row) => ({
    ...Object.fromEntries(Object.keys(row).map((name) => [name, ''])),
    quantity: row.quantity,
  }));
  expect(await kinds(blanked)).toEqual([]);
});

test('rows of a few short columns may repeat, above all in a long file', async () => {
  const short = (rows: Rows) => rows.map(({ region, quantity, weight }) => ({ region, quantity, weight }));
  const { kinds } = await taskOf(files, short(orders(1, 40)));
  expect(await kinds(short(orders(2, 20_000)))).toEqual([]);
  expect(await kinds(short([...orders(2, 40), ...orders(2, 40)]))).toEqual(['repeatedRows']);
});

test('a column that trends may go on, but not change its unit or its sign', async () => {
  const meter = (from: number, scale = 1) =>
    Array.from({ length: 100 }, (_, at) => ({ reading: (from + 1.5 * at) * scale, hour: at % 24 }));
  const { kinds } = await taskOf(files, meter(10));
  expect(await kinds(meter(900))).toEqual([]);
  expect(await kinds(meter(160, 1000))).toEqual(['scale reading']);
  expect(await kinds(meter(160, -1))).toEqual(['sign reading']);
  expect(await kinds(changed(meter(160), 'hour', () => 240, 20))).toEqual(['range hour']);
});

test('a small sample flags only what is plain', async () => {
  const { kinds } = await taskOf(files, orders(1, 6), COMPARED);
  for (const [column, cell] of [
    ['region', 'Centre'],
    ['price', ''],
    ['price', -5],
    ['weight', 60],
  ])
    expect(await kinds(changed(LATER, column, () => cell, 10))).toEqual([]);
  expect(await kinds(changed(LATER, 'weight', (cell) => cell * 1000))).toEqual(['scale weight']);
  expect(await kinds(changed(LATER, 'price', () => '', 2))).toEqual(['blanks price']);
  expect(await kinds(changed(LATER, 'status', swap('cancelled', 'canceled')))).toEqual(['spelling status']);
});

test('a respelling is seen among too many values to keep', async () => {
  const products = (name: string) => LATER.map((_, at) => ({ product: at % 50 ? `item ${at}` : name, n: at % 3 }));
  const { kinds } = await taskOf(files, products('Gift card'), { compared: { product: ['Gift card'] } });
  expect(await kinds(products('Giftcard'))).toEqual(['spelling product']);
  expect(await kinds(products('Voucher'))).toEqual([]);
});

test('learning from ordinary files does not get used to a slow decay', async () => {
  const { kinds, accept } = await taskOf(files, orders(1));
  const flagged = [];
  for (const [month, nth] of [100, 50, 33, 25, 20, 16, 14, 12, 10, 8, 6, 5].entries()) {
    const rows = changed(orders(month + 2), 'price', () => '', nth);
    flagged.push(await kinds(rows));
    if (flagged.at(-1).length === 0) await accept(rows, 'learned');
  }
  expect([flagged[0], flagged.at(-1)]).toEqual([[], ['blanks price']]);
});

test('a baseline holds no id and no free text, and under privacy no value or range', async () => {
  const sample = orders(7);
  const open = JSON.stringify((await taskOf(files, sample, COMPARED)).task.baseline);
  expect(open).toMatch(/"North".*"low":1/);
  expect(open).not.toMatch(/700\d{3}|AB-|Ann|neighbour|Call/);
  expect(open.length).toBeLessThan(6000);

  const { baseline } = (await taskOf(files, sample, { ...COMPARED, privacy: true })).task;
  for (const { values = {}, compared = [], numbers = {}, years = '#' } of baseline.tables.data.columns)
    for (const kept of [...Object.keys(values), ...compared, ...Object.values(numbers), years])
      expect(kept).toMatch(/^#[a-z]*$/);
  expect(JSON.stringify(baseline)).not.toMatch(/North|cancelled|"kg"|2024/);
});

import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parseReadFlags } from '../../../client/cli/read-flags.js';
import { tokensIn } from '../../../lib/tables/profile/context.js';
import { intake } from './support.js';

const { read, sample } = intake();
const table = (header, rows, row) => `${header}\n${Array.from({ length: rows }, (_, at) => `${row(at)}\n`).join('')}`;
const SALES = table(
  'order_id,region,units,price',
  1000,
  (at) =>
    `${at + 1},${at === 777 ? 'Moon' : at % 4 ? 'North' : 'South'},${at === 613 ? '' : at % 50},${at === 421 ? 1e6 : at / 8}`,
);

test('statistics are exact', async () => {
  const { profile } = await sample(SALES);
  expect(profile).toMatchObject({ rows: 1000, duplicateRows: 0, likelyKeys: ['order_id'] });
  expect(profile.columns).toMatchObject([
    {
      type: 'int',
      distinct: 1000,
      min: '1',
      max: '1000',
      quantiles: { p05: '50', p25: '250', p50: '500', p75: '750', p95: '950' },
    },
    {
      type: 'str',
      top: [
        { value: 'North', count: 749 },
        { value: 'South', count: 250 },
        { value: 'Moon', count: 1 },
      ],
    },
    { type: 'int', nulls: 1, distinct: 50 },
    { type: 'float', max: '1000000.0' },
  ]);
});

test('columns that are counted together get the statistics that each gets alone', async () => {
  const cells = (at) => [at % 7 ? at % 13 : '', (at * at) % 101];
  const together = (await sample(table('id,a,b', 200, (at) => `x,${cells(at)}`))).profile.columns;
  for (const [at, name] of ['a', 'b'].entries())
    expect((await sample(table(`id,${name}`, 200, (row) => `x,${cells(row)[at]}`))).profile.columns[1]).toEqual(
      together[at + 1],
    );
});

test('nothing is rounded, and the model is told how to keep it so', async () => {
  const { context } = await sample('id,zip,country,x\n9007199254740993,00501,NA,0.30000000000000004\n,10001,US,1.5\n');
  for (const text of [
    '9007199254740993,00501,NA,0.30000000000000004',
    'keep_default_na=False',
    'dtype=str',
    'round a bigint',
  ])
    expect(context).toContain(text);
});

test('duplicate rows are counted, blanks and all', async () => {
  expect((await sample('a,b\n1,\n1,\n1,x\n1,\n2,x\n')).profile.duplicateRows).toBe(2);
});

test('the sample rows include the odd ones', async () => {
  const rows = (await sample(SALES, { maxSampleRows: 12 })).profile.sampleRows.map(({ row }) => row);
  expect(rows).toHaveLength(12);
  expect(rows).toEqual(expect.arrayContaining([1, 422, 614, 778]));
  expect((await sample(SALES, { maxSampleRows: 0 })).context).not.toContain('```csv');
});

test('the same table gives the same text, however it is saved and however threads run', async () => {
  const content = table('a,b,c', 130_000, (at) => `${at % 977},t${at % 5003},"x\n${(at * 31) % 101}"`);
  const [first, second] = await Promise.all([sample(content), sample(content.replaceAll(',', '\t'))]);
  expect(first.profile.rows).toBe(130_000);
  expect(first.context).toBe(second.context);
});

describe('the text fits its budget', () => {
  const names = Array.from({ length: 500 }, (_, at) => `measure_${at}`);
  const wide = table(names.join(), 20, (row) => names.map((_, at) => (row * at) / 4).join());

  test('with 500 columns, all of them named', async () => {
    const { context } = await sample(wide);
    expect(tokensIn(context)).toBeLessThanOrEqual(8000);
    expect(names.filter((name) => !context.includes(`"${name}"`))).toEqual([]);
  });

  test('with too little room for their names, which it says', async () => {
    const { context } = await sample(wide, { maxTokens: 1000, privacy: true });
    expect(tokensIn(context)).toBeLessThanOrEqual(1000);
    expect(context).toMatch(/\d+ more columns are not shown/);
  });

  test.each([100_000, 3_000_000])('with a cell of %i characters', async (length) => {
    const { context } = await sample(`id,text\n1,${'x'.repeat(length)}\n2,short\n`, { maxTokens: 1000 });
    expect(tokensIn(context)).toBeLessThanOrEqual(1000);
    expect(context).toContain(`(${length} characters)`);
  });
});

test('headers in other scripts arrive as they are', async () => {
  expect((await sample('产品,Цена,النوع\n茶,5,x\n')).context).toContain('产品,Цена,النوع');
});

test.each([
  ['a.csv', 'id,"```\nEscaped"\n1,"````\nEscaped\n````"\n'],
  ['a.log', '```\nEscaped\n'],
])('text in %s cannot close its fence', async (name, content) => {
  const { context } = await sample(content, { name });
  expect(context).toContain('Escaped');
  expect(context.replace(/^(`{3,})\w*\n.*?\n\1`*$/gms, '')).not.toContain('Escaped');
});

describe('with privacy', () => {
  const hidden = (content, options = {}) => sample(content, { privacy: true, ...options });

  test('tables of the same columns and types look the same', async () => {
    const one = await hidden('name,zip,pay,day\nMARKER,00501,7654321.5,1987-06-05\nNA,,1.5,\n');
    const other = await hidden('name,zip,pay,day\nAnn,abc,2.5,2024-01-01\n');
    expect(one.context).toBe(other.context);
    for (const file of ['standIn', 'varied'])
      expect(readFileSync(one[file], 'utf8')).toBe(readFileSync(other[file], 'utf8'));
  });

  test('the stand-in meets the contract', async () => {
    const { standIn, contract } = await hidden(
      'a,b,c,d,e,f,g\n1,9007199254740993,1.5,x,TRUE,2024-01-01,2024-01-01 10:00:00\n',
    );
    expect(await read(readFileSync(standIn), { contract })).toMatchObject({
      rewritten: false,
      notes: [],
      types: contract.columns.map(({ type }) => type),
    });
  });

  test('a first row of data does not leak as column names', async () => {
    expect((await hidden('MARKER,30\nBo,41\n')).context).not.toContain('MARKER');
    for (const content of [
      'MARKER,Rome\nBo,Oslo\n',
      'MARKER,unknown,5\nBo,41,6\n',
      'customer MARKER,x\ncustomer Bo,y\n',
    ])
      await expect(hidden(content)).rejects.toThrow('sales.header=true or sales.header=false');
    expect((await hidden('MARKER,Rome\nBo,Oslo\n', { read: { header: false } })).context).not.toContain('MARKER');
    for (const content of ['ward,illness\nB12,flu\nC7,gout\n', 'ward,illness\nEast,flu\nWest,gout\n'])
      expect((await hidden(content)).context).toContain('ward,illness');
    expect((await hidden('name,city\nBo,Oslo\n')).context).toContain('name,city');
  });

  test.each([
    ['a.log', 'MARKER logged in\n'],
    ['a.json', '{"owner": "MARKER", "pay": {"MARKER": 5, "Bo": 6}, "items": [{"sku": "MARKER"}, {"sku": "b"}]}'],
    ['a.json', '{"MARKER": {"age": 5}, "Bo": {"age": 6}}'],
    ['a.csv', 'name,pay\nMARKER,5\n', { raw: true }],
  ])('%s gets a made-up stand-in', async (name, content, options) => {
    const { context, standIn } = await hidden(content, { name, read: options });
    expect(readFileSync(standIn, 'utf8')).toMatch(/alpha|made_up_key/);
    expect(context + readFileSync(standIn, 'utf8')).not.toContain('MARKER');
  });
});

describe('the varied copy', () => {
  const rowsOf = (text) =>
    text
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.split(','));

  test('keeps the contract, keys and categories, and changes the measures', async () => {
    const { varied, contract } = await sample(SALES);
    const { text, rewritten, drift } = await read(readFileSync(varied), { contract });
    const [before, after] = [rowsOf(SALES), rowsOf(text)];
    expect([rewritten, drift, after.length]).toEqual([false, undefined, 1334]);
    expect(after.slice(0, 1000).map((row) => row.slice(0, 2))).toEqual(before.map((row) => row.slice(0, 2)));
    expect(new Set(after.map(([id]) => id)).size).toBe(1334);
    const prices = after.map((row) => Number(row[3]));
    expect([Math.min(...prices), Math.max(...prices)]).toEqual([70_000, 780_000]);
    expect(readFileSync((await sample(SALES)).varied, 'utf8')).toBe(text);
  });

  test('of a large table is small, and still has a category from its last row', async () => {
    const { varied } = await sample(table('id,kind', 50_000, (at) => `${at},${at === 49_999 ? 'rare' : 'usual'}`));
    const rows = rowsOf(readFileSync(varied, 'utf8'));
    expect(rows.length).toBeLessThan(7000);
    expect(rows).toContainEqual(['49999', 'rare']);
  });
});

describe('--read flags', () => {
  test('become read options', () => {
    const flags = ['a.delimiter=tab', 'a.skip-rows=2', 'a.nulls=-', 'a.nulls=n.d.', 'b.raw', 'header=false'];
    expect(parseReadFlags(flags, ['a', 'b'])).toEqual({
      a: { delimiter: '\t', skipRows: 2, nulls: ['-', 'n.d.'], header: false },
      b: { raw: true, header: false },
    });
  });

  test.each([
    ['a.colour=red', 'OPTION is one of raw,'],
    ['a.dateOrder=dym', 'dateOrder: '],
    ['c.raw', 'no file input is named c'],
    ['a.sheet', 'expected sheet=VALUE'],
  ])('%s is refused', (flag, message) => {
    expect(() => parseReadFlags([flag], ['a'])).toThrow(message);
  });
});

test('in a large file, a text value on row 900,000 of a column of numbers is seen', async () => {
  const large = (odd: string) =>
    table('id,note,units', 900_010, (at) => `${at},a plain note,${at === 899_999 ? odd : 7}`);
  const [clean, dirty] = [await sample(large('8')), await sample(large('eight'))];
  expect(clean.profile.columns[2]).toMatchObject({ type: 'int', distinct: 2, max: '8' });
  expect(dirty.profile.columns[2]).toMatchObject({ type: 'str', distinct: 2 });
  expect(dirty.context).toContain('"eight" in row 900000');
  // DuckDB would round this one into a column of whole numbers.
  expect((await sample(large('7.5'))).profile.columns[2]).toMatchObject({ type: 'float', max: '7.5' });
});

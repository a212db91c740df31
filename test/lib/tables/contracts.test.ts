import { describe, expect, test } from 'vitest';
import { constraintChecks } from '../../../activities/prompts/constraints.js';
import { tableContractSchema } from '../../../common/contracts/tables.js';
import { shapeOf } from '../../../lib/tables/index.js';
import { intake } from './support.js';

const { read, refusal, sample } = intake();
const SAMPLE = 'order_id,zip,units,unit_price,day\n1,00501,3,2.5,2024-01-31\n2,10001,,4.0,2024-02-01\n';
const { contract } = await sample(SAMPLE);
const later = (row, options = {}) => read(`order_id,zip,units,unit_price,day\n${row}\n`, { contract, ...options });

test('a contract holds types and nullability, and survives being stored', () => {
  expect(contract.columns.map(({ type, nullable }) => `${type}${nullable ? '?' : ''}`)).toEqual([
    'int',
    'str',
    'int?',
    'float',
    'date',
  ]);
  expect(tableContractSchema.parse(JSON.parse(JSON.stringify(contract)))).toEqual(contract);
});

test("headers take the sample's spelling and order, and extra columns follow", async () => {
  const result = await read('Memo;DAY;Unit Price;UNITS ;Z\u200bip;Order-ID\n03/04/2024;31.01.2024;2,5;3;00501;1\n', {
    contract,
  });
  expect(result.text).toBe('order_id,zip,units,unit_price,day,Memo\n1,00501,3,2.5,2024-01-31,2024-04-03\n');
  expect(result.drift).toBeUndefined();
});

test('files that one task can serve have one shape', async () => {
  const shape = async (content) => shapeOf((await read(content)).table);
  expect(await shape('Unit Price;ID\n2,5;1\n')).toBe(await shape('id,unit_price\n1,2\n'));
  expect(await shape('id,cost\n1,2\n')).not.toBe(await shape('id,unit_price\n1,2\n'));
});

test('a missing column is reported with the nearest name', async () => {
  const { drift } = await read(SAMPLE.replace('unit_price', 'memo,unit_prize').replace(/,(?=\d\.\d)/g, ',x,'), {
    contract,
  });
  expect(drift).toBe(
    'sales.csv does not fit the task. It lacks the column "unit_price" (the nearest name is "unit_prize").',
  );
});

test('two columns that could be the needed one are not chosen between', async () => {
  for (const name of ['units', 'UNITS'])
    expect(
      (await read(`order_id,zip,${name},unit_price,day,${name}\n1,a,2,3,2024-01-01,4\n`, { contract })).drift,
    ).toContain('could be "units"');
});

test.each([
  ['1,a,three,2.5,2024-01-31', '"units" holds whole numbers in the sample, but here it has "three" on line 2'],
  ['1,a,3,#DIV/0!,2024-01-31', '"#DIV/0!" on line 2'],
  [
    '1,a,3,2.5,45322',
    '"day" holds dates in the sample, but here it has "45322" on line 2. That looks like a spreadsheet',
  ],
  ['1,a,3,2.5,2024-01-31 10:00:00', 'times of day'],
  ['1,a,3,$2,2024-01-31\n1,a,3,€2,2024-01-31', '"€2" on line 3'],
  ['1,a,3,12%,2024-01-31', '"12%" on line 2'],
  ['007,a,3,2.5,2024-01-31', 'codes such as "007"'],
  ['9007199254740993,a,3,2.5,2024-01-31\n,a,3,2.5,2024-01-31', 'which the script would round'],
])('a changed type is drift: %s', async (row, message) => {
  expect((await later(row)).drift).toContain(message);
});

test.each([
  ['new blanks', '1,,,,', '1,,,,', 'blank in every row'],
  ['only words for missing', '1,NA,NA,n/a,NULL', '1,NA,,,', 'became blank'],
  ['digits in a text column', '1,"1,234",3,2.5,2024-01-31', '1,"1,234",3,2.5,2024-01-31', ''],
  ['whole numbers for decimals', '1,a,3,2,2024-01-31', '1,a,3,2,2024-01-31', ''],
  ['whole numbers with a point', '1.0,a,03,2.5,2024-01-31 00:00:00', '1,a,3,2.5,2024-01-31', ''],
  [
    'decimals for whole numbers',
    '1,a,3.5,2.5,2024-01-31',
    '1,a,3.5,2.5,2024-01-31',
    'here it has decimals, such as "3.5" on line 2',
  ],
  [
    'thousands in a column of whole numbers',
    '1,a,"1,234",2,2024-01-31',
    '1,a,1234,2,2024-01-31',
    '"1,234" on line 2 is 1234',
  ],
])('%s refuse no file', async (_, row, canonical, note) => {
  const result = await later(row);
  expect([result.drift, result.text.split('\n')[1]]).toEqual([undefined, canonical]);
  expect(result.said).toContain(note);
});

test.each([
  [['"$1,200.50"', '($3.00)', '-$4', '5'], '1200.50 -3.00 -4 5'],
  [['"1.200,50 €"', '"3,00-"', '"(4,5)"'], '1200.50 -3.00 -4.5'],
])('money in a column of numbers is read: %j', async (cells, numbers) => {
  const { text, said, drift } = await later(cells.map((cell) => `1,a,3,${cell},2024-01-31`).join('\n'));
  expect([drift, text.match(/[-\d.]+(?=,2024)/g).join(' ')]).toEqual([undefined, numbers]);
  expect(said).toContain('on line 2 is 1200.50');
});

test('1.234 is ambiguous where the sample has whole numbers', async () => {
  expect(
    await refusal(SAMPLE.replace(',3,', ',1.234,').replace('2.5', '2').replace('4.0', '4'), { contract }),
  ).toContain('may be 1234 or 1.234');
});

test("the sample's options last, but do not overrule what a file shows", async () => {
  const options = { delimiter: ';', decimal: ',', dateOrder: 'dmy', nulls: ['-999'] };
  const lasting = (await sample('day;price\n03/04/2024;1,234\n', { read: options })).contract;
  const row = async (text) => (await read(`day,price\n${text}\n`, { contract: lasting })).text.split('\n')[1];
  expect(await row('05/06/2024,"1,234"')).toBe('2024-06-05,1.234');
  expect(await row('05/31/2024,1.234')).toBe('2024-05-31,1.234');
  expect(await row('2024-01-01,-999')).toBe('2024-01-01,');
});

test('a column that was blank in the sample may hold anything', async () => {
  const blank = (await sample('a,b\n1,\n')).contract;
  expect((await read('a,b\n1,text\n', { contract: blank })).drift).toBeUndefined();
});

test("the sample's date order is not assumed of a file that is laid out differently", async () => {
  const dayFirst = (await sample('id,day\n1,31/01/2024\n')).contract;
  expect(await refusal('id;day\n1;03/04/2024\n', { contract: dayFirst })).toContain('is ambiguous');
});

test("times and booleans take the sample's spelling", async () => {
  const spelled = (await sample('at,ok\n2024-01-31 10:00:00,True\n')).contract;
  expect((await read('at,ok\n2024-02-01T11:00:00,FALSE\n2024-02-02,true\n', { contract: spelled })).text).toBe(
    'at,ok\n2024-02-01 11:00:00,False\n2024-02-02 00:00:00,True\n',
  );
});

test('a file with no header is matched by position only on request', async () => {
  const rows = SAMPLE.slice(SAMPLE.indexOf('\n') + 1);
  expect((await read(rows, { contract })).drift).toContain('sales.header=false');
  expect((await read(rows, { contract, read: { header: false } })).text).toBe(SAMPLE);
});

test('a column that the script never reads may be missing, changed or ambiguous', async () => {
  const columns = contract.columns.map((column) => ({ ...column, unused: !column.name.startsWith('unit') }));
  const result = await read('units,unit_price,order_id,day\n3,2.5,A-1,03/04/2024\n', { contract: { columns } });
  expect([result.drift, result.text]).toEqual([undefined, 'order_id,units,unit_price,day\nA-1,3,2.5,03/04/2024\n']);
});

describe('constraints', () => {
  const check = (column, kind, ...values) => ({ constraint: 1, sample: 'sales', column, kind, values });
  const checked = (...checks) =>
    constraintChecks.apply(['the rule'], { sales: contract }, constraintChecks.schema.parse({ checks })).sales;
  const ROWS = '1,00501,3,2.5,2024-01-31\n\n1,ABC,,-1,2023-12-31';

  test.each([
    [check('unit_price', 'gt', '0'), '"-1"'],
    [check('day', 'ge', '2024-01-01'), '"2023-12-31"'],
    [check('order_id', 'unique'), '"1"'],
    [check('units', 'notNull'), 'blank'],
    [check('zip', 'matches', '\\d{5}'), '"ABC"'],
    [check('zip', 'oneOf', '00501', '10001'), '"ABC"'],
    [check('zip', 'minLength', '5'), '"ABC"'],
  ])('a broken one is reported with its line: %j', async (item, cell) => {
    expect((await later(ROWS, { contract: checked(item) })).violations).toEqual([
      `The constraint "the rule" in column "${item.column}" is broken by 1 row: line 4 (${cell}).`,
    ]);
  });

  test('it is fatal only on request', async () => {
    const options = { contract: checked(check('unit_price', 'le', '3')), read: { enforceConstraints: true } };
    expect(await refusal(SAMPLE, options)).toContain('line 3 ("4.0")');
    expect((await later(ROWS, options)).violations).toEqual([]);
  });

  test('checks that are unsafe, or fit no column, are ignored', () => {
    const patterns = ['(a+)+$', '(a|aa)*b', '(x)\\1', '(?=a)', '[', '.*.*.*.*.*x'].map((pattern) =>
      check('zip', 'matches', pattern),
    );
    expect(
      checked(check('cost', 'gt', '0'), check('units', 'gt', 'many'), check('zip', 'gt', '0'), ...patterns),
    ).toEqual(contract);
  });

  test('a pattern that takes too long is given up, with a note', async () => {
    const result = await later(`1,${'a'.repeat(5000)},3,2.5,2024-01-31`, {
      contract: checked(check('zip', 'matches', '.*.*.*.*x')),
    });
    expect(result.said).toContain('was not checked in full');
  });
});

import { describe, expect, test } from 'vitest';
import { intake } from './support.js';

const { read, refusal, sample } = intake();
const column = (cells, delimiter = ',') =>
  `id${delimiter}value\n${cells.map((cell, at) => `${at}${delimiter}"${cell}"\n`).join('')}`;
const valuesOf = (text) =>
  text
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.slice(line.indexOf(',') + 1).replaceAll('"', ''));

test.each([
  ['decimal commas', 'float', ['1,5', '1.234,56', '1,234', '7'], ['1.5', '1234.56', '1.234', '7']],
  ['thousands commas', 'float', ['1,234.5', '1,234', '12,34,567'], ['1234.5', '1234', '1234567']],
  ['thousands points', 'int', ['1.234.567', '1.234', '5'], ['1234567', '1234', '5']],
  ['thousands spaces', 'float', ['1\u00a0234,5', '12 000', "1'000"], ['1234.5', '12000', '1000']],
  ['other digits and signs', 'float', ['１２．５', '−3', '  4.0 '], ['12.5', '-3', '4.0']],
  ['long numbers with separators', 'bigint', ['9,007,199,254,740,993', ''], ['9007199254740993', '']],
  ['words for missing among numbers', 'int', ['1', 'n/a', 'NULL', '#N/A'], ['1', '', '', '']],
  ['days first', 'date', ['03/04/2024', '31/1/2024'], ['2024-04-03', '2024-01-31']],
  ['months first', 'date', ['03/04/2024', '1/31/24'], ['2024-03-04', '2024-01-31']],
  ['dotted dates', 'date', ['03.04.2024'], ['2024-04-03']],
  [
    'month names',
    'date',
    ['31 Jan 2024', 'Sep 17, 2017', '15-May-17', '3. März 2024', 'Monday, March 4th, 2024'],
    ['2024-01-31', '2017-09-17', '2017-05-15', '2024-03-03', '2024-03-04'],
  ],
  ['years first', 'date', ['2024/1/31', '2024年2月29日'], ['2024-01-31', '2024-02-29']],
  [
    'times',
    'datetime',
    ['1/31/2024 12:05 AM', '2024-02-01', '2024-02-01 13:00:01.5+0200'],
    ['2024-01-31T00:05:00', '2024-02-01T00:00:00', '2024-02-01T13:00:01.5+02:00'],
  ],
  ['booleans in several cases', 'bool', ['true', 'FALSE', 'True'], ['true', 'false', 'true']],
])('%s become canonical', async (_, type, cells, expected) => {
  const { text, types } = await read(column(cells));
  expect([types[1], valuesOf(text)]).toEqual([type, expected]);
});

test.each([
  ['leading zeros', 'str', ['00501', '10001']],
  ['NA among text', 'str', ['NA', 'US', 'null']],
  ['NA alone', 'str', ['NA', 'NA']],
  ['a long integer beside a blank', 'bigint', ['9007199254740993', '']],
  ['telephone numbers', 'str', ['+4930123456', '+4930123457']],
  ['spaced telephone numbers', 'str', ['555 123 456', '555 987 654']],
  ['versions', 'str', ['1.2.10', '1.3.11']],
  ['a day that does not exist', 'str', ['2023-02-28', '2023-02-29']],
  ['three decimals among commas', 'float', ['1.234', '5.678']],
  ['more digits than a float has', 'float', ['0.12345678901234567890123', '1e-7', 'inf']],
  ['amounts in two currencies', 'str', ['$5.00', '€1,200.00']],
])('%s: nothing is changed', async (_, type, cells) => {
  const { types, rewritten } = await read(column(cells));
  expect([types[1], rewritten]).toEqual([type, false]);
});

describe('what is ambiguous is refused with file, line, column and option', () => {
  test.each([
    [
      column(['01/01/2024', '03/04/2024']),
      /^sales\.csv, line 3, column "value": "03\/04\/2024" is ambiguous.*--read sales\.dateOrder=dmy or sales\.dateOrder=mdy \(SDK: \{ path, dateOrder: 'dmy' \}\)/,
    ],
    [column(['1,234', '5']), /^sales\.csv, line 2, column "value": "1,234" is ambiguous.*sales\.decimal=\./],
    [column(['1.234', '5'], ';'), /line 2, column "value": "1\.234" is ambiguous/],
    [column(['31/01/2024', '01/31/2024']), /line 3, column "value": .* month first, but .* line 2/],
    [column(['1.5', '2,5']), /line 3, column "value": .* decimal comma, but .* line 2/],
  ])('%j', async (content, message) => {
    expect(await refusal(content)).toMatch(message);
  });

  test('so is a file that contradicts its option', async () => {
    expect(await refusal(column(['01/31/2024']), { read: { dateOrder: 'dmy' } })).toContain(
      'no date with the day first',
    );
    expect(await refusal(column(['1.5']), { read: { decimal: ',' } })).toContain('does not fit the decimal mark');
  });
});

test('an option settles it', async () => {
  const value = async (cell, options) => valuesOf((await read(column([cell]), { read: options })).text)[0];
  expect(await value('03/04/2024', { dateOrder: 'mdy' })).toBe('2024-03-04');
  expect(await value('24/03/04', { dateOrder: 'ymd' })).toBe('2024-03-04');
  expect(await value('1,234', { decimal: '.' })).toBe('1234');
  expect(await value('1,234', { decimal: ',' })).toBe('1.234');
  expect(await value('1,234', { textColumns: ['Value'] })).toBe('1,234');
});

test('another column settles it, with a note', async () => {
  const result = await read('units;price;sent;due\n1.234;2,5;03/04/2024;30/04/2024\n');
  expect(result.text).toBe('units,price,sent,due\n1234,2.5,2024-04-03,2024-04-30\n');
  expect(result.said).toMatch(/"units" .* decimal comma.*"sent" .* day first/s);
});

test('text on row 900,000 of a numeric column is seen, and shown to the model', async () => {
  const { contract } = await sample('id,units\n1,5\n');
  const content = `id,units\n${'1,5\n'.repeat(899_999)}2,oops\n3,6\n`;
  const described = await sample(content, { maxSampleRows: 5 });
  expect(described.contract.columns[1].type).toBe('str');
  expect(described.context).toMatch(/numbers but for 1 cell, such as "oops" in row 900000.*\n2,oops\n/s);
  expect((await read(content, { contract })).drift).toContain('"oops" on line 900001');
});

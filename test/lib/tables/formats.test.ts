import { readdirSync, readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { DuckDBInstance } from '@duckdb/node-api';
import { CFB, read as readWorkbook, utils, write } from '@e965/xlsx';
import { describe, expect, test, vi } from 'vitest';
import { readInput as builtReadInput } from '../../../dist/lib/tables/index.js';
import { describeSample, readInput } from '../../../lib/tables/index.js';
import { intake } from './support.js';

const { files, read, refusal, sample } = intake();

function workbook(sheets, bookType = 'xlsx', date1904 = false) {
  const book = utils.book_new();
  for (const [name, rows] of Object.entries(sheets)) utils.book_append_sheet(book, utils.aoa_to_sheet(rows), name);
  book.Workbook = { WBProps: { date1904 } };
  // The library complains of each number format that it cannot write to an ODS file.
  const complaints = vi.spyOn(console, 'error').mockImplementation(() => {});
  const content = write(book, { type: 'buffer', bookType, compression: true });
  complaints.mockRestore();
  return content;
}

describe('JSON', () => {
  const RECORDS = [
    '{"id": 9007199254740993, "zip": "00501", "tags": ["a, b", {"n": 1}]}',
    '{"zip": "NA", "price": 1.234, "id": null}',
  ];
  const TABLE = 'id,zip,tags,price\n9007199254740993,00501,"[""a, b"",{""n"":1}]",\n,NA,,1.234\n';

  test.each([
    ['rows.json', `[\n${RECORDS.join(',\n')}\n]`],
    ['rows.jsonl', `${RECORDS.join('\r\n\r\n')}`],
    ['rows.json', RECORDS.join('\n')],
    ['rows.ndjson.gz', gzipSync(RECORDS.join('\n'))],
  ])('objects in %s become rows, with every digit', async (name, content) => {
    expect(await read(content, { name })).toMatchObject({
      name: 'rows.csv',
      text: TABLE,
      types: ['bigint', 'str', 'str', 'float'],
    });
  });

  test('records that span chunks, and a key first seen in the last, are read', async () => {
    const records = [...Array.from({ length: 20_000 }, (_, id) => ({ id, text: 'é\\"}' })), { late: true }];
    const { text } = await read(JSON.stringify(records), { name: 'a.json' });
    expect(text).toBe(
      `id,text,late\n${records
        .slice(0, -1)
        .map(({ id }) => `${id},"é\\""}",\n`)
        .join('')},,true\n`,
    );
  });

  test("row objects' dates fit a column of dates", async () => {
    const { contract } = await sample('day\n2024-01-05\n');
    expect((await read('{"day":"2024-03-01T00:00:00.000Z"}\n', { name: 'a.jsonl', contract })).text).toBe(
      'day\n2024-03-01\n',
    );
  });

  test.each([
    ['{"a":1}\n{"a":oops}\n', /line 2: this is not valid JSON/],
    ['{"a":1}\n{"a":1,}\n', /line 2: this is not valid JSON/],
    ['{"a":1}\n{"a":', /line 2: the JSON ends too soon/],
    ['{"a":1,"a":2}\n', /line 1: .* "a" twice/],
  ])('%j is refused', async (content, message) => {
    expect(await refusal(content, { name: 'a.jsonl' })).toMatch(message);
  });
});

test('Parquet keeps its values', async () => {
  const path = join(files.folder(), 'a.parquet');
  const duckdb = await (await DuckDBInstance.create()).connect();
  await duckdb.run(`COPY (FROM (VALUES
    (9007199254740993, '00501', 1.234::DOUBLE, DATE '2024-03-04', TIMESTAMPTZ '2024-03-04 10:00:00+02', [1, 2], true),
    (NULL, NULL, NULL, NULL, NULL, NULL, NULL)) t(id, zip, price, "day", "at", list, ok)) TO '${path}'`);
  expect((await read(readFileSync(path), { name: 'a.parquet' })).text).toBe(
    'id,zip,price,day,at,list,ok\n9007199254740993,00501,1.234,2024-03-04,2024-03-04 08:00:00Z,"[1,2]",true\n,,,,,,\n',
  );
  expect(await refusal(readFileSync(path).subarray(0, 100), { name: 'a.parquet' })).toContain(
    'no readable Parquet file',
  );
});

describe('workbooks', () => {
  const cell = (v, z) => ({ t: 'n', v, z });
  const ROWS = [
    ['Sales 2024'],
    [],
    ['zip', 'day', 'at', 'price', 'paid'],
    [cell(501, '00000'), cell(45_355, 'm/d/yy'), cell(45_355.75, 'm/d/yy h:mm'), cell(1234.567, '#,##0.00'), true],
    ['10001', cell(45_356, 'dd.mm.yyyy'), null, 1.234, false],
  ];

  test.each(['xlsx', 'xls', 'ods'])('%s gives stored values, not displayed ones', async (type) => {
    expect(await read(workbook({ Sales: ROWS }, type), { name: `a.${type}` })).toMatchObject({
      name: 'a.csv',
      text: 'zip,day,at,price,paid\n00501,2024-03-04,2024-03-04T18:00:00,1234.567,true\n10001,2024-03-05,,1.234,false\n',
    });
  });

  test('an ODS file with a conditional number format is read in silence', async () => {
    const archive = CFB.read(workbook({ A: [['n'], [5]] }, 'ods'), { type: 'buffer' });
    const part = CFB.find(archive, 'content.xml');
    const style =
      '<number:number-style style:name="N9"><style:map style:condition="value()&gt;0"/></number:number-style>';
    part.content = Buffer.from(String(part.content).replace('<office:automatic-styles>', `$&${style}`));
    const content = CFB.write(archive, { type: 'buffer', fileType: 'zip' });
    const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
    readWorkbook(content);
    expect(printed).toHaveBeenCalledOnce();
    expect((await read(content, { name: 'a.ods' })).text).toBe('n\n5\n');
    expect(printed).toHaveBeenCalledOnce();
    printed.mockRestore();
  });

  test('dates may count from 1904', async () => {
    const content = workbook({ A: [['day'], [cell(43_893, 'm/d/yy')]] }, 'xlsx', true);
    expect((await read(content, { name: 'a.xlsx' })).text).toBe('day\n2024-03-04\n');
  });

  test('a sheet is chosen by name, by position or by the contract; else the first is, with a note', async () => {
    const content = workbook({ Notes: [['about'], ['x']], Sales: [['id'], [7]] });
    const { contract } = await sample('id\n1\n');
    for (const options of [{ read: { sheet: 'sales' } }, { read: { sheet: 2 } }, { contract }])
      expect((await read(content, { name: 'a.xlsx', ...options })).text).toBe('id\n7\n');
    expect((await read(content, { name: 'a.xlsx' })).said).toContain('only "Notes" was read');
    expect(await refusal(content, { name: 'a.xlsx', read: { sheet: 'Q3' } })).toContain('"Notes", "Sales"');
  });

  test('a formula with no value is not taken for a blank', async () => {
    const content = workbook({
      A: [
        ['a', 'b'],
        [1, { t: 'n', f: 'A2*2' }],
      ],
    });
    expect(await refusal(content, { name: 'a.xlsx' })).toContain('cell B2: a formula has no stored value');
  });

  test('text that is only named .xls is read as text', async () => {
    expect((await read('a\tb\n1\t2\n', { name: 'a.xls' })).text).toBe('a,b\n1,2\n');
  });

  test('a damaged workbook is refused', async () => {
    expect(await refusal(workbook({ A: ROWS }).subarray(0, 900), { name: 'a.xlsx' })).toContain('cannot be read');
  });

  test('a large one is read in a thread', async () => {
    const rows = Array.from({ length: 500 }, (_, id) => [id, `${id}`.padEnd(10_000, 'x')]);
    const path = files.file('a.xlsx', workbook({ A: [['id', 'text'], ...rows] }));
    const input = await builtReadInput({ path, name: 'a.xlsx' }, { scratch: files.root });
    expect(readFileSync(input.path, 'utf8')).toBe(`id,text\n${rows.join('\n')}\n`);
  });
});

describe('what is no table', () => {
  const LOG = '2024-01-05 10:00:00,123 INFO started\n2024-01-05 10:00:01,456 ERROR failed\n';
  const BINARY = Buffer.from(Array.from({ length: 999 }, (_, at) => (at * 7) % 256));

  test.each([
    ['app.log', LOG],
    ['app.txt', LOG],
    ['app.log.gz', gzipSync(LOG)],
    ['letter.txt', Buffer.from('Dear René, hello\nWell, goodbye\n', 'latin1')],
    ['settings.json', '{"a": {"b": 1}}'],
    ['numbers.json', '[1, 2, 3]'],
    ['model.bin', BINARY],
    ['empty.txt', ''],
  ])('%s passes unchanged', async (name, content) => {
    const input = await read(content, { name });
    expect(input).toMatchObject({ rewritten: false, name });
    expect(input.table).toBeUndefined();
  });

  test('a raw input passes unchanged, however messy', async () => {
    expect((await read('\ufeffa;b\r\n1;2;3\r\n"', { read: { raw: true } })).rewritten).toBe(false);
  });

  test('a table named .txt is a table', async () => {
    expect(await read('a\tb\n1\t2\n', { name: 'export.txt' })).toMatchObject({
      name: 'export.csv',
      text: 'a,b\n1,2\n',
    });
  });

  test.each([
    ['', 'the file is empty'],
    [BINARY, 'binary file'],
    ['<!DOCTYPE html><p>Not found</p>', 'HTML'],
    ['{"error": "denied"}', 'JSON is no table'],
    [gzipSync('a,b\n1,2\n').subarray(0, 15), 'cut short'],
  ])('is a clear error where a table is expected: %#', async (content, message) => {
    const { contract } = await sample('a,b\n1,2\n');
    for (const name of ['a.csv', 'a.bin']) expect(await refusal(content, { name, contract })).toContain(message);
  });

  test('a log is described by size and excerpts', async () => {
    const log = Array.from({ length: 50_000 }, (_, at) => `entry ${at}`).join('\n');
    const { context, contract } = await sample(log, { name: 'a.log' });
    expect(context).toMatch(
      /text file \(utf-8\) of 575\.1 KiB.*\nentry 0\n.*middle:\n```\nentry 25\d{3}\n.*\nentry 49999\n```$/s,
    );
    expect(contract).toBeUndefined();
  });
});

test.each(['a b.csv', 'a*.csv', 'a[1].csv', `it's "a".csv`, '销售.CSV', 'back\\slash.csv', 'year=1999/a.csv'])(
  'a file may be named %s',
  async (name) => {
    const path = files.file(name, 'year,b\n1,2\n');
    const { profile } = await describeSample(
      { path, name },
      { scratch: join(files.folder(), "it's [a]*"), maxSampleRows: 1, maxTokens: 999, privacy: false },
    );
    expect(profile.sampleRows).toEqual([{ row: 1, cells: ['1', '2'] }]);
  },
);

describe('limits', () => {
  test('on columns', async () => {
    const names = Array.from({ length: 16_385 }, (_, at) => `c${at}`);
    expect(await refusal(`${names}\n${names.map(() => 1)}\n`)).toMatch(
      /16385 columns, and the limit is 16384.*sales\.raw=true/,
    );
  });

  test('on a cell', async () => {
    expect(await refusal(`a,b\n1,${'x'.repeat(2 ** 24 + 1)}\n`)).toContain(
      'column "b": a cell is longer than the limit of 16 MiB',
    );
  });

  test('on a row', async () => {
    expect(await refusal(`a,b\n1,"${'x'.repeat(2 ** 25 + 2 ** 17)}`)).toContain(
      'line 2: a row is longer than the limit',
    );
  });

  test('on JSON nesting', async () => {
    expect(await refusal(`[{"a":${'['.repeat(100_000)}`, { name: 'a.json' })).toContain(
      'nested deeper than the limit of 200',
    );
  });

  test('on file size', async () => {
    const path = files.file('a.csv', 'a,b\n');
    truncateSync(path, 17 * 2 ** 30);
    await expect(readInput({ path, name: 'a.csv' }, { scratch: files.root })).rejects.toThrow(
      'is 17 GiB, and the limit is 16 GiB',
    );
  });

  test('on what gzip unpacks to, leaving nothing behind', async () => {
    const path = files.file('a.csv.gz', Buffer.concat(new Array(1000).fill(gzipSync(Buffer.alloc(2 ** 22, '1')))));
    const scratch = files.folder();
    await expect(readInput({ path, name: 'a.csv.gz' }, { scratch })).rejects.toThrow('unpacks to more than the limit');
    expect(readdirSync(scratch)).toEqual([]);
  });

  test('on what a workbook unpacks to', async () => {
    const content = workbook({ A: [['a'], [1]] });
    content.writeUInt32LE(2 ** 31, content.indexOf('PK\x01\x02') + 24);
    expect(await refusal(content, { name: 'a.xlsx' })).toContain('unpacks to 2 GiB');
  });
});

test('a reading can be cancelled', async () => {
  const path = files.file('a.csv', `a;b\n${'1;2\n'.repeat(1_000_000)}`);
  const scratch = files.folder();
  await expect(readInput({ path, name: 'a.csv' }, { scratch, signal: AbortSignal.timeout(5) })).rejects.toMatchObject({
    name: 'TimeoutError',
  });
  expect(readdirSync(scratch)).toEqual([]);
});

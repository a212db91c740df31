import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { DuckDBInstance } from '@duckdb/node-api';
import * as XLSX from '@e965/xlsx';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hashOf } from '../../../common/hash.js';
import { combineTables, safeCell } from '../../../lib/combine/index.js';
import { scratch } from '../../support/scratch.js';

const files = scratch();
const duck = await (await DuckDBInstance.create()).connect();
const sql = async (text: string) => (await duck.runAndReadAll(text)).getRowsJson();

/** `outputs` are by file name, whose extension is also the output's. */
async function combine(outputs: Record<string, string | Buffer>, { times = {}, ...more } = {}) {
  const opened: string[] = [];
  const parts = Object.entries(outputs).map(([name, content]) => ({
    id: hashOf([name, content]),
    source: name,
    time: times[name] ?? 0,
    async open() {
      opened.push(name);
      return { name, path: files.file('output', content) };
    },
  }));
  const made = await combineTables({ parts: () => parts, key: [], textColumns: [], scratch: files.folder(), ...more });
  const parquet = files.file('table.parquet', await buffer(made.parquet()));
  return {
    ...made,
    opened,
    csv: String(await buffer(made.csv())),
    cache: files.file('cache', await buffer(made.cache())),
    types: Object.fromEntries((await sql(`DESCRIBE FROM '${parquet}'`)).map(([name, type]) => [name, type])),
    values: await sql(`FROM '${parquet}'`),
  };
}

test('columns are matched by name, whatever their order, case and delimiter, and gaps are named', async () => {
  const table = await combine({
    'a.csv': '\ufeffzip,Unit Price\r\n00501,1.50\r\n',
    'b.csv': 'unit_price;note;zip\n-2;"x;y";10115\n',
    'c.tsv': 'zip\tunit price\n',
    'd.txt': '\n',
  });
  expect(table.csv).toBe('source_file,zip,Unit Price,note\na.csv,00501,1.50,\nb.csv,10115,-2,"x;y"\n');
  expect(table.values).toEqual([
    ['a.csv', '00501', 1.5, null],
    ['b.csv', '10115', -2, 'x;y'],
  ]);
  expect(table).toMatchObject({ rows: 2, files: 4, leftOut: { files: 0 } });
  expect(table.notes).toEqual(['Columns that some files lack are blank in their rows: "note" (in 1 of 3 files).']);
});

test('a Parquet column has a type only if that type loses nothing', async () => {
  const columns = {
    int: ['BIGINT', '7', '-9007199254740993'],
    float: ['DOUBLE', '7', '0.30000000000000004', '1e-05', '-inf'],
    flag: ['BOOLEAN', 'True', 'false'],
    day: ['DATE', '2024-02-29'],
    moment: ['TIMESTAMP', '2024-02-29', '2024-02-29T10:00:00.5'],
    zeros: ['VARCHAR', '7', '007'],
    phone: ['VARCHAR', '+4930123'],
    part: ['VARCHAR', '12E3'],
    huge: ['VARCHAR', '123456789012345678901234'],
    rounded: ['VARCHAR', '9007199254740993', '0.5'],
    precise: ['VARCHAR', '0.12345678901234567890'],
    noday: ['VARCHAR', '2023-02-29'],
    zoned: ['VARCHAR', '2024-02-29T10:00:00+01:00'],
    account: ['VARCHAR', '10115'],
    blank: ['VARCHAR'],
  };
  const lines = [1, 2, 3, 4].map((row) => Object.values(columns).map((cells) => cells[row] ?? ''));
  const text = [Object.keys(columns), ...lines].join('\n');
  const { types, values } = await combine({ 'a.csv': text }, { textColumns: ['Account'] });
  expect(Object.values(types).slice(1)).toEqual(Object.values(columns).map(([type]) => type));
  expect(values[1].slice(1, 3)).toEqual(['-9007199254740993', 0.30000000000000004]);
});

test('JSON, Parquet and workbooks are tables too, and keep the types that they state', async () => {
  const path = join(files.folder(), 'p.parquet');
  await sql(`COPY (SELECT '12' AS code, 1.10::DECIMAL(9,2) AS net, [1, 2] AS tags, '' AS note) TO '${path}'`);
  const book = XLSX.utils.book_new(XLSX.utils.aoa_to_sheet([['code'], ['007']]));
  const table = await combine({
    'a.parquet': readFileSync(path),
    'b.json': '[{"code": "13", "n": 12345678901234567890}, {"x": NaN}, {"x": 2}]',
    'c.jsonl': '{"code": "14", "note": {"a": 1}}\n',
    'd.xlsx': XLSX.write(book, { type: 'buffer', bookType: 'xlsx' }),
  });
  expect(table.types).toMatchObject({ code: 'VARCHAR', net: 'DECIMAL(9,2)', x: 'DOUBLE' });
  expect(table.values).toEqual([
    ['a.parquet', '12', '1.10', '[1,2]', '', null, null],
    ['b.json', '13', null, null, null, '12345678901234567890', null],
    ['b.json', null, null, null, null, null, 'NaN'],
    ['b.json', null, null, null, null, null, 2],
    ['c.jsonl', '14', null, null, '{"a":1}', null, null],
    ['d.xlsx', '007', null, null, null, null, null],
  ]);
});

test('blank and doubled names, and one like our own, each keep their column', async () => {
  const { csv } = await combine({ 'a.csv': ',a,A,source_file,=x,"q""t"\n0,1,2,3,4,5\n' });
  expect(csv).toBe(`source_file_2,column_1,a,A_2,source_file,'=x,"q""t"\na.csv,0,1,2,3,4,5\n`);
});

test('with a key the latest file wins, and no other row is dropped', async () => {
  const outputs = {
    'a.csv': 'shop,id,v\nx,1.0,newest\nx,,blank\n',
    'b.csv': 'shop,id,v\nx,1,old\nx,2,old\ny,1,other shop\nx,01,other code\nx,,blank\n',
    'c.csv': 'id,shop,v\n2,x,tie\n2,x,tie again\n',
  };
  const table = await combine(outputs, { key: ['Shop', 'id'], times: { 'a.csv': 5 } });
  const kept = ['newest', 'blank', 'other shop', 'other code', 'blank', 'tie', 'tie again'];
  expect(table.values.map((row) => row[3])).toEqual(kept);
  expect(table.notes.join(' ')).toMatch(/replaced 2 rows.*2 rows with a blank key.*1 row whose key stands earlier/);
});

test('an output that is no table, or lacks the key, is left out whole and named', async () => {
  const outputs = {
    'good.csv': 'id\n1\n',
    'ragged.csv': 'id,v\n2,a\n3,b,c\n',
    'open.csv': 'id,v\n4,"a\n',
    'latin.csv': Buffer.from('id,v\n5,\xe9\n', 'latin1'),
    'object.json': '{"id": 6}',
    'broken.parquet': 'PAR1 and no more',
    'plot.png': 'x',
    'other.csv': 'name\nx\n',
  };
  const { csv, leftOut } = await combine(outputs, { key: ['id'] });
  expect(csv).toBe('source_file,id\ngood.csv,1\n');
  expect(leftOut.examples.map(({ source, reason }) => `${source}: ${reason}`)).toEqual([
    'ragged.csv: line 3 has 3 cells, and the header has 2',
    'open.csv: a quote on line 2 is never closed',
    'latin.csv: it is not UTF-8 text',
    'object.json: it is not a list of rows',
    'broken.parquet: it is no readable Parquet file',
    expect.stringContaining('plot.png: it is .png, and a table is CSV'),
    'other.csv: it has no column "id" for the key',
  ]);
});

test('no parts make an empty table', async () => {
  expect(await combine({}, { key: ['id'] })).toMatchObject({ csv: 'source_file\n', values: [], rows: 0 });
});

test('with a cache only new outputs are read, and a replaced row comes back when its rival goes', async () => {
  const before = { 'a.csv': 'id,v\n1,a\n2,a\n', 'b.csv': 'id,v,extra\n1,b,x\n', 'c.csv': 'id,v\n3,wrong\n' };
  const after = { 'a.csv': before['a.csv'], 'c.csv': 'v,id\nright,3\n' };
  const { cache } = await combine(before, { key: ['id'] });
  const table = await combine(after, { key: ['id'], cache });
  expect(table.opened).toEqual(['c.csv']);
  expect(table.csv).toBe('source_file,id,v\na.csv,1,a\na.csv,2,a\nc.csv,3,right\n');

  writeFileSync(cache, 'damaged');
  expect(await combine(after, { key: ['id'], cache })).toMatchObject({ csv: table.csv, opened: ['a.csv', 'c.csv'] });
});

test('the CSV is safe in a spreadsheet and a terminal, by the rule of results.csv, and the Parquet is exact', async () => {
  const known = ['=1+1', ' @SUM(A1)', '-5', '-5+3', '\u001b[2J', 'a\0b', 'two\nlines', '\u202egpj.exe', '\t1'];
  const unit = fc.constantFrom(...'=+-@＝ \t\r\n",;\'\\|#a1.e\0\u001b\u0085\u00a0\u202e😀');
  const cells = [...known, ...fc.sample(fc.string({ unit, minLength: 1, maxLength: 6 }), { seed: 1, numRuns: 2000 })];
  const { csv, values } = await combine({
    '=a.csv': `v\n${cells.map((c) => `"${c.replaceAll('"', '""')}"\n`).join('')}`,
  });
  expect(values).toEqual(cells.map((cell) => ['=a.csv', cell]));
  expect(csv).toBe(`source_file,v\n${cells.map((cell) => `'=a.csv,${safeCell(cell, true)}\n`).join('')}`);
  const shown = ["'=1+1", "' @SUM(A1)", '-5', "'-5+3", '\ufffd[2J', 'a\ufffdb', 'two\nlines', '\ufffdgpj.exe', "'\t1"];
  expect(parse(csv, { columns: true, to: known.length }).map(({ v }) => v)).toEqual(shown);
});

test('a wide table and a long cell fit', async () => {
  const names = Array.from({ length: 600 }, (_, at) => `c${at}`);
  const wide = await combine({ 'a.csv': `${names}\n${names.map((_, at) => at)}\n` });
  expect(wide.values[0]).toHaveLength(601);
  const long = await combine({ 'a.csv': `v\n${'x'.repeat(5e6)}\n` });
  expect(long.values[0][1]).toHaveLength(5e6);
});

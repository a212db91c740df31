// Reads a table that a script wrote, with every cell as written. The reader of inputs would tidy and convert them.
import { closeSync, openSync, readSync } from 'node:fs';
import { extname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import type { Json } from '../../common/contracts/values.js';
import { AutoCoderError, hasCode } from '../../common/errors.js';
import { Malformed, readTable } from '../compare/index.js';
import { type Database, Mark, parseCsv, RowTooLong, readInput, sqlString } from '../tables/index.js';
import { fromParquet } from './sql-files.js';

export type Cells = (string | null)[];

export interface Column {
  name: string;
  /** DuckDB's name for the type, where the format states one. */
  type?: string;
}

export interface ReadContext {
  query: Database['query'];
  scratch: string;
  signal?: AbortSignal;
  addRow(cells: Cells): void;
}

const FORMATS = 'CSV, TSV, JSON, JSON Lines, Parquet or a workbook';
const piece = Buffer.allocUnsafe(2 ** 16);

/** Reads without a stream, which costs more to open than a small file does to parse. */
async function* textOf(path: string, signal?: AbortSignal): AsyncGenerator<string> {
  const decoder = new TextDecoder('utf-8', { fatal: true });
  const file = openSync(path, 'r');
  try {
    for (let size = readSync(file, piece); size > 0; size = readSync(file, piece)) {
      yield decoder.decode(piece.subarray(0, size), { stream: true });
      await setImmediate();
      signal?.throwIfAborted();
    }
    yield decoder.decode();
  } finally {
    closeSync(file);
  }
}

async function delimiterOf(path: string): Promise<string> {
  let header = '';
  for await (const text of textOf(path)) {
    [header = ''] = text.replace(/"[^"]*"/g, '').split('\n', 1);
    break;
  }
  const widthBy = (delimiter: string): number => header.split(delimiter).length;
  return [',', '\t', ';', '|'].reduce((best, delimiter) => (widthBy(delimiter) > widthBy(best) ? delimiter : best));
}

async function readCsv(path: string, delimiter: string, { addRow, signal }: ReadContext): Promise<Column[]> {
  let names: string[] | undefined;
  for await (const rows of parseCsv(textOf(path, signal), { delimiter, quote: '"' })) {
    for (const { cells, line, marks } of rows) {
      if (marks & Mark.unclosedQuote) throw new Malformed(`a quote on line ${line} is never closed`);
      const isBlank = cells.length === 1 && cells[0] === '';
      if (isBlank && !(names && marks & Mark.quoted)) continue;
      if (!names) names = cells;
      else if (cells.length === names.length) addRow(cells.map((cell) => cell || null));
      else throw new Malformed(`line ${line} has ${cells.length} cells, and the header has ${names.length}`);
    }
  }
  return (names ?? []).map((name) => ({ name }));
}

function cellOf(value: Json): string | null {
  if (value === null) return null;
  // A lone surrogate is valid in JSON, and in no other format.
  return (typeof value === 'object' ? JSON.stringify(value) : String(value)).replace(/\p{Cs}/gu, '\ufffd');
}

async function readRecords(path: string, format: 'json' | 'jsonl', { addRow }: ReadContext): Promise<Column[]> {
  const table = await readTable(path, format);
  const texts = new Set<number>();
  for await (const values of table.rows(table.columns)) {
    for (const [at, value] of values.entries())
      if (typeof value === 'string' && !/^(NaN|-?Infinity)$/.test(value)) texts.add(at);
    addRow(values.map(cellOf));
  }
  return table.columns.map((name, at) => ({ name: cellOf(name) ?? '', type: texts.has(at) ? 'VARCHAR' : undefined }));
}

async function readParquet(path: string, context: ReadContext): Promise<Column[]> {
  const { query, scratch, signal } = context;
  const [source, lines] = [fromParquet(path), join(scratch, 'parquet.jsonl')];
  try {
    const found = await query<{ column_name: string; column_type: string }>(`DESCRIBE FROM ${source}`);
    const columns = found.map(({ column_name: name, column_type: type }) => ({ name, type }));
    const cells = columns.map(({ type }, at) => {
      const value = /^(STRUCT|MAP|UNION)|\]$/.test(type) ? `to_json(#${at + 1})` : `#${at + 1}`;
      return `${value}::VARCHAR AS c${at}`;
    });
    await query(`COPY (SELECT ${cells.join(', ')} FROM ${source}) TO ${sqlString(lines)} (FORMAT json)`);
    await readRecords(lines, 'jsonl', context);
    return columns;
  } catch (error) {
    signal?.throwIfAborted();
    if (error instanceof Error && /^Invalid Input Error|TProtocol/.test(error.message))
      throw new Malformed('it is no readable Parquet file');
    throw error;
  }
}

async function readByFormat(path: string, name: string, context: ReadContext): Promise<Column[]> {
  const extension = extname(name).toLowerCase();
  if (extension === '.tsv') return readCsv(path, '\t', context);
  if (['.csv', '.txt', ''].includes(extension)) return readCsv(path, await delimiterOf(path), context);
  if (/^\.(parquet|pq)$/.test(extension)) return readParquet(path, context);
  if (/^\.(json|jsonl|ndjson)$/.test(extension))
    return readRecords(path, extension === '.json' ? 'json' : 'jsonl', context);
  if (!/^\.(xlsx?|ods)$/.test(extension)) throw new Malformed(`it is ${extension}, and a table is ${FORMATS}`);
  const sheet = await readInput({ path, name, read: { tidy: false, footer: 'keep' } }, context);
  return readCsv(sheet.path, ',', context);
}

/** Hands over each row and gives the columns, or says why the file is no table. The reason quotes no cell. */
export async function readOutput(path: string, name: string, context: ReadContext): Promise<Column[] | string> {
  try {
    return await readByFormat(path, name, context);
  } catch (error) {
    if (error instanceof Malformed || error instanceof RowTooLong) return error.message;
    if (error instanceof AutoCoderError) return 'its workbook cannot be read as one table';
    if (hasCode(error, 'ERR_ENCODING_INVALID_ENCODED_DATA')) return 'it is not UTF-8 text';
    throw error;
  }
}

import { createReadStream } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { extname } from 'node:path';
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream';
import type { Json } from '../../common/contracts/values.js';
import { isObject } from '../../common/json.js';
import { type JsonObject, member, parseJson } from './json.js';

export type Format = 'csv' | 'tsv' | 'jsonl' | 'json';

export interface Table {
  columns: string[];
  /** False for CSV, whose cells are all text. */
  typed: boolean;
  /** The cells of the given columns, read as they are asked for. */
  rows(columns: string[]): AsyncGenerator<Json[]>;
}

/** The file is not what its name says, so it can be compared only byte for byte. */
export class Malformed extends Error {}

const MAX_JSON_BYTES = 128 * 2 ** 20;

export function formatOf(name: string): Format | undefined {
  const extension = extname(name).slice(1).toLowerCase().replace('ndjson', 'jsonl');
  return (['csv', 'tsv', 'jsonl', 'json'] as const).find((format) => format === extension);
}

export async function readJsonFile(path: string): Promise<Json> {
  const value = (await stat(path)).size > MAX_JSON_BYTES ? undefined : parseJson(await readFile(path, 'utf8'));
  if (value === undefined) throw new Malformed('it is not JSON');
  return value;
}

export async function readTable(path: string, format: Format): Promise<Table> {
  if (format === 'csv' || format === 'tsv') return readCsv(path, format === 'csv' ? ',' : '\t');
  const names = new Set<string>();
  for await (const record of records(path, format)) for (const name of Object.keys(record)) names.add(name);
  return {
    columns: [...names],
    typed: true,
    async *rows(columns) {
      for await (const record of records(path, format)) yield columns.map((name) => member(record, name) ?? null);
    },
  };
}

async function* records(path: string, format: 'json' | 'jsonl'): AsyncGenerator<JsonObject> {
  const values = format === 'json' ? await readJsonFile(path) : jsonLines(path);
  if (typeof values !== 'object' || !values || !(Array.isArray(values) || Symbol.asyncIterator in values)) {
    throw new Malformed('it is not a list of rows');
  }
  for await (const value of values as AsyncIterable<Json | undefined>) {
    if (!isObject(value)) throw new Malformed('a row is not a JSON object');
    yield value;
  }
}

async function* jsonLines(path: string): AsyncGenerator<Json | undefined> {
  const input = createReadStream(path);
  try {
    for await (const line of createInterface({ input })) if (line.trim()) yield parseJson(line);
  } finally {
    input.destroy();
  }
}

async function readCsv(path: string, delimiter: string): Promise<Table> {
  const { parse, CsvError } = await import('csv-parse');
  async function* lines(): AsyncGenerator<string[]> {
    const parser = parse({ delimiter, bom: true, skip_empty_lines: true, relax_quotes: true });
    try {
      yield* pipeline(createReadStream(path), parser, () => {});
    } catch (error) {
      throw error instanceof CsvError ? new Malformed(error.message) : error;
    }
  }
  const names: string[] = [];
  for await (const header of lines()) {
    const seen = new Map<string, number>();
    for (const name of header) {
      seen.set(name, (seen.get(name) ?? 0) + 1);
      names.push(seen.get(name) === 1 ? name : `${name} (${seen.get(name)})`);
    }
    break;
  }
  return {
    columns: names,
    typed: false,
    async *rows(columns) {
      const positions = columns.map((name) => names.indexOf(name));
      const all = lines();
      await all.next();
      for await (const line of all) yield positions.map((position) => line[position] ?? '');
    },
  };
}

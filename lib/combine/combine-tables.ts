// Many tables in, one out. Each step streams or spills to disk, so memory does not grow with the rows.
import { createReadStream } from 'node:fs';
import { mkdtemp } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { type Database, nameKey, sqlString, withDatabase } from '../tables/index.js';
import { describeGaps, type Header, type Merged, mergeColumns, typesOf } from './columns.js';
import { describeKeys, keepLatest } from './key.js';
import { safeCell, safeCellSql } from './safe-csv.js';
import { copyToParquet, fromParquet, Lines } from './sql-files.js';
import { type Part, Stage } from './stage.js';

const STAGED = 'staged.parquet';
/** DuckDB's memory, and what it needs besides for each column that it reads or writes. */
const MEGABYTES = { base: 192, aColumn: 2 };
const LEFT_OUT_NAMED = 20;

export interface CombineRequest {
  /** In the order of the table. */
  parts(): Iterable<Part> | AsyncIterable<Part>;
  key: string[];
  /** Columns that are text whatever they hold. */
  textColumns: string[];
  /** The `cache` of an earlier combination. */
  cache?: string;
  /** A folder that holds the result until the caller removes it. */
  scratch: string;
  signal?: AbortSignal;
}

export interface Combination {
  rows: number;
  files: number;
  notes: string[];
  /** How many parts are no table or lack a column of the key, and the first of them. */
  leftOut: { files: number; examples: { source: string; reason: string }[] };
  csv(): Readable;
  parquet(): Readable;
  cache(): Readable;
}

type Query = Database['query'];
type Members = Pick<Combination, 'files' | 'leftOut'> & { headers: Header[]; hasDeliveries: boolean };

function lackOfKey(header: Header, key: string[]): string | undefined {
  const lacking = header.names.length > 0 && key.find((name) => !header.positionOf(name));
  return lacking ? `it has no column "${lacking}" for the key` : undefined;
}

/** Stages the parts, and lists those that can be combined in the table `members`. */
async function gather(query: Query, { parts, key, cache, scratch, signal }: CombineRequest): Promise<Members> {
  const stage = new Stage({ query, scratch, signal });
  if (cache) await stage.readCache(cache);
  const types = { part: 'TEXT', source: 'TEXT', delivery: 'TEXT', time: 'DOUBLE', place: 'INT', header: 'INT' };
  const members = new Lines(join(scratch, 'members.jsonl'), types);
  const headers = new Map<Header, number>();
  const leftOut: Members['leftOut'] = { files: 0, examples: [] };
  let files = 0;
  let hasDeliveries = false;
  for await (const part of parts()) {
    signal?.throwIfAborted();
    const { id, source, delivery = 1, time } = part;
    const header = await stage.add(part);
    const reason = typeof header === 'string' ? header : lackOfKey(header, key);
    if (reason && leftOut.files++ < LEFT_OUT_NAMED) leftOut.examples.push({ source, reason });
    if (reason || typeof header === 'string') continue;
    if (header.files++ === 0) headers.set(header, headers.size);
    const name = source.replace(/\p{Cs}/gu, '\ufffd');
    members.add({ part: id, source: name, delivery, time, place: files++, header: headers.get(header) });
    hasDeliveries ||= delivery > 1;
  }
  await query(
    `CREATE TABLE members AS SELECT *, row_number() OVER (ORDER BY time, place) AS recency FROM ${members.close()}`,
  );
  await stage.writeTo(join(scratch, STAGED));
  return { files, leftOut, hasDeliveries, headers: [...headers.keys()] };
}

/** Makes the view `matched`, in which each part's cells stand under the table's columns `c0`, `c1` and so on. */
async function match(query: Query, scratch: string, headers: Header[], columns: Merged[]): Promise<void> {
  const positions = new Lines(join(scratch, 'positions.jsonl'), { header: 'INT', positions: 'INT[]' });
  for (const [header, own] of headers.entries())
    positions.add({ header, positions: columns.map(({ name }) => own.positionOf(name)) });
  const cells = columns.map((_, at) => `, cells[positions[${at + 1}]] AS c${at}`);
  await query(`CREATE TABLE positions AS FROM ${positions.close()}`);
  await query(`CREATE VIEW matched AS SELECT place, recency, row ${cells.join('')}
    FROM ${fromParquet(join(scratch, STAGED))} JOIN members USING (part) JOIN positions USING (header) WHERE row > 0`);
}

/** One of our own columns gives way to a script's column of the same name. */
function freeName(wanted: string, columns: Merged[]): string {
  let free = wanted;
  for (let copy = 2; columns.some(({ name }) => nameKey(name) === nameKey(free)); copy++) free = `${wanted}_${copy}`;
  return free;
}

async function* withHeader(names: string[], body: string): AsyncGenerator<Buffer> {
  yield Buffer.from(`${names.map((name) => safeCell(name)).join(',')}\n`);
  yield* createReadStream(body);
}

async function build(query: Query, request: CombineRequest): Promise<Combination> {
  const { scratch, key, textColumns } = request;
  const at = (name: string): string => join(scratch, name);
  const limit = (width: number): string => `SET memory_limit = '${MEGABYTES.base + MEGABYTES.aColumn * width}MB'`;
  // One thread keeps rows in order without buffering them, and leaves the other cores to the sandboxes.
  await query(`SET threads = 1; SET preserve_insertion_order = false; SET enable_external_file_cache = false`);
  await query(`SET allocator_bulk_deallocation_flush_threshold = '16MB'; ${limit(0)}`);
  const { headers, files, leftOut, hasDeliveries } = await gather(query, request);
  const columns = mergeColumns(headers);
  await query(limit(columns.length));
  await match(query, scratch, headers, columns);
  const isKeyed = key.length > 0 && columns.length > 0;
  const rows = isKeyed ? await keepLatest(query, key, columns) : 'matched';

  const own = [
    { cell: 'source', name: freeName('source_file', columns), type: 'VARCHAR' },
    ...(hasDeliveries ? [{ cell: 'delivery', name: freeName('source_delivery', columns), type: 'BIGINT' }] : []),
  ];
  const cells = [...own.map(({ cell }) => cell), ...columns.map((_, index) => `c${index}`)];
  const sorted = `SELECT ${cells.join(', ')}
    FROM ${rows} JOIN (SELECT place, source, delivery FROM members) USING (place) ORDER BY place, row`;
  const [written] = await query<{ Count: string }>(copyToParquet(sorted, at('text.parquet')));
  const text = fromParquet(at('text.parquet'));
  const names = [...own, ...columns].map(({ name }) => name);
  const types = [...own.map(({ type }) => type), ...(await typesOf(query, text, columns, textColumns))];
  const typed = names.map((name, index) => `${cells[index]}::${types[index]} AS "${name.replaceAll('"', '""')}"`);
  await query(copyToParquet(`SELECT ${typed.join(', ')} FROM ${text}`, at('table.parquet')));
  await query(`COPY (SELECT concat_ws(',', ${cells.map(safeCellSql).join(', ')}) FROM ${text})
    TO ${sqlString(at('body.csv'))} (FORMAT csv, HEADER false, QUOTE '', ESCAPE '')`);
  return {
    rows: Number(written?.Count),
    files,
    notes: [...describeGaps(columns, headers), ...(isKeyed ? await describeKeys(query, Number(written?.Count)) : [])],
    leftOut,
    csv: () => Readable.from(withHeader(names, at('body.csv')), { objectMode: false }),
    parquet: () => createReadStream(at('table.parquet')),
    cache: () => createReadStream(at(STAGED)),
  };
}

export async function combineTables(request: CombineRequest): Promise<Combination> {
  const scratch = await mkdtemp(join(request.scratch, 'combine-'));
  try {
    return await withDatabase(scratch, request, ({ query }) => build(query, { ...request, scratch }));
  } catch (error) {
    // The cache may be damaged, and all that it holds can be read again.
    if (!request.cache || request.signal?.aborted) throw error;
    return combineTables({ ...request, cache: undefined });
  }
}

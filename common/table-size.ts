// The limit on a table's size, apart from the reader, so that a file can be refused before anybody copies it.
import type { ReadOptions } from './contracts/tables.js';
import { AutoCoderError } from './errors.js';

const GiB = 2 ** 30;
export const MAX_TABLE_BYTES = 16 * GiB;
const TABLE_NAME = /\.(csv|tsv|tab|psv|jsonl?|ndjson|parquet|pq|xls[xmb]?|ods)(\.gz|\.gzip)?$/i;

/** A file that passes unchanged has no limit. `isTable` is set when the task expects a table, whatever its name. */
export function checkTableSize(name: string, bytes: number, read: ReadOptions = {}, isTable = false): void {
  if (bytes <= MAX_TABLE_BYTES || read.raw || read.format === 'text') return;
  if (!isTable && !read.format && !TABLE_NAME.test(name)) return;
  throw new AutoCoderError(
    'bad_input',
    `${name}: the file is ${Number((bytes / GiB).toFixed(1))} GiB, and the limit is ${MAX_TABLE_BYTES / GiB} GiB. ` +
      'Split it and run a batch, or hand it to the script unread with --read raw (SDK: read: { raw: true }).',
  );
}

// The rows that a run must read after all.
import { Readable } from 'node:stream';
import { type BatchStorage, LAYOUT, Splice } from '../../../lib/batch-folder/index.js';
import type { Columns } from './columns.js';
import { gather, type RowIndex } from './stored.js';

/** Opened rows are held in memory. A run that needs more than this reads them all from the folder. */
const MOST_BYTES = 2 ** 25;

export interface Opened extends RowIndex {
  /** 1 for each row that was opened. */
  isOpen: Uint8Array;
  lines: Buffer;
  /** The folder as if it had no other rows. */
  storage: BatchStorage;
}

/** 1 for each row that is not plain or is the first of one of these files. */
export function rowsOf({ file, plain }: Columns, names: Iterable<string>): Uint8Array {
  const found = new Uint8Array(file.length);
  // A file's later deliveries follow its first, and are not plain.
  for (let at = 0; at < file.length; at++)
    if (!plain[at]) found.fill(1, file[at - 1] === file[at] ? at - 1 : at, at + 1);
  for (const name of names) {
    let [low, high] = [0, file.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((file[middle] as string) < name) low = middle + 1;
      else high = middle;
    }
    if (file[low] === name) found[low] = 1;
  }
  return found;
}

/** Opens the wanted rows, and all that may have the content of one of them or one of these marks. */
export async function openRows(
  storage: BatchStorage,
  index: RowIndex,
  wanted: Uint8Array,
  marks = new Set<number>(),
): Promise<Opened | undefined> {
  const { mark, rows } = index.columns;
  for (let at = 0; at < rows.length; at++) if (wanted[at]) marks.add(mark[at] as number);
  const [isOpen, picks] = [new Uint8Array(rows.length), new Splice()];
  let total = 0;
  for (let at = 0; at < rows.length; at++) {
    const bytes = rows[at] as number;
    if (!marks.has(mark[at] as number)) picks.drop(bytes);
    else {
      picks.keep(bytes);
      isOpen[at] = 1;
      total += bytes;
    }
  }
  if (total > MOST_BYTES) return undefined;
  const lines = total === 0 ? Buffer.alloc(0) : await storage.read(LAYOUT.rows, (all) => gather(picks.apply(all)));
  if (!lines) return undefined;
  const read: BatchStorage['read'] = (path, consume) =>
    path === LAYOUT.rows ? consume(Readable.from([lines], { objectMode: false })) : storage.read(path, consume);
  return { ...index, isOpen, lines, storage: { ...storage, read } };
}

import { type Block, isBlock } from '../blocks/index.js';
import type { Piece } from '../tables/index.js';

/** Repeats are looked for among this many rows from the top, which bounds memory at 128 MB for each count. */
export const ROWS_SEARCHED_FOR_REPEATS = 8_000_000;

/** 53 bits, and never 0. It takes two characters at a step, and a cell's last step has its length in place of the second. */
function hashCells(cells: string[]): number {
  let [a, b] = [0x811c9dc5, 0x1b873593];
  for (const cell of cells) {
    const { length } = cell;
    for (let at = 0; at <= length; at += 2) {
      const code =
        (at < length ? cell.charCodeAt(at) : 0) | ((at + 1 < length ? cell.charCodeAt(at + 1) : length) << 16);
      a = Math.imul(a ^ code, 0x9e3779b1);
      a ^= a >>> 15;
      b = Math.imul(b ^ code, 0x85ebca6b);
      b ^= b >>> 13;
    }
  }
  return (b >>> 11) * 2 ** 32 + (a >>> 0) || 1;
}

/** What `hashCells` gives for the cells of a block from `first` up to `end`. */
function hashRange({ codes, starts, ends }: Block, first: number, end: number): number {
  let a = 0x811c9dc5 | 0;
  let b = 0x1b873593;
  for (let index = first; index < end; index++) {
    const to = ends[index] as number;
    const from = starts[index] as number;
    for (let at = from; at <= to; at += 2) {
      const code =
        (at < to ? (codes[at] as number) : 0) | ((at + 1 < to ? (codes[at + 1] as number) : to - from) << 16);
      a = Math.imul(a ^ code, 0x9e3779b1);
      a ^= a >>> 15;
      b = Math.imul(b ^ code, 0x85ebca6b);
      b ^= b >>> 13;
    }
  }
  return (b >>> 11) * 2 ** 32 + (a >>> 0) || 1;
}

/** A hash for each row, or for its cell in one `column`. That of a blank cell is 0. */
export function hashesOf(rows: Piece, column?: number): Float64Array {
  const hashes = new Float64Array(rows.length);
  if (!isBlock(rows)) {
    for (const [row, { cells }] of rows.entries())
      if (column === undefined) hashes[row] = hashCells(cells);
      else if (cells[column]) hashes[row] = hashCells([cells[column]]);
    return hashes;
  }
  const { starts, ends, width, length } = rows;
  for (let row = 0, index = column ?? 0; row < length; row++, index += width)
    if (column === undefined) hashes[row] = hashRange(rows, index, index + width);
    else if (starts[index] !== ends[index]) hashes[row] = hashRange(rows, index, index + 1);
  return hashes;
}

/** A set of rows, kept as hashes in one typed array: a `Set` would take ten times the memory. */
export class Seen {
  private slots = new Float64Array(256);
  private size = 0;

  /** Adds the cells, and tells whether they were there already. */
  repeats(cells: string[]): boolean {
    return this.has(hashCells(cells));
  }

  /** Adds the first `rows` hashes, and counts those that were there. The processor looks for several in memory at once. */
  countRepeats(hashes: Float64Array, rows: number): number {
    let repeats = 0;
    for (let row = 0; row < rows; row++) if (hashes[row] !== 0 && this.has(hashes[row] as number)) repeats++;
    return repeats;
  }

  private has(hash: number): boolean {
    if (!this.insert(hash)) return true;
    if (++this.size > this.slots.length / 2) {
      const old = this.slots;
      this.slots = new Float64Array(4 * old.length);
      for (let at = 0; at < old.length; at++) if (old[at]) this.insert(old[at] as number);
    }
    return false;
  }

  private insert(hash: number): boolean {
    const mask = this.slots.length - 1;
    let at = hash & mask;
    for (; this.slots[at]; at = (at + 1) & mask) if (this.slots[at] === hash) return false;
    this.slots[at] = hash;
    return true;
  }
}

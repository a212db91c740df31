const LONGEST_CELL = 64;
const PATIENCE = 5000;
const MOST_CELLS = 2 ** 14;
/** For all the columns of one table together. */
const MOST_IN_TABLE = 2 ** 19;

/** Numbers the first different cells of a column, so that what was learned from one need not be learned again. */
export class Dictionary {
  readonly capacity: number;
  private size = 0;
  /** It runs out in a column whose cells hardly ever repeat, and then nothing more is looked up. */
  private patience = PATIENCE;
  /** A cell's number plus one, at the place of its hash. */
  private readonly slots: Uint16Array;
  /** Where each cell begins in `pool`. It ends where the next begins. */
  private readonly starts: Int32Array;
  private pool = new Uint16Array(4 * LONGEST_CELL);

  /** `width` is that of the table. */
  constructor(width: number, most = MOST_CELLS) {
    this.capacity = Math.min(most, 2 ** Math.floor(Math.log2(MOST_IN_TABLE / width)));
    this.slots = new Uint16Array(4 * this.capacity);
    this.starts = new Int32Array(this.capacity + 1);
  }

  /** The number of the cell with these codes, or -1 if it has none. Numbers are given out in order. */
  find(codes: Uint16Array, from: number, to: number): number {
    if (to - from > LONGEST_CELL || this.patience === 0) return -1;
    const entry = this.search(codes, from, to - from);
    this.patience = entry < 0 ? this.patience - 1 : Math.min(PATIENCE, this.patience + 4);
    return entry;
  }

  private search(codes: Uint16Array, from: number, length: number): number {
    let hash = 0;
    for (let at = 0; at < length; at++) hash = (Math.imul(hash, 31) + (codes[from + at] as number)) | 0;
    const { slots, pool } = this;
    const mask = slots.length - 1;
    let slot = (Math.imul(hash, 0x9e3779b1) >>> 16) & mask;
    // The search is bounded, so that no choice of cells makes it slow.
    for (let tries = 0; tries < 8; tries++, slot = (slot + 1) & mask) {
      const entry = (slots[slot] as number) - 1;
      if (entry < 0) return this.size < this.capacity ? this.add(slot, codes.subarray(from, from + length)) : -1;
      const start = this.starts[entry] as number;
      if ((this.starts[entry + 1] as number) - start !== length) continue;
      let same = 0;
      while (same < length && pool[start + same] === codes[from + same]) same++;
      if (same === length) return entry;
    }
    return -1;
  }

  private add(slot: number, cell: Uint16Array): number {
    const start = this.starts[this.size] as number;
    if (start + cell.length > this.pool.length) {
      const pool = new Uint16Array(2 * this.pool.length);
      pool.set(this.pool);
      this.pool = pool;
    }
    this.pool.set(cell, start);
    this.starts[++this.size] = start + cell.length;
    this.slots[slot] = this.size;
    return this.size - 1;
  }
}

import type { Measure } from './ledger.js';

/** How well a row equals the sums of a block of rows. */
export interface Match {
  rows: number;
  /** The most values other than 0 that went into one of the sums that agree. */
  addends: number;
  /** Whether half of the row's numbers agree. */
  most: boolean;
  /** Roughly the number of digits that agree, and more for a long block. */
  strength: number;
  largest: number;
  /** Whether the block begins with the table, or after another row that stands out. */
  whole: boolean;
}

/** The sums of some rows. */
export class Block {
  rows = 0;
  private readonly sums: number[];
  private readonly addends: number[];

  constructor(private readonly measures: Measure[]) {
    this.sums = measures.map(() => 0);
    this.addends = measures.map(() => 0);
  }

  add(row: number): void {
    this.rows++;
    for (let at = 0; at < this.sums.length; at++) {
      const value = (this.measures[at] as Measure).values[row] as number;
      (this.sums[at] as number) += value;
      if (value !== 0) (this.addends[at] as number)++;
    }
  }

  match(row: number, whole = true): Match | undefined {
    let [numbers, agreeing, digits, addends, largest] = [0, 0, 0, 0, 0];
    for (let at = 0; at < this.sums.length; at++) {
      const { values, step } = this.measures[at] as Measure;
      const size = Math.abs(values[row] as number);
      if (size === 0) continue;
      numbers++;
      const terms = this.addends[at] as number;
      // Each row may have been rounded after the total was taken.
      const slack = Math.min(terms > 1 ? (Math.min(step, 1) * terms) / 2 : 0, size * 5e-4) + size * 1e-11;
      const off = Math.abs((this.sums[at] as number) - (values[row] as number));
      if (off > slack) continue;
      agreeing++;
      digits += Math.floor(Math.log10(size / Math.max(step, 10 * off)) + 1e-9) + 1;
      addends = Math.max(addends, terms);
      largest = Math.max(largest, size / Math.min(step, 1));
    }
    if (agreeing === 0) return undefined;
    const strength = addends < 2 ? 0 : digits + Math.min(addends, 4) - 2;
    return { rows: this.rows, addends, most: 2 * agreeing >= numbers, strength, largest, whole };
  }
}

// Turns blocks of the source into canonical ones.
import type { Block } from '../../blocks/index.js';
import type { Rule } from '../cells/rule.js';
import type { Tally } from '../cells/tally.js';
import { BlockTally } from './block-tally.js';
import { CellConverter, Codes } from './cell-converter.js';

/** A canonical column: its place in the source, and the tally of what its rule makes. */
export type Plan = { at: number; rule?: Rule; result: Tally };

export class BlockConverter {
  private readonly converted: ({ cells: CellConverter; tally: BlockTally } | undefined)[];
  /** Whether the canonical rows are those of the source. */
  private readonly same: boolean;
  /** The source's, and then those of the converted cells. */
  private readonly out = new Codes();
  private starts = new Int32Array();
  private ends = new Int32Array();

  /** `width` is that of the source. */
  constructor(
    private readonly columns: Plan[],
    width: number,
  ) {
    this.same = columns.length === width && columns.every(({ at, rule }, place) => at === place && !rule);
    this.converted = columns.map(
      ({ rule, result }, place) =>
        rule && { cells: new CellConverter(rule, this.out, width), tally: new BlockTally(result, place, width) },
    );
  }

  /** Converted columns are counted afresh. `first` is the place of the block's first row among the data rows. */
  convert(source: Block, first: number): Block {
    if (this.same) return source;
    const { text, marks, length, lines } = source;
    const width = this.columns.length;
    if (this.starts.length < length * width) {
      this.starts = new Int32Array(2 * length * width);
      this.ends = new Int32Array(2 * length * width);
    }
    const { out, starts, ends } = this;
    out.startWith(source);
    for (const [place, { at }] of this.columns.entries()) this.fill(source, at, place);
    const block = { text, codes: out.codes, used: out.used, starts, ends, marks, width, length, lines };
    for (const column of this.converted) column?.tally.add(block, first);
    return block;
  }

  private fill(source: Block, at: number, place: number): void {
    const { starts, ends, out } = this;
    const width = this.columns.length;
    const cells = this.converted[place]?.cells;
    // A long row elsewhere may have added columns, which are blank here.
    const present = at < source.width;
    for (let row = 0, index = at; row < source.length; row++, index += source.width) {
      const from = present ? (source.starts[index] as number) : 0;
      const to = present ? (source.ends[index] as number) : 0;
      const start = out.used;
      const changed = to > from && cells?.append(source, index);
      starts[row * width + place] = changed ? start : from;
      ends[row * width + place] = changed ? out.used : to;
    }
  }
}

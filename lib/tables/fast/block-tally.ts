// Adds a column of blocks to its tally. The tally examines the first cell of each sort, and is only told of the others.
import { type Block, cellAt, clockLength, Dictionary, SHAPE_COUNT, Shape, shapeAt } from '../../blocks/index.js';
import { Kind } from '../cells/kinds.js';
import { PAIR_LENGTH } from '../cells/signs.js';
import { LONGEST_WORD, type Tally } from '../cells/tally.js';

/** Numbers, dates and wrapped cells begin with this character or a lower one. */
const EQUALS = 61;
const isDigit = (code: number): boolean => code >= 48 && code <= 57;

export class BlockTally {
  private readonly dictionary: Dictionary;
  /** What stands before a time of day. */
  private readonly days: Dictionary;
  /**
   * What `examine` returned for each sort of cell: shapes of numerals, cells of the dictionary, and days with a time
   * in seconds or minutes. Each has two places, since the tally sees a cell otherwise while its column is plainly text.
   */
  private readonly effects: Uint8Array;

  constructor(
    private readonly tally: Tally,
    /** The column's place in the blocks. */
    private readonly at: number,
    width: number,
  ) {
    this.dictionary = new Dictionary(width);
    this.days = new Dictionary(width);
    this.effects = new Uint8Array(2 * (SHAPE_COUNT + 3 * this.dictionary.capacity));
  }

  /** `first` is the place of the block's first row among the data rows. */
  add(block: Block, first: number): void {
    const { tally, effects } = this;
    const { codes, starts, ends, width, line, length: rows } = block;
    let byShape = tally.goesByShape;
    for (let row = 0, index = this.at; row < rows; row++, index += width) {
      const from = starts[index] as number;
      const length = (ends[index] as number) - from;
      if (length === 0) continue;
      const text = tally.isPlainlyText(1);
      const lettered = (codes[from] as number) > EQUALS;
      if (text && lettered && (length > LONGEST_WORD || isDigit(codes[from + length - 1] as number))) {
        tally.repeat(Kind.text, length, line + row);
        continue;
      }
      let sort = byShape && !lettered ? shapeAt(block, index) : -1;
      if (sort < 0 || (sort & Shape.comma && length <= PAIR_LENGTH)) sort = this.sortOf(codes, from, from + length);
      const place = 2 * sort + (text ? 1 : 0);
      const effect = sort < 0 ? 0 : (effects[place] as number);
      if (effect > 0) tally.repeat(effect, length, line + row);
      else {
        const found = tally.examine(cellAt(block, index), line + row, first + row);
        if (sort >= 0) effects[place] = found;
        byShape = tally.goesByShape;
      }
    }
  }

  private sortOf(codes: Uint16Array, from: number, to: number): number {
    // Once a time other than midnight has been seen, one real time is as good as another.
    const clock = this.tally.pastMidnight ? clockLength(codes, from, to) : 0;
    const entry = (clock > 0 ? this.days : this.dictionary).find(codes, from, to - clock);
    return entry < 0 ? -1 : SHAPE_COUNT + 3 * entry + (clock === 8 ? 2 : clock === 5 ? 1 : 0);
  }
}

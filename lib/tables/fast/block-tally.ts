// Adds a column of blocks to its tally. The tally examines the first cell of each sort, and is only told of the others.
import {
  type Block,
  Clock,
  cellAt,
  Dictionary,
  Masks,
  MOST_MASKS,
  SHAPE_COUNT,
  Shape,
  shapeAt,
} from '../../blocks/index.js';
import { LONGEST_WORD } from '../cells/kind-of.js';
import { Kind } from '../cells/kinds.js';
import { PAIR_LENGTH } from '../cells/signs.js';
import { Effect, type Tally } from '../cells/tally.js';

const [APOSTROPHE, PLUS, MINUS, SLASH, NINE, EQUALS, E] = [39, 43, 45, 47, 57, 61, 101];
const isDigit = (code: number): boolean => code >= 48 && code <= NINE;

/** Whether a cell is surely no canonical value, no word for a blank, no shortened number, and not wrapped. */
function isMereText(codes: Uint16Array, from: number, to: number): boolean {
  if (to - from <= LONGEST_WORD && !isDigit(codes[to - 1] as number)) return false;
  const first = codes[from] as number;
  if (first >= EQUALS || first === APOSTROPHE) return first > EQUALS;
  if (codes[from + 4] === MINUS && codes[from + 7] === MINUS) return false;
  for (let at = from + 1; at < to; at++) {
    const code = codes[at] as number;
    if (code > NINE ? (code | 32) !== E : code < PLUS || code === MINUS || code === SLASH) return true;
  }
  return false;
}

export class BlockTally {
  private readonly dictionary: Dictionary;
  /** Cells with a time of day, less its digits. */
  private readonly times: Dictionary;
  private readonly clock = new Clock();
  /**
   * What `examine` returned for each sort of cell: shapes of numerals, cells of the dictionary, and times. Each has two
   * places, since the tally sees a cell otherwise while its column is plainly text.
   */
  private readonly effects: Uint8Array;
  /** The effects that hold for any digits, once there is one. They hold only while the column keeps its `unit`. */
  private masked?: { masks: Masks; effects: Uint16Array };
  private unit: unknown;

  constructor(
    private readonly tally: Tally,
    /** The column's place in the blocks. */
    private readonly at: number,
    width: number,
  ) {
    this.dictionary = new Dictionary(width);
    this.times = new Dictionary(width);
    this.effects = new Uint8Array(2 * (SHAPE_COUNT + 2 * this.dictionary.capacity));
  }

  /** `first` is the place of the block's first row among the data rows. */
  add(block: Block, first: number): void {
    const { tally, effects } = this;
    const { codes, starts, ends, width, lines, length: rows } = block;
    let byShape = tally.goesByShape;
    this.followUnit();
    for (let row = 0, index = this.at; row < rows; row++, index += width) {
      const from = starts[index] as number;
      const to = ends[index] as number;
      if (from === to) continue;
      const line = lines[row] as number;
      const text = tally.isPlainlyText(1);
      if (text && isMereText(codes, from, to)) {
        tally.repeat(Kind.text, to - from, line);
        continue;
      }
      let sort = byShape && (codes[from] as number) <= NINE ? shapeAt(block, index) : -1;
      const mask = sort < 0 && !text && this.masked ? this.masked.masks.find(codes, from, to) : -1;
      let effect = mask < 0 ? 0 : (this.masked?.effects[mask] as number);
      if (effect === 0) {
        if (sort < 0 || (sort & Shape.comma && to - from <= PAIR_LENGTH)) sort = this.sortOf(codes, from, to);
        if (sort >= 0) effect = effects[2 * sort + (text ? 1 : 0)] as number;
      }
      if (effect > 0) {
        tally.repeat(effect, to - from, line);
        continue;
      }
      effect = tally.examine(cellAt(block, index), line, first + row);
      byShape = tally.goesByShape;
      this.followUnit();
      if (effect & Effect.anyDigits) {
        this.masked ??= { masks: new Masks(), effects: new Uint16Array(MOST_MASKS) };
        if (mask >= 0) this.masked.effects[mask] = effect;
      } else if (sort >= 0) effects[2 * sort + (text ? 1 : 0)] = effect;
    }
  }

  private followUnit(): void {
    const unit = this.tally.amounts?.unit;
    if (unit === this.unit) return;
    this.unit = unit;
    this.masked?.effects.fill(0);
  }

  private sortOf(codes: Uint16Array, from: number, to: number): number {
    // Once a time other than midnight has been seen, one real time is as good as another.
    const timed = this.tally.pastMidnight && this.clock.read(codes, from, to);
    const entry = timed ? this.times.find(this.clock.key, 0, to - from) : this.dictionary.find(codes, from, to);
    return entry < 0 ? -1 : SHAPE_COUNT + 2 * entry + (timed ? 1 : 0);
  }
}

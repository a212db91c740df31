// Turns blocks of the source into canonical ones. A column's own conversion is asked once for each different cell.
import { type Block, cellAt, clockLength, Dictionary, Shape, shapeAt } from '../../blocks/index.js';
import type { Conversion } from '../cells/conversion.js';
import type { Tally } from '../cells/tally.js';
import { BlockTally } from './block-tally.js';

const [COMMA, POINT] = [44, 46];

export type Plan = Pick<Conversion, 'convert' | 'keepsDigits' | 'keepsClock'> & { at: number; result: Tally };

/** What a column's conversion made of the cells that it has seen. */
class Converted {
  private readonly dictionary: Dictionary;
  private readonly values: string[] = [];

  constructor(width: number) {
    this.dictionary = new Dictionary(width);
  }

  /** Given the length of the `clock` that ends the cell, the value lacks its time. */
  valueFor(block: Block, index: number, convert: (cell: string) => string, clock: number): string {
    const entry = this.dictionary.find(
      block.codes,
      block.starts[index] as number,
      (block.ends[index] as number) - clock,
    );
    if (entry >= 0 && entry < this.values.length) return this.values[entry] as string;
    const whole = convert(cellAt(block, index));
    const value = clock > 0 ? whole.slice(0, -'00:00:00'.length) : whole;
    // A copy, because a slice would keep its whole chunk of the file in memory.
    if (entry >= 0) this.values.push([...value].join(''));
    return value;
  }
}

interface Memory {
  cells: Converted;
  days: Converted;
  tally: BlockTally;
}

export class BlockConverter {
  private readonly memories: (Memory | undefined)[];
  /** Whether the canonical rows are those of the source. */
  private readonly same: boolean;
  private codes = new Uint16Array();
  private starts = new Int32Array();
  private ends = new Int32Array();
  /** Converted cells follow the source's text in `codes`, up to here. */
  private used = 0;

  /** `width` is that of the source. */
  constructor(
    private readonly columns: Plan[],
    width: number,
  ) {
    this.same = columns.length === width && columns.every(({ at, convert }, place) => at === place && !convert);
    this.memories = columns.map(
      ({ convert, result }, place) =>
        convert && {
          cells: new Converted(width),
          days: new Converted(width),
          tally: new BlockTally(result, place, width),
        },
    );
  }

  /** Converted columns are counted afresh. `first` is the place of the block's first row among the data rows. */
  convert(source: Block, first: number): Block {
    if (this.same) return source;
    const { text, marks, length, line } = source;
    const width = this.columns.length;
    if (this.starts.length < length * width) {
      this.starts = new Int32Array(2 * length * width);
      this.ends = new Int32Array(2 * length * width);
    }
    this.used = 0;
    this.makeRoom(text.length);
    this.codes.set(source.codes.subarray(0, text.length));
    this.used = text.length;
    for (const [place, column] of this.columns.entries()) this.fill(source, column, place);
    const block = { text, codes: this.codes, starts: this.starts, ends: this.ends, marks, width, length, line };
    for (const memory of this.memories) memory?.tally.add(block, first);
    return block;
  }

  private fill(source: Block, { at, convert, keepsDigits, keepsClock }: Plan, place: number): void {
    const { starts, ends } = this;
    const width = this.columns.length;
    const memory = this.memories[place];
    const otherMark = keepsDigits === ',' ? Shape.point : Shape.comma;
    // A long row elsewhere may have added columns, which are blank here.
    const present = at < source.width;
    for (let row = 0, index = at; row < source.length; row++, index += source.width) {
      let from = present ? (source.starts[index] as number) : 0;
      let to = present ? (source.ends[index] as number) : 0;
      if (convert && memory && to > from) {
        const shape = keepsDigits ? shapeAt(source, index) : -1;
        if (shape < 0 || shape & otherMark) {
          const start = this.used;
          const clock = keepsClock ? clockLength(source.codes, from, to) : 0;
          this.append((clock > 0 ? memory.days : memory.cells).valueFor(source, index, convert, clock));
          if (clock > 0) this.appendPlain(to - clock, to, -1);
          if (clock === 5) this.append(':00');
          from = start;
          to = this.used;
        } else if (shape & (Shape.comma | Shape.grouped)) {
          const start = this.used;
          to = this.appendPlain(from, to, keepsDigits === ',' ? POINT : COMMA);
          from = start;
        }
      }
      starts[row * width + place] = from;
      ends[row * width + place] = to;
    }
  }

  private makeRoom(more: number): void {
    if (this.used + more <= this.codes.length) return;
    const codes = new Uint16Array(2 * (this.used + more));
    codes.set(this.codes);
    this.codes = codes;
  }

  private append(value: string): void {
    this.makeRoom(value.length);
    const { codes, used } = this;
    for (let at = 0; at < value.length; at++) codes[used + at] = value.charCodeAt(at);
    this.used += value.length;
  }

  /** Copies a numeral with a decimal point, and without the mark that parts its `groups`. */
  private appendPlain(from: number, to: number, groups: number): number {
    this.makeRoom(to - from);
    const { codes } = this;
    let { used } = this;
    for (let at = from; at < to; at++) {
      const code = codes[at] as number;
      if (code !== groups) codes[used++] = code === COMMA ? POINT : code;
    }
    this.used = used;
    return used;
  }
}

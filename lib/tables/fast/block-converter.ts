// Turns blocks of the source into canonical ones. A column's own conversion is asked once for each different cell.
import { type Block, cellAt, Dictionary, Shape, shapeAt } from '../../blocks/index.js';
import type { Conversion } from '../cells/conversion.js';
import type { Tally } from '../cells/tally.js';
import { BlockTally } from './block-tally.js';

const [COMMA, POINT] = [44, 46];

export type Plan = Pick<Conversion, 'convert' | 'keepsDigits'> & { at: number; result: Tally };

interface Memory {
  dictionary: Dictionary;
  /** By the number that the dictionary gives a cell. */
  values: (string | undefined)[];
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
        convert && { dictionary: new Dictionary(width), values: [], tally: new BlockTally(result, place, width) },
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

  private fill(source: Block, { at, convert, keepsDigits }: Plan, place: number): void {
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
          const entry = memory.dictionary.find(source, index);
          let value = entry < 0 ? convert(cellAt(source, index)) : memory.values[entry];
          // A copy, because a slice would keep its whole chunk of the file in memory.
          value ??= memory.values[entry] = [...convert(cellAt(source, index))].join('');
          from = this.used;
          to = this.append(value);
        } else if (shape & Shape.comma) {
          const start = this.used;
          to = this.appendWithPoint(from, to);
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

  private append(value: string): number {
    this.makeRoom(value.length);
    const { codes, used } = this;
    for (let at = 0; at < value.length; at++) codes[used + at] = value.charCodeAt(at);
    this.used += value.length;
    return this.used;
  }

  private appendWithPoint(from: number, to: number): number {
    this.makeRoom(to - from);
    const { codes } = this;
    let { used } = this;
    for (let at = from; at < to; at++) codes[used++] = codes[at] === COMMA ? POINT : (codes[at] as number);
    this.used = used;
    return used;
  }
}

// Converts the cells of one column of blocks. The column's rule is asked once for each sort of cell.
import { type Block, Clock, cellAt, Dictionary, Masks, MOST_MASKS, Shape, shapeAt } from '../../blocks/index.js';
import { type Convert, converterOf, type Rule } from '../cells/rule.js';

const [COMMA, POINT, ZERO, NINE] = [44, 46, 48, 57];
/** Where the time begins in an ISO date. */
const TIME_AT = 11;
/** What a rule does to the cells of a mask: it keeps their digits, with or without a minus, or it does more. */
const Way = { unknown: 0, positive: 1, negative: 2, other: 3 };

/** UTF-16 codes that grow as cells are appended. */
export class Codes {
  codes = new Uint16Array();
  used = 0;

  startWith({ codes, used }: Block): void {
    this.used = 0;
    this.makeRoom(used);
    this.codes.set(codes.subarray(0, used));
    this.used = used;
  }

  append(value: string): void {
    this.makeRoom(value.length);
    const { codes, used } = this;
    for (let at = 0; at < value.length; at++) codes[used + at] = value.charCodeAt(at);
    this.used += value.length;
  }

  /** Copies the digits of a cell, and a point for each decimal `mark` that stands between two. */
  appendDigits(from: number, to: number, mark: number): void {
    this.makeRoom(to - from);
    const { codes } = this;
    const start = this.used;
    let end = start;
    for (let at = from, used = start; at < to; at++) {
      const code = codes[at] as number;
      if (code >= ZERO && code <= NINE) {
        codes[used++] = code;
        end = used;
      } else if (code === mark && used > start) codes[used++] = POINT;
    }
    this.used = end;
  }

  private makeRoom(more: number): void {
    if (this.used + more <= this.codes.length) return;
    const codes = new Uint16Array(2 * (this.used + more));
    codes.set(this.codes);
    this.codes = codes;
  }
}

export class CellConverter {
  private readonly convert: Convert;
  /** What the rule made of the cells that it has seen, or of others that differ only in their time of day. */
  private readonly dictionary: Dictionary;
  private readonly values: string[] = [];
  private readonly clock?: Clock;
  /** The decimal mark, if all that the rule does to a numeral with it is to write it plainly. */
  private readonly mark?: number;
  private readonly masked?: { masks: Masks; ways: Uint8Array };

  constructor(
    rule: Rule,
    private readonly out: Codes,
    width: number,
  ) {
    this.convert = converterOf(rule);
    this.dictionary = new Dictionary(width);
    if (rule.to === 'date' && rule.separator) this.clock = new Clock();
    if (rule.to === 'blank') this.mark = POINT;
    if (rule.to !== 'number' || rule.whole) return;
    this.mark = rule.mark === ',' ? COMMA : POINT;
    if (!rule.percent) this.masked = { masks: new Masks(), ways: new Uint8Array(MOST_MASKS) };
  }

  /** Appends the canonical form of a cell that is not blank. False if the cell is that already. */
  append(source: Block, index: number): boolean {
    const { out, mark, clock } = this;
    const from = source.starts[index] as number;
    const to = source.ends[index] as number;
    if (mark !== undefined) {
      const shape = shapeAt(source, index);
      if (shape >= 0 && !(shape & (mark === COMMA ? Shape.point : Shape.comma))) {
        if (!(shape & (Shape.comma | Shape.grouped))) return false;
        if (shape & Shape.negative) out.append('-');
        out.appendDigits(from, to, mark);
        return true;
      }
      if (this.appendMasked(source, index, mark)) return true;
    }
    const start = out.used;
    const timed = clock?.read(source.codes, from, to) ? clock : undefined;
    const entry = timed ? this.dictionary.find(timed.key, 0, to - from) : this.dictionary.find(source.codes, from, to);
    const known = entry < 0 ? undefined : this.values[entry];
    const value = known ?? this.convert(cellAt(source, index));
    // A copy, because a slice would keep its whole chunk of the file in memory.
    if (entry >= 0 && known === undefined) this.values.push([...value].join(''));
    out.append(value);
    timed?.stamp(out.codes, start + TIME_AT);
    return true;
  }

  /** For money and spaced numbers. The first cell of a mask shows whether copying its digits gives what the rule does. */
  private appendMasked(source: Block, index: number, mark: number): boolean {
    const { out, masked } = this;
    const from = source.starts[index] as number;
    const to = source.ends[index] as number;
    const mask = masked ? masked.masks.find(source.codes, from, to) : -1;
    if (!masked || mask < 0) return false;
    const { ways } = masked;
    if (ways[mask] === Way.unknown) {
      const start = out.used;
      out.appendDigits(from, to, mark);
      const digits = String.fromCharCode(...out.codes.subarray(start, out.used));
      const value = this.convert(cellAt(source, index));
      out.used = start;
      ways[mask] = value === digits ? Way.positive : value === `-${digits}` ? Way.negative : Way.other;
    }
    if (ways[mask] === Way.other) return false;
    if (ways[mask] === Way.negative) out.append('-');
    out.appendDigits(from, to, mark);
    return true;
  }
}

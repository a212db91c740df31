import type { ContractColumn } from '../../../common/contracts/tables.js';
import { unwrap } from '../names.js';
import type { Example } from '../types.js';
import { Amounts } from './amounts.js';
import { type DateOrder, isCompactDate, splitClock } from './dates.js';
import { moved, type Offset } from './examples.js';
import { bare, canonicalKind, isNumber, kindOf, spelledKind } from './kind-of.js';
import { type Family, familyOf, KIND_COUNT, Kind } from './kinds.js';
import { hasSpacedGroups } from './numbers.js';
import { Signs } from './signs.js';

/** What a cell does to a tally. With `anyDigits`, so does every cell that has the same mask. */
export const Effect = { kind: 31, pair: 32, oddPair: 64, amount: 128, anyDigits: 256 };
/** A column is never plainly text before it has more cells of text than this. */
const FEW_TEXTS = 20;

/** A column of the source. */
export interface Found {
  name: string;
  /** Its place in the source's rows. */
  at: number;
  tally: Tally;
  wanted?: ContractColumn;
}

/** What is known of a column before its cells are seen. */
export interface Expected {
  order?: DateOrder;
  /** Whether `20240131` is a date. */
  compactDates?: boolean;
  /** Absent where money and percentages are text. */
  amounts?: Amounts;
}

/** What a thread needs to go on with a column. `text` and the unit are guesses about the rows above its range. */
export interface TallyJob {
  order?: DateOrder;
  compactDates: boolean;
  amounts?: ReturnType<Amounts['job']>;
  text: boolean;
}

/** Counts the kinds of cell in one column, and keeps the first of each. */
export class Tally {
  private readonly counts = new Array<number>(KIND_COUNT).fill(0);
  private readonly firsts: (Example | undefined)[] = [];
  /** Cells that are not blank. */
  filled = 0;
  longest = 0;
  lastLine = 0;
  /** Whether a cell has its kind only once trimmed, or turned to ASCII. */
  padded = false;
  /** Whether a date has a time, and whether one has a time other than midnight. */
  timed = false;
  pastMidnight = false;
  /** The first cell such as `="00123"`. */
  wrapped?: Example;
  readonly signs = new Signs();
  readonly amounts?: Amounts;
  private amountCells = 0;
  private readonly order?: DateOrder;
  private readonly compactDates: boolean;
  /** For a range: the guess, and how far the lead of text over other cells went against it. */
  private guess?: { text: boolean; lead: number };

  static forRange({ amounts, text, ...expected }: TallyJob): Tally {
    const tally = new Tally({ ...expected, amounts: amounts && Amounts.forRange(amounts) });
    tally.guess = { text, lead: 0 };
    return tally;
  }

  constructor({ order, compactDates = false, amounts }: Expected = {}) {
    this.order = order;
    this.compactDates = compactDates;
    this.amounts = amounts;
  }

  /** Gives the cell's kind. What is counted here must be known to `examine` and `merge` too. */
  add(cell: string, line: number, row: number): number {
    if (cell === '') return Kind.blank;
    if (cell.length > this.longest) this.longest = cell.length;
    this.filled++;
    this.lastLine = line;
    const { amounts, amountCells } = this;
    let kind = canonicalKind(cell) ?? this.uncommonKind(cell, line, row);
    if (this.compactDates && kind === Kind.int && isCompactDate(bare(cell))) kind = Kind.date;
    if (amounts && !amounts.plain && amountCells === this.amountCells && familyOf(kind) === 'numbers')
      amounts.seePlain(cell, line, row);
    if ((this.counts[kind] as number)++ === 0) this.firsts[kind] = { cell, line, row };
    if (kind > Kind.isoDate && !this.pastMidnight && cell.length > 10) {
      const { time } = splitClock(bare(cell));
      this.timed ||= Boolean(time);
      this.pastMidnight = Boolean(time) && !/^00:00:00(\.0+)?(Z|\+00:00)?$/.test(time ?? '');
    }
    return kind;
  }

  /** Like `add`. Gives what `repeat` takes to add the same cell again, or 0 if only `add` can. */
  examine(cell: string, line: number, row: number): number {
    const { signs, amounts, amountCells } = this;
    const { pairs, oddPairs } = signs;
    const [rare, unit] = [signs.rare, amounts?.unit];
    const kind = this.add(cell, line, row);
    if (signs.rare > rare) return 0;
    if (this.amountCells > amountCells)
      return amounts?.unit === unit && amounts?.isSettledFor(bare(cell)) ? kind | Effect.amount | Effect.anyDigits : 0;
    if (kind >= Kind.groupedPoint && kind <= Kind.spaced && this.goesByShape && hasSpacedGroups(cell))
      return kind | Effect.anyDigits;
    return kind | (signs.pairs > pairs ? Effect.pair : 0) | (signs.oddPairs > oddPairs ? Effect.oddPair : 0);
  }

  repeat(effect: number, length: number, line: number): void {
    if (length > this.longest) this.longest = length;
    this.filled++;
    this.lastLine = line;
    (this.counts[effect & Effect.kind] as number)++;
    if (effect & Effect.pair) this.signs.pairs++;
    if (effect & Effect.oddPair) this.signs.oddPairs++;
    if (effect & Effect.amount) this.amountCells++;
  }

  job(): TallyJob {
    const { order, compactDates, amounts } = this;
    return { order, compactDates, amounts: amounts?.job(), text: this.isPlainlyText() };
  }

  /** Whether the guesses held with which `next` was counted. It has the fields of a tally, but no methods. */
  admits(next: Tally): boolean {
    const { text = false, lead = 0 } = next.guess ?? {};
    const texts = this.counts[Kind.text] as number;
    const ahead = 2 * texts - this.filled + lead > 0;
    const held = text ? texts > FEW_TEXTS && ahead : !ahead || texts + (next.counts[Kind.text] as number) <= FEW_TEXTS;
    return held && (!next.amounts || this.amounts?.admits(next.amounts) === true);
  }

  merge(next: Tally, offset: Offset): void {
    for (const [kind, count] of next.counts.entries()) {
      if (count > 0) this.firsts[kind] ??= moved(next.firsts[kind], offset);
      (this.counts[kind] as number) += count;
    }
    this.filled += next.filled;
    this.amountCells += next.amountCells;
    this.longest = Math.max(this.longest, next.longest);
    if (next.filled > 0) this.lastLine = next.lastLine + offset.lines;
    this.padded ||= next.padded;
    this.timed ||= next.timed;
    this.pastMidnight ||= next.pastMidnight;
    this.wrapped ??= moved(next.wrapped, offset);
    this.signs.merge(next.signs, offset);
    if (next.amounts) this.amounts?.merge(next.amounts, offset);
  }

  /** Whether numerals that differ only in their digits have one effect, pairs apart. Once true, it stays true. */
  get goesByShape(): boolean {
    return !this.compactDates && (!this.amounts || this.amounts.plain !== undefined);
  }

  /** Once a column is plainly text, nothing more is learned from a close look at each cell. */
  isPlainlyText(coming = 0): boolean {
    const texts = this.counts[Kind.text] as number;
    const lead = 2 * texts - this.filled - coming;
    const { guess } = this;
    if (!guess) return texts > FEW_TEXTS && lead > 0;
    if (guess.text ? lead < guess.lead : lead > guess.lead) guess.lead = lead;
    return guess.text;
  }

  private uncommonKind(cell: string, line: number, row: number): number {
    this.signs.seeShortened(cell, line, row);
    if (!this.wrapped && unwrap(cell) !== cell) this.wrapped = { cell, line, row };
    if (this.isPlainlyText()) return Kind.text;
    const stripped = bare(cell);
    this.padded ||= stripped !== cell;
    if (stripped === '') return Kind.missing;
    const kind = (stripped === cell ? undefined : canonicalKind(stripped)) ?? spelledKind(stripped, this.order);
    if (kind !== Kind.text) this.signs.see(stripped, kind, line, row);
    if (kind !== Kind.text || !this.amounts || cell.length > 64) return kind;
    const number = this.amounts.read(stripped, { cell, line, row }, isNumber);
    if (number === undefined) return kind;
    this.amountCells++;
    return kindOf(number);
  }

  /** Values that are not written as amounts. */
  get plainNumbers(): number {
    return this.count(...this.kinds()) - this.amountCells;
  }

  count(...kinds: number[]): number {
    return kinds.reduce((sum, kind) => sum + (this.counts[kind] as number), 0);
  }

  /** The earliest cell of one of these kinds. */
  first(...kinds: number[]): Example | undefined {
    let first: Example | undefined;
    for (const kind of kinds) {
      const example = this.firsts[kind];
      if (example && (!first || example.row < first.row)) first = example;
    }
    return first;
  }

  /** The kinds of value in the column: neither blanks nor words for missing. */
  kinds(): number[] {
    const kinds: number[] = [];
    for (let kind: number = Kind.text; kind < KIND_COUNT; kind++) if (this.counts[kind]) kinds.push(kind);
    return kinds;
  }

  /** The family that every value belongs to, if there is one. */
  family(): Family | undefined {
    const [first, ...rest] = this.kinds().map(familyOf);
    return rest.every((family) => family === first) ? first : undefined;
  }

  /** The values outside a family. */
  outside(family: Family): { others: number; first?: Example } {
    const kinds = this.kinds().filter((kind) => familyOf(kind) !== family);
    return { others: this.count(...kinds), first: this.first(...kinds) };
  }
}

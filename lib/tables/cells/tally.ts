import type { ContractColumn } from '../../../common/contracts/tables.js';
import { unwrap } from '../names.js';
import type { Example } from '../types.js';
import type { Amounts } from './amounts.js';
import { type DateOrder, isCompactDate, isoKind, shortDateKind, spelledDateKind, splitClock } from './dates.js';
import { type Family, familyOf, KIND_COUNT, Kind } from './kinds.js';
import { asciiNumber, plainNumberKind, spelledNumberKind } from './numbers.js';
import { Signs } from './signs.js';

const MISSING = 'NA N/A n/a na n.a. N.A. #N/A <NA> NaN nan NAN NaT NULL null Null None none nil \\N - -- – — ? .';
const WORDS = new Map<string, number>([
  ...MISSING.split(' ').map((word) => [word, Kind.missing] as const),
  ...['inf', '-inf', 'Inf', '-Inf', 'Infinity', '-Infinity', 'infinity', '-infinity'].map(
    (word) => [word, Kind.infinity] as const,
  ),
  ...['true', 'false'].map((word) => [word, Kind.lowerBool] as const),
  ...['True', 'False'].map((word) => [word, Kind.titleBool] as const),
  ...['TRUE', 'FALSE'].map((word) => [word, Kind.upperBool] as const),
]);
export const LONGEST_WORD = Math.max(...[...WORDS.keys()].map((word) => word.length));
/** What a cell does to a tally: its kind, and whether it is a pair or an odd pair. */
const Effect = { kind: 31, pair: 32, oddPair: 64 };

function canonicalKind(cell: string): number | undefined {
  if (cell === '') return Kind.blank;
  return plainNumberKind(cell) ?? isoKind(cell) ?? (cell.length <= LONGEST_WORD ? WORDS.get(cell) : undefined);
}

function spelledKind(cell: string, order?: DateOrder): number {
  if (cell.length > 64 || !/\d/.test(cell)) return Kind.text;
  return shortDateKind(cell) ?? spelledNumberKind(cell) ?? spelledDateKind(cell, order) ?? Kind.text;
}

const bare = (cell: string): string => asciiNumber(unwrap(cell.trim()));
const isNumber = (cell: string): boolean => familyOf(kindOf(cell)) === 'numbers';

export function kindOf(cell: string): number {
  return canonicalKind(cell) ?? canonicalKind(bare(cell)) ?? spelledKind(bare(cell));
}

export const isMissing = (cell: string): boolean => cell === '' || WORDS.get(cell) === Kind.missing;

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

  constructor({ order, compactDates = false, amounts }: Expected = {}) {
    this.order = order;
    this.compactDates = compactDates;
    this.amounts = amounts;
  }

  /** Gives the cell's kind. What is counted here must be known to `examine` too. */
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
    const { signs } = this;
    const { pairs, oddPairs } = signs;
    const rare = this.rareCells();
    const kind = this.add(cell, line, row);
    if (this.rareCells() > rare) return 0;
    return kind | (signs.pairs > pairs ? Effect.pair : 0) | (signs.oddPairs > oddPairs ? Effect.oddPair : 0);
  }

  private rareCells(): number {
    const { addresses, lettered, shortened } = this.signs;
    return addresses + lettered + shortened + this.amountCells;
  }

  repeat(effect: number, length: number, line: number): void {
    if (length > this.longest) this.longest = length;
    this.filled++;
    this.lastLine = line;
    (this.counts[effect & Effect.kind] as number)++;
    if (effect & Effect.pair) this.signs.pairs++;
    if (effect & Effect.oddPair) this.signs.oddPairs++;
  }

  /** Whether numerals that differ only in their digits have one effect, pairs apart. Once true, it stays true. */
  get goesByShape(): boolean {
    return !this.compactDates && (!this.amounts || this.amounts.plain !== undefined);
  }

  /** Once a column is plainly text, nothing more is learned from a close look at each cell. */
  isPlainlyText(coming = 0): boolean {
    const texts = this.counts[Kind.text] as number;
    return texts > 20 && 2 * texts > this.filled + coming;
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

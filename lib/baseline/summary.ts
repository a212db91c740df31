// Summarises a table. Every figure is an exact count, least or greatest over canonical cells, and only the repeats of a
// very long table depend on the order of its rows. So rows and blocks give the very same summary.
import type { ColumnBaseline } from '../../common/contracts/baseline.js';
import { type Block, cellAt, Dictionary, isBlock, numberAt } from '../blocks/index.js';
import type { Piece } from '../tables/index.js';
import { BlockPatterns, patternOf } from './patterns.js';
import { ROWS_SEARCHED_FOR_REPEATS, Seen } from './seen.js';

export const MOST_VALUES = 1000;
export const LONGEST_VALUE = 1000;
export const MOST_PATTERNS = 100;

/** In lower case. */
export const PLACEHOLDER_WORDS = new Set(
  '? ?? ??? - -- --- – — . na n/a n.a. #n/a <na> nan nat null (null) none nil \\n missing unknown undefined tbd xxx #value! #ref!'.split(
    ' ',
  ),
);
const LONGEST_PLACEHOLDER = 9;
export const PLACEHOLDER_DATES = new Set(
  '0001-01-01 1753-01-01 1899-12-30 1899-12-31 1900-01-01 1970-01-01 2099-12-31 2999-12-31 9999-12-31'.split(' '),
);

/** Only `blanks` counts blank cells. */
export interface ColumnSummary {
  blanks: number;
  /** Absent if there are more than `MOST_VALUES`, or if one is longer than `LONGEST_VALUE`. */
  values?: Map<string, number>;
  /** Cells for which `isPlaceholder` holds. The figures below leave them out. */
  placeholders: number;
  /** For numbers, by `binOf` the value. For dates, by year. */
  bins: Map<number, number>;
  /** The least and greatest number, year, or length of text. Infinite if there is none. */
  least: number;
  greatest: number;
  /** Numbers that are not whole. */
  fractions: number;
  /** By `patternOf` the cell. Only for a column whose baseline has patterns, and absent beyond `MOST_PATTERNS`. */
  patterns?: Map<string, number>;
  /** For a key: cells less distinct cells, in the first `ROWS_SEARCHED_FOR_REPEATS` rows. */
  repeats: number;
}

export interface TableSummary {
  /** Every column of the table, watched or not. */
  names: string[];
  rows: number;
  /** Rows less distinct rows, over every column, in the first `ROWS_SEARCHED_FOR_REPEATS` rows. */
  repeatedRows: number;
  /** The watched columns that the table has. */
  columns: Map<string, ColumnSummary>;
}

export function isPlaceholder(holds: ColumnBaseline['holds'], cell: string): boolean {
  if (holds === 'numbers') return !Number.isFinite(Number(cell));
  if (holds === 'dates') return PLACEHOLDER_DATES.has(cell.slice(0, 10));
  return cell.length <= LONGEST_PLACEHOLDER && PLACEHOLDER_WORDS.has(cell.toLowerCase());
}

export const yearOf = (cell: string): number => Number(cell.slice(0, 4));

const bits = new DataView(new ArrayBuffer(8));

/** The first 20 bits of a double: its sign, its exponent and 8 bits more. A bin is at most 0.4% wide. */
export function binOf(value: number): number {
  bits.setFloat64(0, value + 0);
  return bits.getUint32(0) >>> 12;
}

/** The edge of a bin that is nearer to zero. */
export function edgeOf(bin: number): number {
  bits.setUint32(0, bin * 2 ** 12);
  bits.setUint32(4, 0);
  return bits.getFloat64(0);
}

export function tally<K>(counts: Map<K, number>, key: K, times = 1): void {
  counts.set(key, (counts.get(key) ?? 0) + times);
}

/** While a column has few values, a cell costs one look-up, and each value is examined once at the end. */
class ColumnCounter {
  private readonly summary: ColumnSummary;
  private readonly seen?: Seen;
  private dictionary?: Dictionary;
  private blockPatterns?: BlockPatterns;
  /** By their numbers in the dictionary: cells of blocks, and how often each came again after it was added. */
  private readonly known: { cell: string; again: number }[] = [];

  constructor(
    readonly column: ColumnBaseline,
    readonly at: number,
  ) {
    this.seen = column.key && new Seen();
    this.summary = {
      blanks: 0,
      values: new Map(),
      placeholders: 0,
      bins: new Map(),
      least: Number.POSITIVE_INFINITY,
      greatest: Number.NEGATIVE_INFINITY,
      fractions: 0,
      patterns: column.patterns && new Map(),
      repeats: 0,
    };
  }

  add(cell: string, searched: boolean): void {
    const { summary } = this;
    if (cell === '') {
      summary.blanks++;
      return;
    }
    if (searched && this.seen?.repeats([cell])) summary.repeats++;
    const { values } = summary;
    const times = values?.get(cell);
    if (times) values?.set(cell, times + 1);
    // A copy, because a slice would keep its whole chunk of the file in memory.
    else if (values && values.size < MOST_VALUES && cell.length <= LONGEST_VALUE) values.set(` ${cell}`.slice(1), 1);
    else {
      if (values) this.examineValues().values = undefined;
      this.examine(cell, 1);
    }
  }

  /** `searched` is the number of its rows in which repeats count. */
  addBlock(block: Block, searched: number): void {
    const { summary, known } = this;
    const { codes, starts, ends, width, length } = block;
    const dates = this.column.holds === 'dates';
    this.dictionary ??= new Dictionary(width);
    summary.repeats += this.seen?.countRepeats(block, searched, this.at) ?? 0;
    for (let index = this.at; index < length * width; index += width) {
      const from = starts[index] as number;
      const to = ends[index] as number;
      if (from === to) {
        summary.blanks++;
        continue;
      }
      if (!summary.values && this.measureInPlace(block, index)) continue;
      // With the values given up, only the day of a date matters.
      const entry = this.dictionary.find(codes, from, dates && !summary.values ? Math.min(to, from + 10) : to);
      if (entry >= 0 && entry < known.length) {
        (known[entry] as { again: number }).again++;
        continue;
      }
      const cell = cellAt(block, index);
      this.add(cell, false);
      if (entry >= 0) known.push({ cell: ` ${cell}`.slice(1), again: 0 });
    }
  }

  /** What `examine` does, if that needs no string. */
  private measureInPlace(block: Block, index: number): boolean {
    const { holds } = this.column;
    if (holds === 'numbers') {
      const value = numberAt(block, index);
      if (Number.isNaN(value)) return false;
      this.measure(value, 1);
      return true;
    }
    const from = block.starts[index] as number;
    const to = block.ends[index] as number;
    const last = block.codes[to - 1] as number;
    // No placeholder ends in a digit.
    if (holds !== 'text' || (to - from <= LONGEST_PLACEHOLDER && (last < 48 || last > 57))) return false;
    this.measure(to - from, 1);
    if (!this.summary.patterns) return true;
    this.blockPatterns ??= new BlockPatterns(block.width);
    this.countPattern(this.blockPatterns.of(block.codes, from, to) ?? patternOf(cellAt(block, index)), 1);
    return true;
  }

  finish(): ColumnSummary {
    const { values } = this.summary;
    for (const { cell, again } of this.known)
      if (values) tally(values, cell, again);
      else if (again > 0) this.examine(cell, again);
    return this.examineValues();
  }

  private examineValues(): ColumnSummary {
    for (const [cell, times] of this.summary.values ?? []) this.examine(cell, times);
    return this.summary;
  }

  private examine(cell: string, times: number): void {
    const { summary } = this;
    const { holds } = this.column;
    const value = holds === 'numbers' ? Number(cell) : holds === 'dates' ? yearOf(cell) : cell.length;
    if (holds === 'numbers' ? !Number.isFinite(value) : isPlaceholder(holds, cell)) {
      summary.placeholders += times;
      return;
    }
    this.measure(value, times);
    if (holds === 'text' && summary.patterns) this.countPattern(patternOf(cell), times);
  }

  private countPattern(pattern: string, times: number): void {
    const { patterns } = this.summary;
    if (patterns) tally(patterns, pattern, times);
    if (patterns && patterns.size > MOST_PATTERNS) this.summary.patterns = undefined;
  }

  private measure(value: number, times: number): void {
    const { summary } = this;
    const { holds } = this.column;
    if (value < summary.least) summary.least = value;
    if (value > summary.greatest) summary.greatest = value;
    if (!Number.isInteger(value)) summary.fractions += times;
    if (holds !== 'text') tally(summary.bins, holds === 'numbers' ? binOf(value) : value, times);
  }
}

export class Summariser {
  private readonly counters: ColumnCounter[];
  private readonly seen = new Seen();
  private rows = 0;
  private repeatedRows = 0;

  constructor(
    private readonly names: string[],
    watched: ColumnBaseline[],
  ) {
    this.counters = watched
      .map((column) => new ColumnCounter(column, names.indexOf(column.name)))
      .filter(({ at }) => at >= 0);
  }

  add(rows: Piece): void {
    if (isBlock(rows)) {
      const searched = Math.max(0, Math.min(rows.length, ROWS_SEARCHED_FOR_REPEATS - this.rows));
      this.rows += rows.length;
      this.repeatedRows += this.seen.countRepeats(rows, searched);
      for (const counter of this.counters) counter.addBlock(rows, searched);
      return;
    }
    for (const { cells } of rows) {
      const searched = this.rows++ < ROWS_SEARCHED_FOR_REPEATS;
      if (searched && this.seen.repeats(cells)) this.repeatedRows++;
      for (const counter of this.counters) counter.add(cells[counter.at] as string, searched);
    }
  }

  /** Call it once. */
  finish(): TableSummary {
    const columns = new Map(this.counters.map((counter) => [counter.column.name, counter.finish()]));
    return { names: this.names, rows: this.rows, repeatedRows: this.repeatedRows, columns };
  }
}

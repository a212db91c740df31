// The summary of a table. Every figure is an exact count, least or greatest over canonical cells, and only the repeats of
// a very long table depend on the order of its rows. So rows, blocks and ranges give the very same summary.
import type { ColumnBaseline } from '../../common/contracts/baseline.js';

export const MOST_VALUES = 1000;
export const LONGEST_VALUE = 1000;
export const MOST_PATTERNS = 100;

/** In lower case. */
const PLACEHOLDER_WORDS = new Set(
  '? ?? ??? - -- --- – — . na n/a n.a. #n/a <na> nan nat null (null) none nil \\n missing unknown undefined tbd xxx #value! #ref!'.split(
    ' ',
  ),
);
export const LONGEST_PLACEHOLDER = 9;
const PLACEHOLDER_DATES = new Set(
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

/** The summary of no cells. */
export function emptySummary(column: ColumnBaseline): ColumnSummary {
  return {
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

function joined<K>(counts?: Map<K, number>, more?: Map<K, number>, most = Number.POSITIVE_INFINITY): typeof counts {
  if (!counts || !more) return undefined;
  for (const [key, times] of more) tally(counts, key, times);
  return counts.size > most ? undefined : counts;
}

/** Adds the summary of the cells that come `next`, but for their repeats. */
export function extend(summary: ColumnSummary, next: ColumnSummary): void {
  for (const name of ['blanks', 'placeholders', 'fractions'] as const) summary[name] += next[name];
  if (next.least < summary.least) summary.least = next.least;
  if (next.greatest > summary.greatest) summary.greatest = next.greatest;
  joined(summary.bins, next.bins);
  summary.values = joined(summary.values, next.values, MOST_VALUES);
  summary.patterns = joined(summary.patterns, next.patterns, MOST_PATTERNS);
}

// What kind of column each is, from its name, its first rows and the script. The counts come later, from a summary.
import type { ColumnBaseline } from '../../common/contracts/baseline.js';
import type { ContractColumn } from '../../common/contracts/tables.js';
import type { Comparison } from '../analysis/index.js';
import { ENOUGH } from './chance.js';
import { hashValue, isLabel } from './secrecy.js';
import { tally } from './summary.js';

/** `customerID` is `customer id`. */
function wordsOf(name: string): string {
  return name
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .replace(/[^\p{L}\p{N}#]+/gu, ' ')
    .trim()
    .toLowerCase();
}

const ID = /(^| )(id|uuid|guid|key|no|nr|num|number|ref|reference|sku|iban|ssn|phone|zip|serial|#)$|^id |nummer$/;
const OWN_ID = /^(id|uuid|guid|key|row id|record id)$/;
const CALENDAR = /(?<! per)(^| )(year|yr|month|week|quarter|day|period|season|date|timestamp|version|batch)$/;
const PERIOD =
  /^((jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\p{L}{0,6}[ .-]*\d*|(fy ?)?(19|20)\d\d([ /-]?[qwhm]?\d{1,4})?|[qwh]\d\d?([ /-]\d{2,4})?)$/iu;
const PEOPLE = 'customer|client|user|employee|patient|person|payee|contact|owner|author|first|last|full';
const WRITTEN = 'surname|email|address|comment|note|description|memo|remark|message|text|feedback|subject';
const PERSONAL = new RegExp(`^name$|(^| )((${PEOPLE}) ?(name)?|${WRITTEN})s?$`);

/** Its values are names or words that people wrote, however often each comes. */
export const isPersonal = (name: string): boolean => PERSONAL.test(wordsOf(name));

/** It says what the numbers beside it mean. */
export const isUnit = (name: string): boolean => /(^| )(units?|uom|currency|ccy)( code)?$/.test(wordsOf(name));

function countsOf<T>(items: T[]): Map<T, number> {
  const counts = new Map<T, number>();
  for (const item of items) tally(counts, item);
  return counts;
}

/** Whether neighbours are equal much more often than they would be in shuffled rows. */
function comesInRuns(cells: string[]): boolean {
  const n = cells.length;
  const same = [...countsOf(cells).values()].reduce((sum, count) => sum + (count * (count - 1)) / n, 0);
  const expected = n - 1 - same;
  const changes = cells.filter((cell, at) => at > 0 && cell !== cells[at - 1]).length;
  return changes < 0.7 * expected && expected - changes > 1.5 * Math.sqrt(expected);
}

/** Whether a number's rank follows from that of the row before, or from its place in the file. */
function trends(values: number[]): boolean {
  const n = values.length;
  const counts = countsOf(values);
  const rankOf = new Map<number, number>();
  let below = 0;
  for (const [value, count] of [...counts].sort(([a], [b]) => a - b)) {
    rankOf.set(value, below + (count - n) / 2);
    below += count;
  }
  const ranks = values.map((value) => rankOf.get(value) as number);
  const sum = (term: (rank: number, at: number) => number): number =>
    ranks.reduce((total, rank, at) => total + term(rank, at), 0);
  const variance = sum((rank) => rank * rank);
  const withPrevious = sum((rank, at) => rank * (ranks[at - 1] ?? 0)) / variance;
  const withPlace = sum((rank, at) => rank * (at - (n - 1) / 2)) / Math.sqrt((variance * n * (n * n - 1)) / 12);
  return Math.max(withPrevious, Math.abs(withPlace)) > Math.max(0.2, 2.8 / Math.sqrt(n));
}

/** Whether each third of the column goes through most of its range, as the hours of a day do. */
function cycles(values: number[]): boolean {
  const spanOf = (some: number[]): number => Math.max(...some) - Math.min(...some);
  const third = Math.floor(values.length / 3);
  return (
    third >= 5 && [0, 1, 2].every((at) => spanOf(values.slice(at * third, (at + 1) * third)) >= 0.85 * spanOf(values))
  );
}

/** Whether codes or whole numbers lie so close together that drawing them by chance would have given a repeat. */
function isDense(cells: string[]): boolean {
  const numbers = cells.map((cell) => Number(/^\D*(\d+)$|\D(\d+)$/.exec(cell)?.slice(1).join('')));
  return cells.length ** 2 / 2 > 4 * (Math.max(...numbers) - Math.min(...numbers) + 1);
}

function keyOf({ name, type }: ContractColumn, cells: string[], first: boolean): ColumnBaseline['key'] {
  if (!['int', 'bigint', 'str'].includes(type) || cells.length < 3 || new Set(cells).size < cells.length)
    return undefined;
  const words = wordsOf(name);
  const dense = isDense(cells);
  if (OWN_ID.test(words) || (ID.test(words) && (dense || (first && cells.length >= ENOUGH)))) return 'sure';
  const codes =
    type === 'str' && cells.every((cell) => /^(?=.*[\d@])[\p{L}\d_.@-]+$/u.test(cell) && !PERIOD.test(cell));
  if (dense && codes) return 'sure';
  return ID.test(words) || dense || codes ? 'likely' : undefined;
}

function moves(name: string, holds: ColumnBaseline['holds'], cells: string[]): boolean {
  if (CALENDAR.test(wordsOf(name)) || comesInRuns(cells)) return true;
  if (holds === 'text') return cells.length > 0 && cells.every((cell) => PERIOD.test(cell));
  const values = cells.map(Number).filter(Number.isFinite);
  const [least, greatest] = [Math.min(...values), Math.max(...values)];
  // Years, stamps such as 20240131, and serial numbers are large whole numbers in a narrow band.
  return (
    (least >= 1900 && greatest < 1.05 * least && values.every(Number.isInteger)) || (trends(values) && !cycles(values))
  );
}

/** A column's baseline before any file is counted. `cells` are its first ones, and `first` says that it is leftmost. */
export function outlineColumn(column: ContractColumn, cells: string[], first: boolean): ColumnBaseline {
  const { name, type } = column;
  const holds = ['int', 'bigint', 'float'].includes(type)
    ? 'numbers'
    : type === 'date' || type === 'datetime'
      ? 'dates'
      : 'text';
  const filled = cells.filter(Boolean);
  const key = keyOf(column, filled, first);
  const id = key !== undefined || type === 'bigint' || (type !== 'float' && ID.test(wordsOf(name)));
  return {
    name,
    holds,
    ...(id && { id }),
    ...(key && { key }),
    ...(holds !== 'dates' && moves(name, holds, filled) && { moves: true }),
    filled: 0,
    shares: {},
    ...(type === 'str' && { patterns: {} }),
  };
}

/** The column, with the values that the script compares it with now. */
export function withComparisons(column: ColumnBaseline, comparisons: Comparison[], privacy: boolean): ColumnBaseline {
  const { compared: _, ignoresCase: __, ...rest } = column;
  const own = comparisons.filter((comparison) => comparison.column === column.name && comparison.value !== '');
  if (own.length === 0 || column.holds === 'dates') return rest;
  const values = [...new Set(own.map(({ value }) => String(value)))];
  return {
    ...rest,
    compared: values.map((value) => (!privacy && isLabel(value) ? value : hashValue(column.name, value))),
    ...(own.every(({ ignoresCase }) => ignoresCase) && { ignoresCase: true }),
  };
}

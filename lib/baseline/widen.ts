// Adds what one more ordinary file showed to a baseline.
import {
  type Baseline,
  type ColumnBaseline,
  type Figure,
  type Numbers,
  SHARES,
  type Share,
  type Spread,
  type TableBaseline,
} from '../../common/contracts/baseline.js';
import { ENOUGH } from './chance.js';
import { shiftedValue } from './judge-values.js';
import { MOST_KEPT, MOST_PATTERNS_KEPT } from './learn.js';
import { greater, hashValue, isHash, lesser, unseal } from './secrecy.js';

/**
 * An `accepted` file becomes ordinary in every respect. One that is only `learned` from adds evidence, but does not
 * raise the highest share of blanks and the like, so a slow decay is still flagged in the end.
 */
export type Widening = 'accepted' | 'learned';

const MOST_SETTINGS = 50;

function both<T>(a: T | undefined, b: T | undefined, join: (a: T, b: T) => T): T | undefined {
  return a === undefined || b === undefined ? (a ?? b) : join(a, b);
}

function joinRecords<T>(
  a: Partial<Record<string, T>>,
  b: Partial<Record<string, T>>,
  join: (a: T, b: T) => T,
): Record<string, T> {
  const [left, right] = [new Map(Object.entries(a)), new Map(Object.entries(b))];
  const keys = [...new Set([...left.keys(), ...right.keys()])].sort();
  return Object.fromEntries(keys.map((key) => [key, both(left.get(key), right.get(key), join) as T]));
}

const add = (a: number, b: number): number => a + b;

function widenShare(a: Share | undefined, b: Share | undefined, how: Widening): Share {
  const most = Math.max(a?.most ?? 0, how === 'accepted' ? (b?.most ?? 0) : 0);
  return { count: (a?.count ?? 0) + (b?.count ?? 0), most };
}

/** The least of two sizes, of which 0 stands for none. */
const lesserSize = (a: Figure, b: Figure): Figure => (unseal(a) && unseal(b) ? lesser(a, b) : greater(a, b));

/** `weight` is the new file's share of all the cells. The median of a few cells is not `typical` of anything. */
function widenNumbers(a: Numbers, b: Numbers, weight: number, typical: boolean): Numbers {
  const between = (x: Figure, y: Figure): Figure =>
    typeof x === 'number' && typeof y === 'number'
      ? Number((x + (y - x) * weight).toPrecision(6))
      : weight > 0.5
        ? y
        : x;
  return {
    low: lesser(a.low, b.low),
    p10: between(a.p10, b.p10),
    median: between(a.median, b.median),
    p90: between(a.p90, b.p90),
    high: greater(a.high, b.high),
    leastTypical: typical ? lesserSize(a.leastTypical, b.leastTypical) : a.leastTypical,
    mostTypical: typical ? greater(a.mostTypical, b.mostTypical) : a.mostTypical,
  };
}

/** A column's values, readable wherever the other column can read them. */
function valuesBeside({ name, values = {} }: ColumnBaseline, other: ColumnBaseline): Record<string, number> {
  const readable = Object.keys(other.values ?? {}).filter((key) => !isHash(key));
  const byHash = new Map(readable.map((value) => [hashValue(name, value), value]));
  return Object.fromEntries(Object.entries(values).map(([key, count]) => [byHash.get(key) ?? key, count]));
}

function widenValues(a: ColumnBaseline, b: ColumnBaseline, how: Widening): Partial<ColumnBaseline> {
  const [left, right] = [valuesBeside(a, b), valuesBeside(b, a)];
  const values = joinRecords(left, right, add);
  const whole = a.values && b.values && !a.open && !b.open && Object.keys(values).length <= MOST_KEPT[a.holds];
  if (!whole) {
    const searched = b.compared && a.holds === 'text' && (a.values ?? b.values);
    return searched ? { values, open: true } : { values: undefined, open: undefined };
  }
  // The file must pass beside the pooled counts, at the loosest chance that any table is judged by.
  const pooled = { ...a, values, filled: a.filled + b.filled };
  const shifted = (usual: ColumnBaseline, counts: Record<string, number>, filled: number): boolean =>
    how === 'accepted' && shiftedValue(usual, new Map(Object.entries(counts)), filled, 0.01) !== undefined;
  return {
    values,
    varies: a.varies || shifted(pooled, right, b.filled) || shifted(pooled, left, a.filled) || undefined,
  };
}

function widenColumn(a: ColumnBaseline, b: ColumnBaseline, how: Widening): ColumnBaseline {
  const filled = a.filled + b.filled;
  const shares = SHARES.map((name) => [name, widenShare(a.shares[name], b.shares[name], how)] as const);
  const patterns = a.patterns && b.patterns && joinRecords(a.patterns, b.patterns, add);
  const typical = how === 'accepted' || b.filled >= ENOUGH || a.filled < ENOUGH;
  return {
    ...a,
    key: b.key && a.key,
    compared: b.compared,
    ignoresCase: b.ignoresCase,
    filled,
    shares: Object.fromEntries(shares.filter(([, { count }]) => count > 0)),
    ...widenValues(a, b, how),
    patterns: patterns && Object.keys(patterns).length <= MOST_PATTERNS_KEPT ? patterns : undefined,
    length: b.filled === 0 || a.length === b.length ? a.length : undefined,
    numbers: both(a.numbers, b.numbers, (x, y) => widenNumbers(x, y, b.filled / filled, typical)),
    years: both(a.years, b.years, greater),
  };
}

function widenTable(a: TableBaseline, b: TableBaseline, how: Widening): TableBaseline {
  const columns = new Map(a.columns.map((column) => [column.name, column]));
  for (const column of b.columns) {
    const known = columns.get(column.name);
    columns.set(column.name, known?.holds === column.holds ? widenColumn(known, column, how) : column);
  }
  // A schedule's files may shrink to half of what was accepted, but not step by step to nothing.
  const mean = (a.rows + b.rows) / (a.files + b.files);
  const fewest = how === 'accepted' ? b.fewestRows : Math.max(b.fewestRows, Math.floor(mean / 2));
  return {
    files: a.files + b.files,
    rows: a.rows + b.rows,
    fewestRows: Math.min(a.fewestRows, fewest),
    repeatedRows: widenShare(a.repeatedRows, b.repeatedRows, how),
    columns: [...columns.values()],
  };
}

function widenSpread(a: Spread, b: Spread): Spread {
  return {
    ...a,
    ...b,
    low: lesserSize(a.low, b.low),
    high: greater(a.high, b.high),
    lowRate: lesserSize(a.lowRate, b.lowRate),
    highRate: greater(a.highRate, b.highRate),
  };
}

export function widen(usual: Baseline | undefined, seen: Baseline, how: Widening): Baseline {
  if (!usual) return seen;
  const settings = [...new Set([...(usual.settings ?? []), ...(seen.settings ?? [])])].slice(-MOST_SETTINGS);
  const widened: Baseline = {
    tables: joinRecords(usual.tables, seen.tables, (a, b) => widenTable(a, b, how)),
    outputs: joinRecords(usual.outputs, seen.outputs, (a, b) => joinRecords(a, b, widenSpread)),
    settings: settings.length > 0 ? settings : undefined,
  };
  return JSON.parse(JSON.stringify(widened));
}

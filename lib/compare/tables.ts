import type { Json } from '../../common/contracts/values.js';
import { count } from '../../common/text.js';
import { jsonDifferences, parseJson } from './json.js';
import type { Table } from './read-table.js';
import { isNumeric, isSameText, mismatch, plainText, shorten, show } from './scalars.js';

export interface Leniency {
  /** Relative. */
  tolerance: number;
  ignoreRowOrder: boolean;
}

type Row = Json[];
type SameCell = (expected: Json, actual: Json) => boolean;

/** How many cells or rows of one table are spelled out. */
const SHOWN = 5;
/** How many rows, in sorted order, are tried as the partner of a row that has no exact one. */
const WINDOW = 200;

export async function tableDifferences(name: string, expected: Table, actual: Table, how: Leniency): Promise<string[]> {
  // An empty list of row objects names no columns.
  const named = [expected, actual].every((table) => !table.typed || table.columns.length > 0);
  const [wanted, found] = [new Set(expected.columns), new Set(actual.columns)];
  const missing = named ? expected.columns.filter((column) => !found.has(column)) : [];
  const extra = named ? actual.columns.filter((column) => !wanted.has(column)) : [];
  const columns = expected.columns.filter((column) => found.has(column));
  const same: SameCell = (a, b) => isSameCell(a, b, expected.typed && actual.typed, how.tolerance);
  const compare = how.ignoreRowOrder ? inAnyOrder : inOrder;
  const rows = await compare(columns, expected.rows(columns), actual.rows(columns), same);
  return [
    ...(missing.length > 0 ? [`missing columns ${show(missing, 200)}`] : []),
    ...(extra.length > 0 ? [`unexpected columns ${show(extra, 200)}`] : []),
    ...rows,
  ].map((difference) => `${name}: ${difference}`);
}

function isSameCell(a: Json, b: Json, typed: boolean, tolerance: number): boolean {
  if (a === b) return true;
  if (typed) return jsonDifferences('', a, b, tolerance).next().done === true;
  if (!isNested(a) && !isNested(b)) return isSameText(String(a ?? ''), String(b ?? ''), tolerance);
  const nested = (cell: Json): Json => (typeof cell === 'string' ? (parseJson(cell) ?? cell) : cell);
  return isSameCell(nested(a), nested(b), true, tolerance);
}

function isNested(cell: Json): boolean {
  return typeof cell === 'object' && cell !== null;
}

async function inOrder(
  columns: string[],
  expected: AsyncGenerator<Row>,
  actual: AsyncGenerator<Row>,
  same: SameCell,
): Promise<string[]> {
  const shown: string[] = [];
  let [wanted, found, wrong] = [0, 0, 0];
  try {
    for (;;) {
      const a: Row | undefined = (await expected.next()).value;
      const b: Row | undefined = (await actual.next()).value;
      if (!a && !b) break;
      if (a) wanted++;
      if (b) found++;
      if (a && b) {
        columns.forEach((column, i) => {
          if (same(a[i] ?? null, b[i] ?? null) || ++wrong > SHOWN) return;
          shown.push(`row ${found}, column ${show(column)}: ${mismatch(a[i], b[i])}`);
        });
      } else if (Math.abs(wanted - found) === 1) {
        shown.push(`${a ? 'missing' : 'unexpected'} row ${Math.max(wanted, found)}: ${showRow(columns, a ?? b ?? [])}`);
      }
    }
  } finally {
    await Promise.all([expected.return(undefined), actual.return(undefined)]);
  }
  return [...rowCounts(wanted, found), ...shown, ...(wrong > SHOWN ? [`${wrong} cells differ in all`] : [])];
}

async function inAnyOrder(
  columns: string[],
  expected: AsyncGenerator<Row>,
  actual: AsyncGenerator<Row>,
  same: SameCell,
): Promise<string[]> {
  // Rows that are spelled alike cancel out first. Only the rest need a search.
  const surplus = new Map<string, number>();
  const tally = async (rows: AsyncGenerator<Row>, step: number): Promise<number> => {
    let total = 0;
    for await (const row of rows) {
      const key = JSON.stringify(row);
      const left = (surplus.get(key) ?? 0) + step;
      if (left === 0) surplus.delete(key);
      else surplus.set(key, left);
      total++;
    }
    return total;
  };
  const counts = rowCounts(await tally(expected, 1), await tally(actual, -1));
  const groups = new Map<string, { wanted: Row[]; found: Row[] }>();
  for (const [key, left] of surplus) {
    const row = JSON.parse(key) as Row;
    const group = groups.get(labelsOf(row)) ?? { wanted: [], found: [] };
    groups.set(labelsOf(row), group);
    for (let i = 0; i < Math.abs(left); i++) (left > 0 ? group.wanted : group.found).push(row);
  }
  const missing: Row[] = [];
  const passed: Row[] = [];
  for (const { wanted, found } of groups.values()) {
    // From the end, where taking a row out of `found` is cheap.
    found.sort(byNumbers);
    for (const row of wanted.sort(byNumbers).reverse()) {
      while (byNumbers(found.at(-WINDOW / 2) ?? row, row) > 0) passed.push(...found.splice(-1));
      const near = found.slice(-WINDOW);
      const at = near.findLastIndex((other) => row.every((cell, i) => same(cell, other[i] ?? null)));
      if (at < 0) missing.push(row);
      else found.splice(found.length - near.length + at, 1);
    }
  }
  const list = (kind: string, rows: Row[]): string[] => [
    ...rows.slice(0, SHOWN - 2).map((row) => `${kind} row ${showRow(columns, row)}`),
    ...(rows.length > SHOWN - 2 ? [`${rows.length} ${kind} rows in all`] : []),
  ];
  const unexpected = [...passed, ...[...groups.values()].flatMap((group) => group.found)];
  return [...counts, ...list('missing', missing), ...list('unexpected', unexpected)];
}

/** What must be equal in two rows that differ only within the tolerance. */
function labelsOf(row: Row): string {
  const texts = row.map((cell) => (isNested(cell) ? '0' : String(cell ?? '')));
  return JSON.stringify(texts.map((text) => (isNumeric(text) || /^[[{]/.test(text) ? 0 : plainText(text))));
}

function byNumbers(a: Row, b: Row): number {
  for (let i = 0; i < a.length; i++) {
    // Single precision, so that rounding noise in one column leaves the order to the next.
    const order = Math.fround(Number(a[i])) - Math.fround(Number(b[i]));
    if (order) return order;
  }
  return 0;
}

function rowCounts(wanted: number, found: number): string[] {
  return wanted === found ? [] : [`expected ${count(wanted, 'row')}, got ${found}`];
}

function showRow(columns: string[], row: Row): string {
  return shorten(columns.map((column, i) => `${column}=${show(row[i], 40)}`).join(', '), 200);
}

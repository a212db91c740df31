// Headers of two or three rows, in which the names above cover several columns: `Online` over `Units` and `Revenue`.
import { cleanName, nameCounter } from '../names.js';
import type { Reading } from '../reading.js';
import type { Merge, Row } from '../types.js';
import { compare, extent, filled, isText, isYear, looksLikeData } from './columns.js';

/** Each row's name for each column. A name covers its merged cells, or else the blanks after it. */
function spread(rows: Row[], merges: Merge[], width: number): string[][] {
  const tiers = rows.map(({ cells }) => Array.from({ length: width }, (_, at) => cleanName(cells[at] ?? '')));
  const own = merges.filter(({ top }) => rows.slice(0, -1).some(({ line }) => line === top));
  for (const [depth, tier] of tiers.slice(0, -1).entries()) {
    const spans = own.filter(({ top, left, right }) => top === rows[depth]?.line && right > left);
    for (const { left, right } of spans) tier.fill(tier[left] ?? '', left, right + 1);
    for (let at = 1; at < width && spans.length === 0; at++) {
      const sameGroup = tiers.slice(0, depth).every((above) => above[at] === above[at - 1]);
      const hasMembers = tiers.slice(depth + 1).some((below) => below[at] && below[at - 1]);
      if (!tier[at] && sameGroup && hasMembers) tier[at] = tier[at - 1] ?? '';
    }
  }
  return tiers;
}

const isDistinct = (names: string[]): boolean => new Set(names).size === names.length;

/** The joined names of these rows, if the last alone does not name every column once, and together they do. */
function joinedNames(rows: Row[], merges: Merge[]): string[] | undefined {
  const width = Math.max(...rows.map(({ cells }) => extent(cells)));
  const above = rows.slice(0, -1);
  const isGroups = (row: Row): boolean =>
    filled(row) > Number(row.cells[0] !== '') &&
    row.cells.every((cell) => !cell.endsWith(':') && !cell.startsWith('#'));
  if (width > 2000 || !above.every(isGroups) || filled(rows.at(-1) as Row) < 2) return undefined;
  const tiers = spread(rows, merges, width);
  const last = tiers.at(-1) as string[];
  const repeats = !isDistinct(last.filter(Boolean));
  const groups = tiers.slice(0, -1);
  if (!groups.every((tier) => tier.some((name, at) => name !== '' && name === tier[at - 1]))) return undefined;
  // Over names that differ already, a row is a tier only if it names the columns that they leave blank.
  const completes = last.some((name, at) => !name && groups.some((tier) => tier[at]));
  if (!repeats && !(completes && groups.flat().every((name) => !name || isText(name) || isYear(name))))
    return undefined;
  const names = last.map((_, at) => [...new Set(tiers.map((tier) => tier[at]))].filter(Boolean).join(' '));
  return isDistinct(names.filter(Boolean)) ? names : undefined;
}

/** A header of several rows, one of which is `top`. Against a contract it must name more columns than `top` does. */
export function tieredHeader(
  rows: Row[],
  top: number,
  first: number,
  merges: Merge[],
  reading: Reading,
): { from: number; to: number; names: string[] } | undefined {
  const { contract, options, legacy } = reading;
  const named = contract && nameCounter(contract);
  const alone = named?.(rows[top]?.cells ?? []) ?? 0;
  if (alone === contract?.columns.length) return undefined;
  for (const [up, down] of [
    [2, 0],
    [1, 1],
    [0, 2],
    [1, 0],
    [0, 1],
  ] as const) {
    const [from, to] = [top - up, top + down];
    if (from < first || to >= rows.length || (down > 0 && options.skipAfterHeader !== undefined)) continue;
    const names = joinedNames(rows.slice(from, to + 1), merges);
    if (!names) continue;
    const joined = named?.(names) ?? 0;
    if (joined > alone) return { from, to, names };
    if (legacy || alone > 0) continue;
    const { unlike, alike } = compare(rows, to);
    const merged = merges.some((merge) => merge.top === rows[from]?.line && merge.bottom === rows[to]?.line);
    const tiersOnly = rows
      .slice(from, to)
      .every((_, at) => !looksLikeData(rows, from + at) || rows[from + at]?.cells.includes(''));
    if (merged || (unlike > alike && tiersOnly)) return { from, to, names };
  }
  return undefined;
}

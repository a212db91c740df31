// Headers of two or three rows, in which the names above cover several columns: `Online` over `Units` and `Revenue`.
import { cleanName } from '../names.js';
import type { Merge, Row } from '../types.js';
import { extent, filled, isText, isYear } from './columns.js';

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
export function joinedNames(rows: Row[], merges: Merge[]): string[] | undefined {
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

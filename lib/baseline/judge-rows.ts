// The table as a whole: far too few rows, and rows that were sent twice.
import type { TableBaseline } from '../../common/contracts/baseline.js';
import type { Row } from '../tables/index.js';
import { chanceOf, ENOUGH } from './chance.js';
import { type TableSummary, tally } from './summary.js';

const HEAD_ROWS = 2000;

export async function headOf(batches: AsyncIterable<Row[]>): Promise<string[][]> {
  const head: string[][] = [];
  for await (const rows of batches) {
    for (const { cells } of rows.slice(0, HEAD_ROWS - head.length)) head.push(cells);
    if (head.length === HEAD_ROWS) break;
  }
  return head;
}

export function hasFewRows({ fewestRows }: TableBaseline, { rows }: TableSummary): boolean {
  return rows === 0 ? fewestRows > 0 : fewestRows >= ENOUGH && rows < fewestRows / 8;
}

/** For each column, how many pairs of rows that differ somewhere agree in it, and how many such pairs there are. */
function agreements(head: string[][]): { agreeing: number[]; pairs: number } {
  const distinct = [...new Map(head.map((cells) => [JSON.stringify(cells), cells])).values()];
  const pairs = distinct.length * (distinct.length - 1);
  const agreeing = (distinct[0] ?? []).map((_, at) => {
    const counts = new Map<string, number>();
    for (const cells of distinct) tally(counts, cells[at] as string);
    return [...counts.values()].reduce((sum, count) => sum + count * (count - 1), 0);
  });
  return { agreeing, pairs };
}

/** Rows of a few short columns repeat by chance, and the more so in a long file. */
export async function hasRepeatedRows(
  usual: TableBaseline,
  { rows, repeatedRows }: TableSummary,
  batches: () => AsyncIterable<Row[]>,
  rare: number,
): Promise<boolean> {
  const share = repeatedRows / rows;
  const exceeds = (expected: number): boolean => share > Math.min(2 * expected + 0.005, (1 + 1.5 * expected) / 2.5);
  const grown = (count: number): number =>
    Math.min(1, (count / usual.rows) * Math.max(1, (rows * usual.files) / usual.rows));
  const before = Math.max(usual.repeatedRows.most, grown(usual.repeatedRows.count));
  if (repeatedRows < 2 || usual.rows === 0 || !exceeds(before)) return false;
  const { agreeing, pairs } = agreements(await headOf(batches()));
  const chances = agreeing.map((count) => (pairs > 0 ? (count || 1) / pairs : 0));
  const byChance = Math.min(1, (rows / 2) * chances.reduce((product, chance) => product * chance, 1));
  if (!exceeds(byChance)) return false;
  // With a column that tells every row apart, no row can equal another by chance.
  if (agreeing.includes(0) && before === 0 && rows - repeatedRows >= 5) return true;
  const expected = Math.max(byChance, grown(usual.repeatedRows.count + 1));
  return chanceOf(repeatedRows, rows, expected * usual.rows, usual.rows) < rare;
}

// What a baseline can tell about mappings: which column some cells belong to, and which values a column is known to have.
import type { ColumnBaseline } from '../../common/contracts/baseline.js';
import type { Mapping } from '../../common/contracts/tables.js';
import { isClosed } from './judge-values.js';
import { keyOf, valueOfCell } from './known-values.js';
import { patternOf } from './patterns.js';
import { boundsOf } from './secrecy.js';
import { casesOf } from './spelling.js';

const shareOf = (cells: string[], test: (cell: string) => boolean): number => cells.filter(test).length / cells.length;

/** By their typical size: 0.6 for the usual one, and 0 for a third of it or thrice as much. */
function likenessOfNumbers({ numbers }: ColumnBaseline, cells: string[]): number {
  const sizes = cells.map((cell) => Math.abs(Number(cell))).filter((size) => size > 0);
  const typical = sizes.sort((a, b) => a - b)[sizes.length >> 1];
  if (!numbers || !typical) return 0;
  const [[least], [, most]] = [boundsOf(numbers.leastTypical), boundsOf(numbers.mostTypical)];
  if (!(least > 0)) return 0;
  const factor = Math.max(1, least / typical, typical / most);
  return 0.6 * Math.max(-1, 1 - Math.log(factor) / Math.log(3));
}

function likenessOfText(usual: ColumnBaseline, cells: string[]): number {
  const known = shareOf(cells, (cell) => [cell, ...casesOf(cell)].some((value) => keyOf(usual, value)));
  if (known > 0) return 0.2 + 0.8 * known;
  const { patterns } = usual;
  const alike = patterns ? shareOf(cells, (cell) => Object.hasOwn(patterns, patternOf(cell))) : 0.5;
  // Any word has the pattern `A`, so that it can only speak against a column.
  const byPattern = Math.min(alike - 0.5, patterns?.A ? 0 : 1);
  // A vendor who translates the header may translate the values too.
  return byPattern - (isClosed(usual) ? 0.25 : 0);
}

/** How much cells that are not blank look like a column's, from -1 to 1. It is 0 where the baseline cannot tell. */
export function likenessOf(usual: ColumnBaseline, cells: string[]): number {
  if (cells.length === 0 || usual.holds === 'dates') return 0;
  if (usual.holds === 'text') return likenessOfText(usual, cells);
  const known = isClosed(usual) ? shareOf(cells, (cell) => keyOf(usual, valueOfCell(usual, cell)) !== undefined) : 0;
  return likenessOfNumbers(usual, cells) + 0.4 * known;
}

/** The column's baseline, had its mappings been there when it was learned. */
export function withValuesMapped(usual: ColumnBaseline, mappings: Mapping[] = []): ColumnBaseline {
  let { values } = usual;
  for (const { column, from, to } of mappings) {
    const old = column === usual.name ? keyOf(usual, from) : undefined;
    if (!values || old === undefined) continue;
    const { [old]: moved = 0, ...others } = values;
    const key = to && keyOf(usual, to);
    values = key ? { ...others, [key]: (others[key] ?? 0) + moved } : others;
  }
  return values === usual.values ? usual : { ...usual, values };
}

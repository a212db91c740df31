import type { ColumnBaseline } from '../../common/contracts/baseline.js';
import { hashValue, isHash } from './secrecy.js';
import type { ColumnSummary } from './summary.js';

/** The key under which `values` counts a value, if it does. */
export function keyOf(
  { name, values = {} }: Pick<ColumnBaseline, 'name' | 'values'>,
  value: string,
): string | undefined {
  if (!isHash(value) && Object.hasOwn(values, value)) return value;
  const hash = hashValue(name, value);
  return Object.hasOwn(values, hash) ? hash : undefined;
}

/** `1.0` and `1` are one value. */
export function valueOfCell({ holds }: ColumnBaseline, cell: string): string {
  return holds === 'numbers' ? String(Number(cell)) : cell;
}

export function valuesIn(column: ColumnBaseline, { values }: ColumnSummary): Map<string, number> | undefined {
  if (!values) return undefined;
  const counts = new Map<string, number>();
  for (const cell of [...values.keys()].sort()) {
    const value = valueOfCell(column, cell);
    counts.set(value, (counts.get(value) ?? 0) + (values.get(cell) as number));
  }
  return counts;
}

/** The values that the script compares a column with. Those kept as hashes are found again in its source. */
export function comparedValues({ name, compared = [] }: ColumnBaseline, source: string): string[] {
  if (!compared.some(isHash)) return compared;
  const literals = [/"([^"\n]*)(?=")/g, /'([^'\n]*)(?=')/g, /(-?\d+(?:\.\d+)?)/g].flatMap((pattern) =>
    [...source.matchAll(pattern)].map(([, literal]) => literal as string),
  );
  const hidden = [...new Set(literals)].filter((literal) => compared.includes(hashValue(name, literal)));
  return [...compared.filter((key) => !isHash(key)), ...hidden];
}

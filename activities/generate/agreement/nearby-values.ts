// Other values for a scalar input. The best come from the data: `>` and `>=` differ only on a value that is in it.

import type { Field, Value } from '../../../common/contracts/values.js';
import { instantOf, isNumeric } from '../../../lib/compare/index.js';

export interface Column {
  name: string;
  cells: string[];
}

const DAY = 86_400_000;

function wordsOf(name: string): string[] {
  return name.toLowerCase().match(/\p{L}{3,}/gu) ?? [];
}

/** The columns that the input is named after, or else all of them. */
function related(name: string, columns: Column[]): Column[] {
  const named = columns.filter((column) => wordsOf(column.name).some((word) => wordsOf(name).includes(word)));
  return named.length > 0 ? named : columns;
}

function nearest(value: number, candidates: number[]): number[] {
  const others = [...new Set(candidates)].filter(
    (other) => other !== value && Math.sign(other) * Math.sign(value) >= 0,
  );
  return others.sort((a, b) => Math.abs(a - value) - Math.abs(b - value)).slice(0, 2);
}

export function nearbyValues(name: string, { type }: Field, value: Value | undefined, columns: Column[]): Value[] {
  const cells = related(name, columns).flatMap((column) => column.cells);
  if (typeof value === 'boolean' && type === 'bool') return [!value];
  if (typeof value === 'number' && (type === 'int' || type === 'float' || type === 'timedelta')) {
    const numbers = cells.filter(isNumeric).map(Number);
    // A share stays a share.
    const fits = (number: number): boolean =>
      type === 'int' ? Number.isSafeInteger(number) && number !== 0 : value <= 0 || value >= 1 || number < 1;
    const own = type === 'int' ? [value + 1, Math.ceil(value / 2)] : [value / 2];
    return [...new Set([...nearest(value, numbers.filter(fits)), ...own])].filter((other) => other !== value);
  }
  if (typeof value === 'string' && type === 'datetime') {
    const instants = cells.flatMap((cell) => instantOf(cell) ?? []).map((instant) => Date.parse(instant));
    const now = Date.parse(value);
    return [...nearest(now, instants), now + DAY].filter(Number.isFinite).map((time) => new Date(time).toISOString());
  }
  if (typeof value === 'string' && type === 'str') {
    const holder = columns.find((column) => column.cells.includes(value));
    return [...new Set(holder?.cells)].filter((other) => other !== value && other !== '').slice(0, 2);
  }
  return [];
}

import type { Example } from '../types.js';

/** How many lines and data rows are above a range. */
export interface Offset {
  lines: number;
  rows: number;
}

/** An example from a range, at its place in the whole table. */
export function moved<T extends Example | undefined>(example: T, { lines, rows }: Offset): T {
  return example && { ...example, line: example.line + lines, row: example.row + rows };
}

// Tells the rows of a body that hold no data.
import type { Block } from '../../blocks/index.js';
import type { Row } from '../types.js';
import { extent } from './columns.js';

/** A line that is drawn with characters, as under a header, or the fence around a table copied from a page. */
export function isRule(cells: string[]): boolean {
  const first = cells[0]?.[0];
  if (first !== undefined && first !== '-' && first !== '=' && first !== '`') return false;
  return cells.every((cell) => /^(?:-*|={2,}|`{3,})$/.test(cell));
}

/** Whether a row has a cell that ends as no cell of an empty row or of a rule does. */
export function hasValue({ codes, starts, ends, width }: Block, row: number): boolean {
  for (let index = row * width; index < (row + 1) * width; index++) {
    const last = codes[(ends[index] as number) - 1];
    if (ends[index] !== starts[index] && last !== 45 && last !== 61 && last !== 96) return true;
  }
  return false;
}

export const repeats = (cells: string[], header?: Row): boolean =>
  cells[0] === header?.cells[0] &&
  cells.every((cell, at) => cell === header?.cells[at]) &&
  extent(cells) === extent(header?.cells ?? []);

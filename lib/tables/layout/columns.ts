// What a table's first rows say of its columns, against which an odd row shows.

import { parseAmount } from '../cells/amounts.js';
import { type Family, familyOf, Kind } from '../cells/kinds.js';
import { kindOf } from '../cells/tally.js';
import type { Row } from '../types.js';

export const filled = (row: Row): number => row.cells.filter((cell) => cell !== '').length;
export const extent = (cells: string[]): number => cells.findLastIndex((cell) => cell !== '') + 1;
export const isYear = (cell = ''): boolean => /^(?:19|20)\d\d$/.test(cell);
export const textOf = ({ cells }: Row): string => cells.filter(Boolean).join(' ');

/** The kind of a cell, where money and percentages are numbers. */
export function valueKind(cell = ''): number {
  const kind = kindOf(cell);
  const amount = kind === Kind.text && cell.length < 40 && parseAmount(cell);
  return amount ? kindOf(amount.number) : kind;
}

export const isText = (cell = ''): boolean => valueKind(cell) === Kind.text;
export const isValue = (cell = ''): boolean => familyOf(valueKind(cell)) !== undefined;

/** A row with one cell of text, in a wider table. */
export function isCaption(row: Row, width: number): boolean {
  return width > 1 && filled(row) === 1 && isText(textOf(row));
}

/** The family of each column in which every value of these rows has the same one. */
export function familiesOf(rows: Row[], width: number): (Family | undefined)[] {
  return Array.from({ length: Math.min(width, 200) }, (_, at) => {
    const kinds = rows.map(({ cells }) => valueKind(cells[at])).filter((kind) => kind > Kind.missing);
    const families = new Set(kinds.map(familyOf));
    return families.size === 1 ? [...families][0] : undefined;
  });
}

// What a table's first rows say of its columns, against which an odd row shows.

import { parseAmount } from '../cells/amounts.js';
import { kindOf } from '../cells/kind-of.js';
import { type Family, familyOf, Kind } from '../cells/kinds.js';
import { hasContent } from '../formats/dialect.js';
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

function familyBelow(rows: Row[], at: number): Family | undefined {
  const kinds = rows.map((row) => valueKind(row.cells[at])).filter((kind) => kind > Kind.missing);
  const family = familyOf(kinds.at(-1) ?? Kind.text) ?? familyOf(kinds[0] ?? Kind.text);
  return kinds.filter((kind) => familyOf(kind) === family).length > kinds.length / 2 ? family : undefined;
}

/** How many of a row's cells differ in kind from the column below, and how many are numbers or dates like it. */
export function compare(rows: Row[], index: number): { unlike: number; alike: number } {
  const below = rows.slice(index + 1, index + 30).filter(hasContent);
  const result = { unlike: 0, alike: 0 };
  for (const [at, cell] of (rows[index]?.cells ?? []).slice(0, 200).entries()) {
    const kind = valueKind(cell);
    if (kind <= Kind.missing) continue;
    const family = below.length > 0 ? familyBelow(below, at) : familyOf(kind);
    if (!family) continue;
    const yearAboveOthers = isYear(cell) && below.length > 0 && !below.some((row) => isYear(row.cells[at]));
    result[familyOf(kind) !== family || yearAboveOthers ? 'unlike' : 'alike']++;
  }
  return result;
}

export function looksLikeData(rows: Row[], index: number): boolean {
  const { unlike, alike } = compare(rows, index);
  return alike > 0 && unlike === 0;
}

export const hasData = (rows: Row[], from: number, to: number): boolean =>
  rows.slice(from, to).some((row, at) => filled(row) > 1 && looksLikeData(rows, from + at));

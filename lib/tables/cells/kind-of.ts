// The kind of one cell, whatever its column holds.
import { unwrap } from '../names.js';
import { type DateOrder, isoKind, shortDateKind, spelledDateKind } from './dates.js';
import { familyOf, Kind } from './kinds.js';
import { asciiNumber, plainNumberKind, spelledNumberKind } from './numbers.js';

const MISSING = 'NA N/A n/a na n.a. N.A. #N/A <NA> NaN nan NAN NaT NULL null Null None none nil \\N - -- – — ? .';
const WORDS = new Map<string, number>([
  ...MISSING.split(' ').map((word) => [word, Kind.missing] as const),
  ...['inf', '-inf', 'Inf', '-Inf', 'Infinity', '-Infinity', 'infinity', '-infinity'].map(
    (word) => [word, Kind.infinity] as const,
  ),
  ...['true', 'false'].map((word) => [word, Kind.lowerBool] as const),
  ...['True', 'False'].map((word) => [word, Kind.titleBool] as const),
  ...['TRUE', 'FALSE'].map((word) => [word, Kind.upperBool] as const),
]);
export const LONGEST_WORD = Math.max(...[...WORDS.keys()].map((word) => word.length));

export function canonicalKind(cell: string): number | undefined {
  if (cell === '') return Kind.blank;
  return plainNumberKind(cell) ?? isoKind(cell) ?? (cell.length <= LONGEST_WORD ? WORDS.get(cell) : undefined);
}

export function spelledKind(cell: string, order?: DateOrder): number {
  if (cell.length > 64 || !/\d/.test(cell)) return Kind.text;
  return shortDateKind(cell) ?? spelledNumberKind(cell) ?? spelledDateKind(cell, order) ?? Kind.text;
}

export const bare = (cell: string): string => asciiNumber(unwrap(cell.trim()));
export const isNumber = (cell: string): boolean => familyOf(kindOf(cell)) === 'numbers';

export function kindOf(cell: string): number {
  return canonicalKind(cell) ?? canonicalKind(bare(cell)) ?? spelledKind(bare(cell));
}

export const isMissing = (cell: string): boolean => cell === '' || WORDS.get(cell) === Kind.missing;

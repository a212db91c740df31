import { nameKey, unwrap } from '../../common/column-names.js';
import type { Mapping, TableContract } from '../../common/contracts/tables.js';

export { nameDistance, nameKey, nearestName, unwrap } from '../../common/column-names.js';

/** A name as words in lower case, with one space between them. */
export function wordsOf(name: string): string {
  return name
    .replace(/(?<=\p{Ll})(?=\p{Lu})/gu, ' ')
    .toLowerCase()
    .replace(/(?<=\p{L} ?)#$/u, ' no')
    .replace(/[^\p{L}\d]+/gu, ' ')
    .trim();
}

/** A header cell without what cannot be seen. The joiners stay: some scripts spell with them. */
export function cleanName(name: string): string {
  return unwrap(name)
    .replace(/(?![\u200c\u200d])\p{Cf}|\0/gu, '')
    .replaceAll('\u00a0', ' ')
    .trim()
    .normalize();
}

export const placeholderName = (index: number): string => `column_${index + 1}`;

/** The mappings of names, by key. A refinement may have dropped the column of one, or have made its name a column. */
export function aliasesOf({ columns, mappings = [] }: TableContract): Map<string, Mapping> {
  const holds = ({ from, to, column }: Mapping): boolean =>
    column === undefined &&
    columns.some(({ name }) => name === to) &&
    !columns.some(({ name }) => nameKey(name) === nameKey(from));
  return new Map(mappings.filter(holds).map((mapping) => [nameKey(mapping.from), mapping]));
}

/** Counts how many of a contract's columns a row names. */
export function nameCounter(contract: TableContract): (cells: string[]) => number {
  const keys = contract.columns.map(({ name }) => nameKey(name));
  const aliases = aliasesOf(contract);
  return (cells) => {
    const present = new Set(cells.map((cell) => nameKey(cell.slice(0, 1000))));
    for (const [key, { to }] of aliases) if (present.has(key)) present.add(nameKey(to));
    return keys.filter((key) => present.has(key)).length;
  };
}

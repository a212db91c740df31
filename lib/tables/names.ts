import type { TableContract } from '../../common/contracts/tables.js';

/** `="00123"` and `'00123` are how exports keep a spreadsheet from changing a cell. */
export function unwrap(cell: string): string {
  const first = cell.charCodeAt(0);
  if (first === 39) return /^'[-+]?\d[\d.,]{2,}$/.test(cell) ? cell.slice(1) : cell;
  if (first !== 61) return cell;
  const match = /^=(?:"((?:[^"]|"")*)"|T?\("((?:[^"]|"")*)"\))$/.exec(cell);
  return match ? (match[1] ?? match[2] ?? '').replaceAll('""', '"').trim() : cell;
}

/** A name as words in lower case, with one space between them. */
export function wordsOf(name: string): string {
  return name
    .replace(/(?<=\p{Ll})(?=\p{Lu})/gu, ' ')
    .toLowerCase()
    .replace(/(?<=\p{L} ?)#$/u, ' no')
    .replace(/[^\p{L}\d]+/gu, ' ')
    .trim();
}

/** Equal for names that differ only in case, spacing or invisible characters. */
export function nameKey(name: string): string {
  // Every file's names come here several times, and most are plain.
  if (/^[A-Za-z0-9][\w ]*$/.test(name)) return name.toLowerCase().replace(/[_ ]/g, '');
  const key = unwrap(name)
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_\p{Cf}\p{Cc}]|(?<=\p{L})-(?=\p{L})/gu, '');
  return key || name;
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

/** Counts how many of a contract's columns a row names. */
export function nameCounter(contract: TableContract): (cells: string[]) => number {
  const keys = contract.columns.map(({ name }) => nameKey(name));
  return (cells) => {
    const present = new Set(cells.map((cell) => nameKey(cell.slice(0, 1000))));
    return keys.filter((key) => present.has(key)).length;
  };
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, at) => at);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++)
      next.push(Math.min((row[j] ?? 0) + Number(a[i] !== b[j]), (row[j + 1] ?? 0) + 1, (next[j] ?? 0) + 1));
    row = next;
  }
  return row[b.length] ?? 0;
}

export function nearestName(name: string, candidates: string[]): string | undefined {
  const wanted = nameKey(name).slice(0, 100);
  const distances = candidates.map((candidate) => {
    const key = nameKey(candidate).slice(0, 100);
    const related = key.includes(wanted) || wanted.includes(key);
    return (editDistance(wanted, key) / Math.max(wanted.length, key.length)) * (related ? 0.5 : 1);
  });
  return candidates[distances.indexOf(Math.min(...distances))];
}

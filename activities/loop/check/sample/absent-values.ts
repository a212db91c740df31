// The values that a script compares a column with, and that no cell of the sample has.
import { createReadStream } from 'node:fs';
import type { Comparison } from '../../../../lib/analysis/index.js';
import { parseCsv } from '../../../../lib/tables/index.js';

const MOST_CELLS = 200;

export interface AbsentValue extends Comparison {
  /** The column's different cells, or the first of them. */
  cells: string[];
  /** Whether the column seems to write the same thing in another way: `Active` or `A`, for `active`. */
  writtenOtherwise: boolean;
}

const letters = (text: string): string => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

function matches({ value, ignoresCase }: Comparison, cell: string): boolean {
  if (typeof value === 'number') return Number(cell) === value;
  return ignoresCase ? cell.trim().toLowerCase() === value.trim().toLowerCase() : cell.trim() === value.trim();
}

/** Equal but for case, punctuation, a doubled letter or a plural. */
function isRespelt(value: string, cell: string): boolean {
  const stem = (text: string): string =>
    letters(text)
      .replace(/(\p{L})\1/gu, '$1')
      .replace(/(?<=\p{L}{3})s$/u, '');
  return letters(value).length > 2
    ? stem(value) === stem(cell)
    : letters(value) !== '' && letters(value) === letters(cell);
}

const isCode = (text: string): boolean => /^(\p{L}{1,2}|[\p{Lu}\d_-]{1,4}|\d+|true|false|yes)$/u.test(text.trim());

async function scan(
  path: string,
  compared: Comparison[],
): Promise<{ absent: Set<Comparison>; cells: Map<string, Set<string>> }> {
  const absent = new Set(compared);
  const cells = new Map(compared.map(({ column }) => [column, new Set<string>()]));
  let places: Map<string, number> | undefined;
  for await (const rows of parseCsv(createReadStream(path, 'utf8'), { delimiter: ',', quote: '"' })) {
    for (const row of rows) {
      if (!places) {
        places = new Map(row.cells.map((name, at) => [name, at]));
        continue;
      }
      for (const [column, seen] of cells) {
        const cell = row.cells[places.get(column) ?? -1];
        if (!cell || seen.has(cell)) continue;
        if (seen.size < MOST_CELLS) seen.add(cell);
        for (const one of absent) if (one.column === column && matches(one, cell)) absent.delete(one);
      }
    }
    if (absent.size === 0) break;
  }
  return { absent, cells };
}

/** `path` is the canonical table. A comparison with 0 is a guard, and is left out. */
export async function absentValues(path: string, comparisons: Comparison[]): Promise<AbsentValue[]> {
  const compared = comparisons.filter(({ value }) => value !== 0);
  if (compared.length === 0) return [];
  const { absent, cells: byColumn } = await scan(path, compared);
  return [...absent].map((comparison) => {
    const { column, value } = comparison;
    const cells = [...(byColumn.get(column) ?? [])];
    const siblings = compared.filter((other) => other.column === column);
    const unmatched = cells.filter((cell) => !siblings.some((other) => matches(other, cell)));
    const text = String(value);
    const coded =
      cells.length > 0 &&
      cells.every(isCode) &&
      siblings.every((other) => absent.has(other)) &&
      !isCode(text) &&
      !isPlaceholder(text);
    const respelt = typeof value === 'string' && unmatched.some((cell) => isRespelt(value, cell));
    return { ...comparison, cells, writtenOtherwise: coded || respelt };
  });
}

/** Scripts look for these in any column, just in case. */
function isPlaceholder(text: string): boolean {
  return /^(|n\/?a|nan|null|none|unknown|missing|total)$/.test(text.toLowerCase().replace(/[^\p{L}/]/gu, ''));
}

/**
 * How the request names a value: `exactly` in quotes or beside its column's name, as a `word` that may only describe
 * it, or not at all.
 */
export function namingOf({ column, value }: Comparison, request: string): 'exactly' | 'word' | undefined {
  const pattern = (text: string): string => text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&').replace(/[_ ]/g, '[_ ]');
  const word = `(?<![\\p{L}\\p{N}])${pattern(String(value))}(?![\\p{L}\\p{N}])`;
  const name = pattern(column);
  const exactly = `["'\`“‘]${word}["'\`”’]|${name}\\W+(?:\\w+\\W+){0,2}${word}|${word}\\W+${name}`;
  if (new RegExp(exactly, 'iu').test(request)) return 'exactly';
  return new RegExp(word, 'iu').test(request) ? 'word' : undefined;
}

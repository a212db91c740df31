// A changed copy of a table, on which code that pasted in the sample's answer gives itself away.
import { createReadStream } from 'node:fs';
import { CANONICAL, csvLine, parseCsv, writePieces } from '../formats/csv.js';
import type { Column } from '../types.js';
import { isIdName } from './stand-in.js';

/** Past these, a row is kept only if it brings a new category. */
const MOST_ROWS = 5000;
const MOST_CHARACTERS = 2 ** 21;
const MOST_CATEGORIES = 200;

async function keptRows(path: string, columns: Column[], signal?: AbortSignal): Promise<string[][]> {
  const kept: string[][] = [];
  let categories = columns.flatMap(({ type }, at) => (type === 'float' ? [] : { at, seen: new Set<string>() }));
  let characters = 0;
  for await (const rows of parseCsv(createReadStream(path, { encoding: 'utf8', signal }), CANONICAL)) {
    for (const { cells, line } of rows) {
      if (line === 1) continue;
      let keep = kept.length < MOST_ROWS && characters < MOST_CHARACTERS;
      for (const { at, seen } of categories) if (seen.size < seen.add(cells[at] as string).size) keep = true;
      if (!keep) continue;
      categories = categories.filter(({ seen }) => seen.size <= MOST_CATEGORIES);
      characters += cells.reduce((sum, cell) => sum + cell.length + 1, 0);
      // Copies, which do not hold on to the chunk they were cut from.
      kept.push(structuredClone(cells));
      if (characters > 4 * MOST_CHARACTERS) return kept;
    }
  }
  return kept;
}

/** Moves a measure's values toward the middle of their range, so that any bound that they met still holds. */
function changeMeasure(rows: string[][], at: number, { name, type }: Column): void {
  const cells = rows.map((row) => row[at] as string).filter((cell) => cell !== '' && Number.isFinite(Number(cell)));
  const distinct = new Set(cells).size;
  const category = distinct <= 12 && distinct <= cells.length / 2;
  const label = isIdName(name) || /year|month|day|week|hour/i.test(name) || (at === 0 && distinct === rows.length);
  if (
    type === 'int'
      ? category || label
      : type !== 'float' || (category && cells.every((cell) => Number.isInteger(Number(cell))))
  )
    return;
  const [min, max] = cells.reduce(
    ([low, high], cell) => [Math.min(low, Number(cell)), Math.max(high, Number(cell))],
    [Infinity, -Infinity],
  );
  const decimals = cells.reduce(
    (most, cell) => Math.max(most, /\.(\d*)$/.exec(cell)?.[1]?.length ?? (/e/i.test(cell) ? 99 : 0)),
    0,
  );
  for (const row of rows) {
    const value = Number(row[at]);
    if (row[at] === '' || !Number.isFinite(value)) continue;
    const moved = min + 0.07 * (max - min) + 0.71 * (value - min);
    if (Number.isFinite(moved)) row[at] = decimals > 15 ? moved.toExponential() : moved.toFixed(decimals);
  }
}

/** Makes values that the column does not have yet. */
function newValues(cells: string[], { type }: Column): (index: number) => string {
  const taken = new Set(cells);
  if (type === 'int' || type === 'bigint') {
    const max = cells.map(BigInt).sort((a, b) => Number(b - a))[0] ?? 0n;
    return (index) => String(max + BigInt(index + 1));
  }
  const last = cells.toSorted().at(-1) ?? '';
  if (type === 'date' || type === 'datetime')
    return (index) =>
      new Date(Math.min(Date.parse(last.slice(0, 10)) + (index + 1) * 86_400_000, Date.UTC(9999, 11, 31)))
        .toISOString()
        .slice(0, 10) + last.slice(10);
  let step = 0;
  return () => {
    let value: string;
    do {
      step++;
      const counted = last.replace(/\d+(?=\D*$)/, (digits) =>
        String(BigInt(digits) + BigInt(step)).padStart(digits.length, '0'),
      );
      value = counted === last ? `${last}${step}` : counted;
    } while (taken.has(value));
    return value;
  };
}

export async function writeVaried(
  source: string,
  target: string,
  columns: Column[],
  signal?: AbortSignal,
): Promise<void> {
  const rows = await keptRows(source, columns, signal);
  const added = rows.filter((_, index) => index % 3 === 0).map((row) => [...row]);
  for (const [at, column] of columns.entries()) {
    const cells = rows.map((row) => row[at] as string);
    const unique = !cells.includes('') && new Set(cells).size === cells.length;
    const key = unique && column.type !== 'float' && column.type !== 'bool' && (at === 0 || isIdName(column.name));
    if (key) {
      const next = newValues(cells, column);
      for (const [index, row] of added.entries()) row[at] = next(index);
    } else changeMeasure([...rows, ...added], at, column);
  }
  await writePieces(target, [[columns.map(({ name }) => name), ...rows, ...added].map(csvLine).join('')]);
}

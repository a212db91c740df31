// Finds where a table starts among a grid's first rows, and whether it has a header.
import { count } from '../../../common/text.js';
import { type Family, familyOf, Kind } from '../cells/kinds.js';
import { kindOf } from '../cells/tally.js';
import { commonest, hasContent } from '../formats/dialect.js';
import { cleanName, nameCounter, placeholderName } from '../names.js';
import { quoted, type Reading } from '../reading.js';
import type { Row } from '../types.js';

export const HEAD_ROWS = 200;
const MOST_TITLE_ROWS = 50;
/** Words that are common in names and rare in data. */
const NAME_WORDS =
  /^(?:name|id|key|code|e?mail|phone|address|street|city|state|country|region|type|category|status|title|text|notes?|comments?|description|label|value|url|user|customer|product|department|first|last|date)$/;

export interface Layout {
  /** The header's cells as written; blank for a table that has none. */
  names: string[];
  header?: Row;
  /** How many of the grid's rows come before the data. */
  start: number;
  /** Whether the header is told from data by its kinds of cell, or by the contract. */
  certain: boolean;
  /** Whether nothing at all tells it from data. */
  inDoubt: boolean;
}

const filled = (row: Row): number => row.cells.filter((cell) => cell !== '').length;
export const extent = (cells: string[]): number => cells.findLastIndex((cell) => cell !== '') + 1;
const isYear = (cell = ''): boolean => /^(?:19|20)\d\d$/.test(cell);

function familyBelow(rows: Row[], at: number): Family | undefined {
  const kinds = rows.map((row) => kindOf(row.cells[at] ?? '')).filter((kind) => kind > Kind.missing);
  const family = familyOf(kinds.at(-1) ?? Kind.text) ?? familyOf(kinds[0] ?? Kind.text);
  return kinds.filter((kind) => familyOf(kind) === family).length > kinds.length / 2 ? family : undefined;
}

/** How many of a row's cells differ in kind from the column below, and how many are numbers or dates like it. */
function compare(rows: Row[], index: number): { unlike: number; alike: number } {
  const below = rows.slice(index + 1, index + 30).filter(hasContent);
  const result = { unlike: 0, alike: 0 };
  for (const [at, cell] of (rows[index]?.cells ?? []).slice(0, 200).entries()) {
    const kind = kindOf(cell);
    if (kind <= Kind.missing) continue;
    const family = below.length > 0 ? familyBelow(below, at) : familyOf(kind);
    if (!family) continue;
    const yearAboveOthers = isYear(cell) && below.length > 0 && !below.some((row) => isYear(row.cells[at]));
    result[familyOf(kind) !== family || yearAboveOthers ? 'unlike' : 'alike']++;
  }
  return result;
}

/** The row that names most of the contract's columns, if one names half of them. */
function namedRow(rows: Row[], from: number, reading: Reading): number | undefined {
  if (!reading.contract) return undefined;
  const named = nameCounter(reading.contract);
  const all = reading.contract.columns.length;
  let best = { index: -1, names: 0 };
  for (let index = from; index < Math.min(rows.length, from + MOST_TITLE_ROWS) && best.names < all; index++) {
    const names = named(rows[index]?.cells ?? []);
    if (names > best.names) best = { index, names };
    if (reading.options.skipRows !== undefined && hasContent(rows[index] as Row)) break;
  }
  return best.names >= all / 2 ? best.index : undefined;
}

/** The first row that is no title, comment or note about the export. */
function topOfTable(rows: Row[], from: number): number {
  const content = rows.slice(from).filter(hasContent);
  const width = commonest(content.slice(content.length > 4 ? content.length >> 1 : 0).map((row) => extent(row.cells)));
  let top = from;
  for (let index = from; index < Math.min(rows.length - 1, from + MOST_TITLE_ROWS); index++) {
    const row = rows[index] as Row;
    if (!hasContent(row)) continue;
    const { unlike, alike } = compare(rows, index);
    const full = filled(row) >= width - Number(row.cells[0] === '');
    const comment = row.cells[0]?.startsWith('#') && extent(row.cells) !== width;
    if (index > top && unlike > alike && full && !comment) return index;
    if (alike > 0 && (full ? alike >= unlike : unlike === 0 && filled(row) > 1)) break;
    const apart = !hasContent(rows[index + 1] as Row);
    const title = filled(row) === 1 && (width > 2 || (width === 2 && apart));
    if (index === top && (comment || title || (apart && filled(row) <= width / 2))) {
      do top++;
      while (top < rows.length - 1 && !hasContent(rows[top] as Row));
    } else if (full && !comment && (extent(row.cells) === width || !(apart || rows[index + 1]?.cells.length === width)))
      break;
    else if (full && !comment && compare(rows, index + 1).unlike === 0 && !apart) break;
  }
  return top;
}

/** Whether a row of text is spelled like column names, and unlike the text below it. */
function readsAsNames(rows: Row[], index: number): boolean {
  const cells = rows[index]?.cells ?? [];
  const words = (cell = ''): string[] =>
    cell
      .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
      .toLowerCase()
      .split(/[^a-z]+/);
  const named = cells.filter((cell, at) =>
    words(cell).some(
      (word) => NAME_WORDS.test(word) && !rows.slice(index + 1).some((row) => words(row.cells[at]).includes(word)),
    ),
  );
  if (cells.some((cell) => /@|\d{3}/.test(cell) || cell.length > 40)) return false;
  const below = rows.slice(index + 1).filter(hasContent);
  const unlikeAll = (pattern: RegExp, at: number): boolean =>
    below.length > 1 && !pattern.test(cells[at] ?? '') && below.every((row) => pattern.test(row.cells[at] ?? ''));
  const lowerCase = cells.every((cell) => /^[a-z][a-z_]*$/.test(cell));
  return (
    named.length >= cells.length / 2 ||
    cells.some((cell, at) => cell !== '' && (unlikeAll(/[\d@]/, at) || (lowerCase && unlikeAll(/[^a-z_]/, at))))
  );
}

function noteSkipped(rows: Row[], top: number, from: number, reading: Reading): void {
  const titles = rows.slice(from, top).filter(hasContent);
  if (!titles[0]) return;
  const first = quoted(titles[0].cells.filter(Boolean).join(' '));
  const cure = reading.options.skipRows === undefined ? ` To keep it, set ${reading.option('skipRows', 0)}.` : '';
  reading.notes.push(
    `The table starts on ${reading.place(rows[top]?.line ?? 0)}. Left out above it: ${count(titles.length, 'row')}, from ${first}.${cure}`,
  );
}

/** `from` is the first row that may belong to the table. */
export function findLayout(rows: Row[], from: number, reading: Reading): Layout {
  const { header: stated, skipRows } = reading.options;
  const first = rows.findIndex((row, index) => index >= Math.max(from, skipRows ?? 0) && hasContent(row));
  if (first < 0)
    throw reading.error(
      skipRows ? `there is nothing below the ${count(skipRows, 'row')} to skip.` : 'the file has no rows.',
    );
  const named = stated === false ? undefined : namedRow(rows, first, reading);
  const top = named ?? (skipRows === undefined ? topOfTable(rows, first) : first);
  noteSkipped(rows, top, from, reading);
  const row = rows[top] as Row;
  const names = row.cells.map(cleanName);
  if (named !== undefined) return { names, header: row, start: top + 1, certain: names.length > 1, inDoubt: false };

  const { unlike, alike } = compare(rows, top);
  const placeholders = reading.contract?.columns.every(({ name }, at) => name === placeholderName(at));
  // Numbers head columns too, as in a table of distances. Its corner is then blank or a word.
  const corner = names[0] === '' && filled(row) === names.length - 1 && rows[top + 1]?.cells[0] !== '';
  if (stated ?? (unlike > 0 || corner || (alike === 0 && !placeholders))) {
    const certain = unlike > 0 && alike === 0;
    if (stated === undefined && alike > 0)
      reading.notes.push(
        `${reading.place(row.line)} was taken as the header, though some of its cells look like data. If it is data, set ${reading.option('header', false)}.`.replace(
          /^./,
          (letter) => letter.toUpperCase(),
        ),
      );
    const inDoubt = stated === undefined && !certain && (alike > 0 || !readsAsNames(rows, top));
    if (inDoubt && alike === 0 && !reading.contract)
      reading.notes.push(
        `The first row was taken as the header. If it is data, set ${reading.option('header', false)}.`,
      );
    return { names, header: row, start: top + 1, certain, inDoubt };
  }
  const width = commonest(
    rows
      .slice(top)
      .filter(hasContent)
      .map((data) => data.cells.length),
  );
  const sample = stated === false && reading.contract?.columns.length === width ? reading.contract.columns : undefined;
  if (stated === undefined)
    reading.notes.push(
      `The first row looks like data, so the columns are named column_1, column_2 and so on. If it is a header, set ${reading.option('header', true)}.`,
    );
  return {
    names: Array.from({ length: width }, (_, at) => sample?.[at]?.name ?? ''),
    start: top,
    certain: false,
    inDoubt: false,
  };
}

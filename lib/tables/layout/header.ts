// Finds where a table starts among a grid's first rows, and whether it has a header.
import { count } from '../../../common/text.js';
import { commonest, hasContent } from '../formats/dialect.js';
import { cleanName, nameCounter, placeholderName } from '../names.js';
import { quoted, type Reading } from '../reading.js';
import type { Merge, Row } from '../types.js';
import { compare, filled, hasData } from './columns.js';
import { tieredHeader } from './tiers.js';
import { MOST_TITLE_ROWS, noteSkipped, topOfTable } from './titles.js';

export const HEAD_ROWS = 200;
/** Words that are common in names and rare in data. */
const NAME_WORDS =
  /^(?:name|id|key|code|e?mail|phone|address|street|city|state|country|region|type|category|status|title|text|notes?|comments?|description|label|value|url|user|customer|product|department|first|last|date)$/;

export interface Layout {
  /** The header's cells as written; blank for a table that has none. */
  names: string[];
  header?: Row;
  /** The upper rows of a header that has several. */
  tiers?: Row[];
  /** The rows above the table. */
  titles: Row[];
  /** The first rows of data. */
  head: Row[];
  /** Whether rows that an option leaves out look like data. */
  skipsData?: boolean;
  /** How many of the grid's rows come before the data. */
  start: number;
  /** Whether the header is told from data by its kinds of cell, or by the contract. */
  certain: boolean;
  /** Whether nothing at all tells it from data. */
  inDoubt: boolean;
}

/** The row that names most of the contract's columns, if one names half of them. */
function namedRow(rows: Row[], from: number, only: boolean, reading: Reading): number | undefined {
  if (!reading.contract) return undefined;
  const named = nameCounter(reading.contract);
  const all = reading.contract.columns.length;
  let best = { index: -1, names: 0 };
  const reach = MOST_TITLE_ROWS + (reading.sample?.given?.skipRows ?? 0);
  for (let index = from; index < Math.min(rows.length, from + reach) && best.names < all; index++) {
    const names = named(rows[index]?.cells ?? []);
    if (names > best.names) best = { index, names };
    if (only && hasContent(rows[index] as Row)) break;
  }
  return best.names >= all / 2 ? best.index : undefined;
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

/** The sample's `skipRows`, if it leads to the header here too or, with no header, leaves out no data. */
function sampleSkip(rows: Row[], reading: Reading): number | undefined {
  const { contract, sample } = reading;
  const skip = sample?.given?.skipRows;
  const row = rows.slice(skip).find(hasContent);
  if (!contract || !sample || skip === undefined || !row) return undefined;
  if (sample.header) return nameCounter(contract)(row.cells) === contract.columns.length ? skip : undefined;
  return row.cells.length === sample.width && (sample.skipsData || !hasData(rows, 0, skip)) ? skip : undefined;
}

type Top = Pick<Layout, 'names' | 'header' | 'tiers' | 'start' | 'certain' | 'inDoubt'>;

/** Whether the row at `top`, which the contract does not vouch for, is a header. */
function headerOrData(rows: Row[], top: number, stated: boolean | undefined, reading: Reading): Top {
  const row = rows[top] as Row;
  const names = row.cells.map(cleanName);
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
    return {
      names,
      header: row,
      start: top + 1,
      certain: certain || (!inDoubt && alike === 0 && names.length > 1),
      inDoubt,
    };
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

/** `from` is the first row that may belong to the table. */
export function findLayout(rows: Row[], from: number, merges: Merge[], reading: Reading): Layout {
  const { options, sample } = reading;
  const skipRows = options.skipRows ?? sampleSkip(rows, reading);
  const first = rows.findIndex((row, index) => index >= Math.max(from, skipRows ?? 0) && hasContent(row));
  if (first < 0)
    throw reading.error(
      skipRows ? `there is nothing below the ${count(skipRows, 'row')} to skip.` : 'the file has no rows.',
    );
  const named = options.header === false ? undefined : namedRow(rows, first, skipRows !== undefined, reading);
  let top = named ?? (skipRows === undefined ? topOfTable(rows, first, reading) : first);
  const asWide = named === undefined && rows[top]?.cells.length === sample?.width;
  const stated = options.header ?? (asWide && sample?.given?.header === false ? false : undefined);
  const tiered = stated === false ? undefined : tieredHeader(rows, top, first, merges, reading);
  top = tiered?.from ?? top;
  const titles = rows.slice(from, top).filter(hasContent);
  noteSkipped(titles, rows[top] as Row, reading);

  let found: Top;
  if (tiered) {
    const { names, to } = tiered;
    const example = quoted(names.findLast(Boolean) ?? '');
    reading.notes.push(`The header has ${to + 1 - top} rows, which were joined into names such as ${example}.`);
    found = { names, header: rows[to], tiers: rows.slice(top, to), start: to + 1, certain: true, inDoubt: false };
  } else if (named !== undefined) {
    const names = (rows[top] as Row).cells.map(cleanName);
    found = { names, header: rows[top], start: top + 1, certain: names.length > 1, inDoubt: false };
  } else found = headerOrData(rows, top, stated, reading);

  // A file with the sample's header may still lack its row of units, and then has data there.
  const usual = sample?.given?.skipAfterHeader ?? 0;
  const fits = usual > 0 && (sample?.skipsData || !hasData(rows, found.start, found.start + usual));
  const skipped = options.skipAfterHeader ?? (fits ? usual : 0);
  if (skipped > 0) reading.notes.push(`Left out below the header: ${count(skipped, 'row')}.`);
  const start = found.start + skipped;
  const skipsData = hasData(rows, found.start, start) || (!found.header && hasData(rows, 0, skipRows ?? 0));
  return { ...found, start, titles, skipsData, head: rows.slice(start).filter(hasContent) };
}

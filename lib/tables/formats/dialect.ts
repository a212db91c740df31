// Finds a CSV file's delimiter and quotes: the ones under which its rows have one width and its cells look whole.

import type { ReadOptions, SampleLayout } from '../../../common/contracts/tables.js';
import { kindOf } from '../cells/kind-of.js';
import { familyOf } from '../cells/kinds.js';
import { nameCounter } from '../names.js';
import type { Reading } from '../reading.js';
import type { Row } from '../types.js';
import { type CsvDialect, CsvParser, Mark } from './csv.js';

/** How readily each delimiter is believed. */
const DELIMITERS = { ',': 1, ';': 1.02, '\t': 1.05, '|': 0.95, ' ': 0.5 };
const ROWS = 100;
const BROKEN = Mark.strayQuote | Mark.unclosedQuote;

interface Head {
  head: string;
  whole: boolean;
}

export const hasContent = (row: Row): boolean => row.cells.some((cell) => cell !== '');

function firstRows({ head, whole }: Head, dialect: CsvDialect, most = ROWS): Row[] {
  const rows = new CsvParser(dialect).parse(head, whole, most);
  return rows.length > 0 ? rows : new CsvParser(dialect).parse(head, true, most);
}

/** The most frequent value; of several, the largest. */
export function commonest(values: number[]): number {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0]?.[0] ?? 0;
}

/** From 0 to 1: how little a cell looks like several cells, or a part of one. */
function wholeness(cell: string, quoted: boolean): number {
  if (cell === '' || familyOf(kindOf(cell))) return 1;
  if (quoted) return 0.9;
  if (/\t|^["']|[^\s\d]"$|"[,;|]|[,;|]"/.test(cell)) return 0.1;
  return /[;|]|,\S/.test(cell) ? 0.4 : cell.includes(',') ? 0.7 : 0.9;
}

function score(text: Head, dialect: CsvDialect): number {
  const all = firstRows(text, dialect).filter((row) => row.cells.length > 1 || hasContent(row));
  const uncommented = all.filter((row) => !row.cells[0]?.startsWith('#'));
  const rows = uncommented.length > 1 ? uncommented : all;
  const width = commonest(rows.map((row) => row.cells.length).filter((length) => length > 1));
  const top = rows.findIndex((row) => row.cells.length > 1);
  if (top < 0) return 0;
  const regular = rows.filter((row) => row.cells.length === width);
  const split = rows.filter((row) => row.cells.length > 1);
  // Lines of title count against a delimiter, but less than lines within the table that lack it.
  const evenness = (0.7 * regular.length + 0.3 * split.length) / (rows.length - (regular.length > 1 ? 0.8 * top : 0));
  const cells = split.slice(0, 30).flatMap((row) => {
    const inQuotes = (row.marks & Mark.quoted) > 0 && !(row.marks & (BROKEN | Mark.loose));
    return row.cells.slice(0, 40).map((cell) => wholeness(cell, inQuotes));
  });
  const whole = cells.reduce((sum, value) => sum + value, 0) / cells.length;
  const broken = rows.filter((row) => row.marks & BROKEN).length / rows.length;
  const typed = regular.some((row) => row.cells.some((cell) => familyOf(kindOf(cell))));
  // One column of lists, under a name that the delimiter does not split.
  const listed =
    top === 1 && rows[1]?.line === 2 && !typed && (dialect.delimiter === '|' || regular.length < rows.length - 1);
  // A character that ends each line separates nothing.
  const trailing = split.every((row) => row.cells.length === 2 && row.cells[1] === '');
  const flawless =
    regular.length === rows.length && rows.length > 1 && !rows[0]?.cells.some((cell) => /[,;|\t]/.test(cell));
  const belief = listed && dialect.delimiter !== ',' ? 0.3 : trailing ? 0.6 : flawless ? 1.5 : 1;
  return evenness * whole * (1 - broken / 2) * (1 - 0.2 / width) * belief;
}

/** A name, and below it only numbers with decimal commas. */
function isNumberColumn({ head }: Head): boolean {
  if (/^[^\r\n]*[,;|\t]/.test(head)) return false;
  const [name = '', ...lines] = head.slice(0, 4096).split(/[\r\n]+/);
  const numbers = lines.slice(0, head.length > 4096 ? -1 : undefined).filter(Boolean);
  if (!/\p{L}/u.test(name) || !numbers.some((line) => line.includes(','))) return false;
  return numbers.every((line) => /^-?\d[\d. \u00a0\u202f]*(?:,\d+)?$/.test(line));
}

function findDelimiter(text: Head, reading: Reading, base: CsvDialect): string {
  const present = Object.entries(DELIMITERS).filter(([delimiter]) => text.head.includes(delimiter));
  const { contract } = reading;
  if (contract) {
    const named = nameCounter(contract);
    for (const [delimiter] of contract.columns.length > 1 ? present : [])
      if (named(firstRows(text, { ...base, delimiter }, 1)[0]?.cells ?? []) === contract.columns.length)
        return delimiter;
  }
  if (isNumberColumn(text)) return ';';
  const [, rare] = /^[^,;|\t\r\n]*?([~^¦\cA])[^,;|\t\r\n]*[\r\n]/.exec(text.head.slice(0, 4096)) ?? [];
  const parted =
    rare && contract?.columns.length !== 1 ? firstRows(text, { ...base, delimiter: rare }, 30).filter(hasContent) : [];
  if (rare && parted.length > 1 && parted.every((row) => row.cells.length === parted[0]?.cells.length)) return rare;
  // Where one delimiter alone splits the first line and every row alike, there is nothing to weigh.
  const [, sole] =
    /^[^,;|\t"'\r\n]+([,;|\t])(?:\1|[^,;|\t"'\r\n])*[^,;|\t"'\r\n][\r\n]/.exec(text.head.slice(0, 4096)) ?? [];
  const even = sole ? firstRows(text, { ...base, delimiter: sole }, 30) : [];
  if (sole && even.length > 2 && even.every((row) => row.cells.length === even[0]?.cells.length)) return sole;
  let best = { delimiter: ',', score: 0.3 };
  for (const [delimiter, weight] of present) {
    if (best.score >= 1.2) break;
    if (delimiter === ' ' && !isSpaced(text, base)) continue;
    const quotes = base.quote && text.head.includes(`'${delimiter}`) ? [base.quote, "'"] : [base.quote];
    const value = weight * Math.max(...quotes.map((quote) => score(text, { ...base, quote, delimiter })));
    if (value > best.score) best = { delimiter, score: value };
  }
  return best.delimiter;
}

/** Names and sentences have spaces too, so a space separates cells only if that gives columns of numbers or dates. */
function isSpaced(text: Head, base: CsvDialect): boolean {
  const [first, ...rows] = firstRows(text, { ...base, delimiter: ' ' }, 20).filter(hasContent);
  if (!first || first.cells.some((cell) => /[,;|\t]/.test(cell))) return false;
  const even = rows.filter((row) => row.cells.length === first.cells.length);
  const typed = first.cells.filter((_, at) => even.every((row) => familyOf(kindOf(row.cells[at] ?? ''))));
  return (
    even.length > Math.max(1, 0.8 * rows.length) &&
    typed.length >= 2 &&
    !even.every((row) => familyOf(kindOf(row.cells.join(' '))))
  );
}

function findQuoting(
  text: Head,
  stated: Pick<ReadOptions, 'quote' | 'escape'>,
  dialect: CsvDialect,
  usual?: SampleLayout,
): CsvDialect {
  const faults = (candidate: CsvDialect): number => {
    const rows = firstRows(text, candidate, 2000).filter(hasContent);
    const width = commonest(rows.map((row) => row.cells.length));
    return rows.filter((row) => row.marks & BROKEN || row.cells.length !== width).length;
  };
  let best = dialect;
  if (!stated.quote && text.head.includes("'") && /(?:^|[,;|\t] ?)'/m.test(text.head)) {
    const single = { ...dialect, quote: "'" };
    const rows = firstRows(text, single).filter(hasContent);
    const opened = (some: Row[]): number =>
      some.filter((row) => row.marks & Mark.quoted && !(row.marks & BROKEN)).length;
    const throughout =
      (usual?.quote === "'" || opened(rows) >= Math.max(1, rows.length - 1)) && opened(firstRows(text, dialect)) === 0;
    if (opened(rows) > 0 && faults(single) < faults(dialect) + Number(throughout)) best = single;
  }
  if (!stated.escape && best.quote && text.head.includes(`\\${best.quote}`)) {
    const escaped = { ...best, escape: '\\' };
    if (faults(escaped) < faults(best) + Number(usual?.escape === '\\')) best = escaped;
  }
  return best;
}

/** The delimiter that Excel's `sep=` line states. */
function statedDelimiter(head: string): string | undefined {
  return /^"?sep=([^\r\n])"?[,;\t]*[\r\n]/i.exec(head)?.[1];
}

/** Whether a dialect gives the sample's header, or for a sample with none its width. */
function fitsSample(text: Head, dialect: CsvDialect, { contract, sample }: Reading): boolean {
  if (!contract || !sample || dialect.delimiter === dialect.quote) return false;
  const rows = (): Row[] => firstRows(text, dialect, ROWS + (sample.given?.skipRows ?? 0)).filter(hasContent);
  const named = nameCounter(contract);
  const isHeader = ({ cells }: Row): boolean => named(cells) >= Math.max(2, contract.columns.length / 2);
  if (sample.width === 1)
    return rows()
      .slice(sample.given?.skipRows)
      .every(({ cells }) => cells.length === 1);
  if (sample.header && (firstRows(text, dialect, 1).some(isHeader) || rows().some(isHeader))) return true;
  return (
    commonest(rows().map(({ cells }) => cells.length)) === sample.width &&
    (!sample.header || !(dialect.delimiter in DELIMITERS))
  );
}

export function findDialect(text: Head, reading: Reading): CsvDialect {
  const { options, sample } = reading;
  const dialectOf = (stated: ReadOptions, delimiter = ','): CsvDialect => ({
    delimiter,
    quote: stated.quote === 'none' ? '' : (stated.quote ?? '"'),
    escape: stated.escape,
    tidy: options.tidy ?? true,
    quotesKeepSpaces: reading.legacy,
  });
  const stated = options.delimiter ?? statedDelimiter(text.head);
  if (sample?.delimiter && (stated ?? sample.delimiter) === sample.delimiter) {
    const given = { ...sample.given, ...options };
    const usual = dialectOf(given, sample.delimiter);
    if (fitsSample(text, usual, reading)) return findQuoting(text, given, usual, sample);
  }
  const base = dialectOf(options);
  const delimiter = stated ?? findDelimiter(text, reading, base);
  if (delimiter === base.quote) throw reading.error('the delimiter and the quote must differ.');
  return findQuoting(text, options, { ...base, delimiter });
}

/** Whether a text with no telling name is a table: rows of one width, under a row of short, distinct names. */
export function looksLikeTable(text: Head, dialect: CsvDialect): boolean {
  const rows = firstRows(text, dialect).filter(hasContent);
  const width = commonest(rows.map((row) => row.cells.length));
  const top = rows.findIndex((row) => row.cells.length === width);
  const [header, ...body] = rows.slice(top);
  if (!header || width < 2 || top > 3 || body.length <= top || dialect.delimiter === ' ') return false;
  const isName = (cell: string): boolean =>
    cell.length <= 40 && cell.split(' ').length <= 5 && !/\d:\d|[=!{]/.test(cell) && !familyOf(kindOf(cell));
  // Prose has commas too, but with a space after them.
  const prose =
    dialect.delimiter === ',' && header.marks & Mark.trimmed && !body[0]?.cells.some((cell) => familyOf(kindOf(cell)));
  return (
    !prose && header.cells.every(isName) && body.filter((row) => row.cells.length === width).length >= 0.9 * body.length
  );
}

// One CSV parser for files of every size. Unlike DuckDB's or csv-parse, it is quick on small and large files alike, and
// says for each row where it stood and what had to be forgiven.
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { LIMITS, sizeInWords } from '../limits.js';
import type { Row } from '../types.js';

export interface CsvDialect {
  delimiter: string;
  /** Empty for none. */
  quote: string;
  escape?: string;
  /** Trim cells, and join accents to their letters. */
  tidy?: boolean;
  /** Whether quotes keep a cell from being trimmed. */
  quotesKeepSpaces?: boolean;
}

export const CANONICAL: CsvDialect = { delimiter: ',', quote: '"' };

export const Mark = {
  /** Not written the canonical way, though its meaning is plain. */
  loose: 1,
  trimmed: 2,
  composed: 4,
  /** A quote opens a cell but does not close it. It is kept as text. */
  strayQuote: 8,
  unclosedQuote: 16,
  quoted: 32,
  multiline: 64,
  /** Ends with a carriage return, with or without a line feed. */
  carriageReturn: 128,
} as const;

const [LF, CR, SPACE, DOUBLE_QUOTE, NO_BREAK_SPACE] = [10, 13, 32, 34, 160];
export const LOOSE_ACCENT = /[\u0300-\u036f\u1160-\u11ff\u3099\u309a]/;
export const isPadding = (code: number): boolean => (code <= SPACE && code !== 27) || code === NO_BREAK_SPACE;
const isPadded = (cell: string): boolean =>
  cell !== '' && (isPadding(cell.charCodeAt(0)) || isPadding(cell.charCodeAt(cell.length - 1)));

export class RowTooLong extends Error {
  constructor(readonly line: number) {
    super(`a row is longer than the limit of ${sizeInWords(LIMITS.rowCharacters)}, or a quote is never closed`);
  }
}

function trim(cell: string): string {
  let [from, to] = [0, cell.length];
  while (from < to && isPadding(cell.charCodeAt(from))) from++;
  while (to > from && isPadding(cell.charCodeAt(to - 1))) to--;
  return cell.slice(from, to);
}

function composeAccents(row: Row): void {
  const cells = row.cells.map((cell) => (LOOSE_ACCENT.test(cell) ? cell.normalize() : cell));
  if (cells.some((cell, at) => cell !== row.cells[at])) Object.assign(row, { cells, marks: row.marks | Mark.composed });
}

/** What the parser's `tidy` does, for a row from elsewhere. */
export function tidied({ cells, line }: Row): Row {
  const trimmed = cells.map(trim);
  const row = { cells: trimmed, line, marks: trimmed.some((cell, at) => cell !== cells[at]) ? Mark.trimmed : 0 };
  composeAccents(row);
  return row;
}

export class CsvParser {
  private rest = '';
  /** An unfinished row is tried again only once it has doubled, so that a long one costs linear time. */
  private retryAt = 0;
  private line = 1;
  /** Of the quoted cell being read. */
  private escapes = false;
  private breaks = 0;

  constructor(private readonly dialect: CsvDialect) {}

  /** The line on which the next row begins. Undefined in the middle of a row. */
  get nextLine(): number | undefined {
    return this.rest === '' ? this.line : undefined;
  }

  /** Counts lines that were read without it. */
  skipLines(lines: number): void {
    this.line += lines;
  }

  /** The rows that are complete, though `parse` would have waited for more text before it looked. */
  catchUp(): Row[] {
    this.retryAt = 0;
    return this.parse('');
  }

  /** The rows that this chunk completes. */
  parse(chunk: string, last = false, most = Number.POSITIVE_INFINITY): Row[] {
    let text = this.rest + chunk;
    const rows: Row[] = [];
    if (!last && text.length < this.retryAt) {
      this.rest = text;
      return rows;
    }
    const unended = last && text !== '' && !text.endsWith('\n') && !text.endsWith('\r');
    if (unended) text += '\n';
    // Stop at a line end, so that no loop below runs off the text. A final CR may be half of a CRLF.
    let end = last ? text.length : text.lastIndexOf('\n') + 1;
    if (end === 0 && text.length > 1) end = text.lastIndexOf('\r', text.length - 2) + 1;
    let at = 0;
    while (at < end && rows.length < most) {
      const next = this.readRow(text, at, end, last, rows);
      if (next < 0) break;
      at = next;
    }
    this.rest = text.slice(at);
    this.retryAt = at === 0 ? Math.min(2 * text.length, LIMITS.rowCharacters) : 0;
    if (at === 0 && this.rest.length > LIMITS.rowCharacters) throw new RowTooLong(this.line);
    if (this.dialect.tidy && LOOSE_ACCENT.test(text)) rows.forEach(composeAccents);
    return rows;
  }

  /** Where the quoted cell that starts at `at` closes, or -1. */
  private closingQuote(text: string, start: number, end: number, quote: number): number {
    const escaper = this.dialect.escape ? this.dialect.escape.charCodeAt(0) : -1;
    this.escapes = false;
    this.breaks = 0;
    for (let at = start + 1; at < end; at++) {
      const code = text.charCodeAt(at);
      if (code === quote || code === escaper) {
        const next = text.charCodeAt(at + 1);
        if (next === quote || next === code) {
          this.escapes = true;
          at++;
        } else if (code === quote) return at;
      } else if (code === LF || (code === CR && text.charCodeAt(at + 1) !== LF)) this.breaks++;
    }
    return -1;
  }

  private unescape(cell: string): string {
    const { quote, escape: escaper } = this.dialect;
    if (!escaper || escaper === quote) return cell.replaceAll(quote + quote, quote);
    let plain = '';
    for (let at = 0; at < cell.length; at++) {
      const [here, next] = [cell[at], cell[at + 1]];
      plain += (here === quote || here === escaper) && (next === quote || next === here) ? cell[++at] : here;
    }
    return plain;
  }

  /** Adds the row at `start` and returns where the next begins, or -1 if this one needs more text. */
  private readRow(text: string, start: number, end: number, last: boolean, rows: Row[]): number {
    const delimiter = this.dialect.delimiter.charCodeAt(0);
    const quote = this.dialect.quote ? this.dialect.quote.charCodeAt(0) : -1;
    const trimsQuoted = this.dialect.tidy && !this.dialect.quotesKeepSpaces;
    const cells: string[] = [];
    let marks = 0;
    let lines = 1;
    let at = start;
    let code: number;
    do {
      const from = at;
      let cell: string | undefined;
      code = text.charCodeAt(at);
      while (code === SPACE && code !== delimiter) code = text.charCodeAt(++at);
      if (code === quote) {
        const close = this.closingQuote(text, at, end, quote);
        if (close < 0 && !last) return -1;
        let after = close + 1;
        let next = text.charCodeAt(after);
        while (next === SPACE && next !== delimiter) next = text.charCodeAt(++after);
        if (close >= 0 && (next === delimiter || next === LF || next === CR)) {
          cell = this.escapes ? this.unescape(text.slice(at + 1, close)) : text.slice(at + 1, close);
          if (trimsQuoted && isPadded(cell)) [cell, marks] = [trim(cell), marks | Mark.trimmed];
          marks |= Mark.quoted | (at > from || after > close + 1 ? Mark.loose : 0) | (this.breaks ? Mark.multiline : 0);
          lines += this.breaks;
          at = after;
          code = next;
        } else marks |= close < 0 ? Mark.unclosedQuote : Mark.strayQuote;
      }
      if (cell === undefined) {
        while (code !== delimiter) {
          if (code <= DOUBLE_QUOTE) {
            if (code === LF || code === CR) break;
            if (code === DOUBLE_QUOTE) marks |= Mark.loose;
          }
          code = text.charCodeAt(++at);
        }
        cell = text.slice(from, at);
        if (at > from && (isPadding(text.charCodeAt(from)) || isPadding(text.charCodeAt(at - 1)))) {
          marks |= this.dialect.tidy ? Mark.trimmed : Mark.loose;
          if (this.dialect.tidy) cell = trim(cell);
        }
      }
      cells.push(cell);
      at++;
    } while (code === delimiter);
    if (code === CR) marks |= Mark.carriageReturn;
    rows.push({ cells, line: this.line, marks });
    this.line += lines;
    return code === CR && at < end && text.charCodeAt(at) === LF ? at + 1 : at;
  }
}

export async function* parseCsv(chunks: AsyncIterable<string>, dialect: CsvDialect): AsyncGenerator<Row[]> {
  const parser = new CsvParser(dialect);
  for await (const chunk of chunks) yield parser.parse(chunk);
  yield parser.parse('', true);
}

function needsQuotes(cell: string): boolean {
  for (let at = 0; at < cell.length; at++) {
    const code = cell.charCodeAt(at);
    if (code <= 44 && (code === 44 || code === DOUBLE_QUOTE || code === LF || code === CR)) return true;
  }
  return isPadded(cell);
}

/** A canonical row. A lone blank cell is quoted, or readers would skip its line. */
export function csvLine(cells: string[]): string {
  let line = '';
  for (let at = 0; at < cells.length; at++) {
    const cell = cells[at] as string;
    if (at > 0) line += ',';
    line += needsQuotes(cell) ? `"${cell.includes('"') ? cell.replaceAll('"', '""') : cell}"` : cell;
  }
  return `${line || '""'}\n`;
}

/** For text in which every carriage return ends a row. */
export async function* withLineFeeds(chunks: AsyncIterable<string>): AsyncGenerator<string> {
  let cut = false;
  for await (const chunk of chunks) {
    yield (cut && chunk.startsWith('\n') ? chunk.slice(1) : chunk).replace(/\r\n?/g, '\n');
    if (chunk) cut = chunk.endsWith('\r');
  }
}

/** Writes small pieces at once, which costs less than a stream does to open. */
export async function writePieces(path: string, pieces: AsyncIterable<string> | Iterable<string>): Promise<void> {
  const file = openSync(path, 'w');
  try {
    for await (const piece of pieces) writeFileSync(file, piece);
  } finally {
    closeSync(file);
  }
}

// Picks a table's data rows out of its grid, and accounts for every row that is not one.

import { count } from '../../../common/text.js';
import { type Block, cellIs, isBlock } from '../../blocks/index.js';
import { rowsOf } from '../fast/rows.js';
import { Mark } from '../formats/csv.js';
import { LIMITS } from '../limits.js';
import { quoted, type Reading, some } from '../reading.js';
import type { Grid, Piece, Row } from '../types.js';
import { extent } from './columns.js';
import type { Layout } from './header.js';

const UNUSUAL = Mark.trimmed | Mark.composed | Mark.strayQuote | Mark.unclosedQuote | Mark.multiline;

/** Only so many of a body's gaps are remembered. */
const MOST_GAPS = 100_000;

/** The fast way keeps some memory for each column. */
const WIDEST_BLOCK = 2000;

/** The rows to leave out: those on some lines, and all from one line on. */
export interface Omitted {
  lines: Set<number>;
  from?: number;
}

type Event = 'empty' | 'rule' | 'header' | 'ragged' | 'overhang' | 'trimmed' | 'composed' | 'strayQuote' | 'swallowed';

/** A line that is drawn with characters, as under a header, or the fence around a table copied from a page. */
function isRule(cells: string[]): boolean {
  const first = cells[0]?.[0];
  if (first !== undefined && first !== '-' && first !== '=' && first !== '`') return false;
  return cells.every((cell) => /^(?:-*|={2,}|`{3,})$/.test(cell));
}

/** Whether a row has a cell that ends as no cell of an empty row or of a rule does. */
function hasValue({ codes, starts, ends, width }: Block, row: number): boolean {
  for (let index = row * width; index < (row + 1) * width; index++) {
    const last = codes[(ends[index] as number) - 1];
    if (ends[index] !== starts[index] && last !== 45 && last !== 61 && last !== 96) return true;
  }
  return false;
}

const repeats = (cells: string[], header?: Row): boolean =>
  cells[0] === header?.cells[0] &&
  cells.every((cell, at) => cell === header?.cells[at]) &&
  extent(cells) === extent(header?.cells ?? []);

/** One pass over the data rows. */
export class Body {
  /** The marks of all rows together. */
  marks = 0;
  rows = 0;
  /** The lines of the rows that follow an empty row, and of those that follow a repeat of the header. */
  readonly gaps = new Set<number>();
  readonly resumptions = new Set<number>();
  /** The rows above the data that are still to come. */
  private above: number;
  private gap = false;
  private resumed = false;
  private firstRagged?: { row: Row; length: number };
  private readonly events = new Map<Event, { total: number; lines: number[] }>();
  private readonly width: number;
  /** Cells up to the last one that has a name. */
  private readonly named: number;

  constructor(
    private readonly grid: Grid,
    private readonly layout: Layout,
    private readonly reading: Reading,
    private readonly omitted?: Omitted,
  ) {
    this.width = layout.names.length;
    this.named = extent(layout.names) || this.width;
    this.above = layout.start;
  }

  async *batches(): AsyncGenerator<Row[]> {
    for await (const batch of this.grid.batches()) yield this.dataIn(batch);
  }

  /** The same rows, as blocks where the grid has them and all their rows are plainly data. */
  async *pieces(): AsyncGenerator<Piece> {
    const { grid, width } = this;
    if (!grid.pieces || width > WIDEST_BLOCK) return yield* this.batches();
    for await (const piece of grid.pieces(width, this.above)) {
      if (!isBlock(piece) || !this.isPlain(piece)) {
        yield this.dataIn(rowsOf(piece));
        continue;
      }
      for (let row = 0; row < piece.length; row++) this.marks |= piece.marks[row] as number;
      this.rows += piece.length;
      this.noteGap(piece.line);
      this.noteResumption(piece.line);
      yield piece;
    }
  }

  private isPlain(block: Block): boolean {
    const { header, tiers = [] } = this.layout;
    const firsts = [...(header ? [header] : []), ...tiers].map(({ cells }) => cells[0] ?? '');
    const { lines, from = Number.POSITIVE_INFINITY } = this.omitted ?? {};
    for (let row = 0; row < block.length; row++) {
      if (!hasValue(block, row) || lines?.has(block.line + row)) return false;
      for (const first of firsts) if (cellIs(block, row * block.width, first)) return false;
    }
    return block.line + block.length <= from;
  }

  private dataIn(batch: Row[]): Row[] {
    const below = this.above > 0 ? batch.slice(this.above) : batch;
    this.above -= batch.length - below.length;
    const { lines, from = Number.POSITIVE_INFINITY } = this.omitted ?? {};
    const rows = lines ? below.filter(({ line }) => line < from && !lines.has(line)) : below;
    const data = this.grid.names ? rows : rows.filter((row) => this.isData(row));
    if (this.grid.names) for (const row of rows) if (row.marks & UNUSUAL) this.recordMarks(row);
    this.rows += data.length;
    return data;
  }

  /** Whether every row of the grid went through as it stood. */
  get untouched(): boolean {
    return !this.omitted && [...this.events.keys()].every((event) => event === 'swallowed');
  }

  /** Whether it has an empty row between data, a repeated header, or a row of another width. */
  get irregular(): boolean {
    return this.gaps.size > 0 || this.resumptions.size > 0 || this.events.has('ragged');
  }

  private record(event: Event, { line }: Row): void {
    const seen = this.events.get(event) ?? { total: 0, lines: [] };
    if (seen.total++ < 5) seen.lines.push(line);
    this.events.set(event, seen);
  }

  private noteGap(line: number): void {
    if (this.gap && this.gaps.size < MOST_GAPS) this.gaps.add(line);
    this.gap = false;
  }

  private noteResumption(line: number): void {
    if (this.resumed && this.resumptions.size < MOST_GAPS) this.resumptions.add(line);
    this.resumed = false;
  }

  private isData(row: Row): boolean {
    const { cells } = row;
    this.marks |= row.marks;
    if (cells[0] === '' && extent(cells) === 0 && !(this.width === 1 && row.marks & Mark.quoted)) {
      this.record('empty', row);
      this.gap = true;
      return false;
    }
    if (this.width > 1 && isRule(cells)) {
      this.record('rule', row);
      return false;
    }
    this.noteGap(row.line);
    const { header, certain, tiers } = this.layout;
    if (certain && (repeats(cells, header) || tiers?.some((tier) => repeats(cells, tier)))) {
      this.record('header', row);
      this.resumed = true;
      return false;
    }
    this.noteResumption(row.line);
    if (row.marks & UNUSUAL) this.recordMarks(row);
    return cells.length === this.width || this.fits(row);
  }

  private recordMarks(row: Row): void {
    const { reading, width } = this;
    for (const event of ['trimmed', 'composed', 'strayQuote'] as const)
      if (row.marks & Mark[event]) this.record(event, row);
    if (row.marks & Mark.unclosedQuote)
      reading.doubt(
        `a quote opens a cell and is never closed, so the file may be cut short. If quotes are ordinary text here, set ${reading.option('quote', 'none')}.`,
        reading.place(row.line),
      );
    const { delimiter = ',', format } = this.grid.dialect;
    const holdsRows = (cell: string): boolean =>
      cell.includes('\n') && cell.split(delimiter).length - 1 === (cell.split('\n').length - 1) * (width - 1);
    if (row.marks & Mark.multiline && format === 'csv' && width > 2 && row.cells.some(holdsRows))
      this.record('swallowed', row);
  }

  private fits(row: Row): boolean {
    const { reading } = this;
    const length = row.cells.length > this.width ? Math.max(this.width, extent(row.cells)) : row.cells.length;
    if (length > LIMITS.columns)
      throw reading.pastLimit(
        `the row has ${length} cells, and the limit is ${LIMITS.columns}`,
        reading.place(row.line),
      );
    if (length >= this.named && length <= this.width) {
      this.record('overhang', row);
      return true;
    }
    this.firstRagged ??= { row, length };
    this.record('ragged', row);
    return reading.options.ragged !== 'skip';
  }

  /** Comes after the search for totals and other tables, which explain such a row better. */
  refuseRagged(): void {
    const { reading, firstRagged } = this;
    if (!firstRagged || (reading.options.ragged ?? 'error') !== 'error') return;
    const { row, length } = firstRagged;
    const column = length < this.named ? this.layout.names[length] || undefined : undefined;
    reading.doubt(
      `the row has ${count(length, 'cell')}, but the table has ${count(this.named, 'column')}: ${quoted(row.cells.join(this.grid.dialect.delimiter ?? ','))}. Mend it, or keep such rows with blanks or leave them out: ${reading.option('ragged', 'fill', 'skip')}.`,
      column
        ? reading.place(row.line, column)
        : `${reading.place(row.line)}, column ${Math.min(length, this.width) + 1}`,
    );
  }

  /** What the pass did, in words. */
  notes(): string[] {
    const { reading } = this;
    const untidy = `To keep text as written, set ${reading.option('tidy', false)}.`;
    const words: Record<Event, (rows: string) => string> = {
      empty: (rows) => `Left out as empty: ${rows}.`,
      rule: (rows) => `Left out as holding only dashes or the like: ${rows}.`,
      header: (rows) => `Left out as a repeat of the header: ${rows}.`,
      ragged: (rows) =>
        `${reading.options.ragged === 'skip' ? 'Left out' : 'Kept, and filled with blanks,'} for having too few or too many cells: ${rows}.`,
      overhang: (rows) => `Empty cells past the last column were ignored in ${rows}.`,
      trimmed: (rows) => `Spaces around cells were trimmed in ${rows}. ${untidy}`,
      composed: (rows) => `Accents stored apart from their letters were joined to them in ${rows}. ${untidy}`,
      strayQuote: (rows) => `A quote that opens a cell but does not close it was kept as text in ${rows}.`,
      swallowed: (rows) =>
        `A quoted cell seems to hold whole rows in ${rows}. If quotes are ordinary text here, set ${reading.option('quote', 'none')}.`,
    };
    return [...this.events].map(([event, { total, lines }]) =>
      words[event](`${count(total, 'row')} (${reading.unit}${total > 1 ? 's' : ''} ${some(lines, total)})`),
    );
  }
}

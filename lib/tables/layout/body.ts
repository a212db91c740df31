// Picks a table's data rows out of its grid, and accounts for every row that is not one.

import type { ReadOptions } from '../../../common/contracts/tables.js';
import { count } from '../../../common/text.js';
import { type Block, cellIs, isBlock } from '../../blocks/index.js';
import { rowsOf } from '../fast/rows.js';
import { Mark } from '../formats/csv.js';
import { LIMITS } from '../limits.js';
import { quoted, Reading } from '../reading.js';
import type { Grid, Piece, Row, SharedWork } from '../types.js';
import { extent } from './columns.js';
import { Events } from './events.js';
import type { Layout } from './header.js';
import { hasValue, isRule, repeats } from './non-data.js';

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

/** What a thread needs to pick the data rows out of a range, and what it says of them. */
export type BodyJob = { dialect: Grid['dialect']; layout: Layout; options: ReadOptions };
export type BodyPart = { rows: number; marks: number; events: Events['seen'] };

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
  readonly events = new Events();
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

  /** The same rows, as blocks where the grid has them and all their rows are plainly data. Threads may share the `work`. */
  async *pieces(work?: SharedWork): AsyncGenerator<Piece> {
    const { grid, width } = this;
    if (!grid.pieces || width > WIDEST_BLOCK) return yield* this.batches();
    for await (const piece of grid.pieces(width, this.above, this.omitted ? undefined : work)) yield this.select(piece);
  }

  /** The data rows of the grid's next piece. */
  select(piece: Piece): Piece {
    if (!isBlock(piece) || !this.isPlain(piece)) return this.dataIn(rowsOf(piece));
    for (let row = 0; row < piece.length; row++) this.marks |= piece.marks[row] as number;
    this.rows += piece.length;
    this.noteGap(piece.lines[0] as number);
    this.noteResumption(piece.lines[0] as number);
    return piece;
  }

  job(): BodyJob {
    const { grid, layout, reading } = this;
    return { dialect: grid.dialect, layout: { ...layout, head: [], titles: [], start: 0 }, options: reading.options };
  }

  static forRange({ dialect, layout, options }: BodyJob): Body {
    const reading = new Reading({ path: '', name: '', read: options }, { scratch: '' });
    return new Body({ dialect, unit: 'line', async *batches() {} }, layout, reading);
  }

  part(): BodyPart {
    return { rows: this.rows, marks: this.marks, events: this.events.seen };
  }

  /** An empty row, a header or a ragged row bears on the rows below it. */
  admits({ events }: BodyPart): boolean {
    return !this.gap && !this.resumed && !events.has('empty') && !events.has('header') && !events.has('ragged');
  }

  merge({ rows, marks, events }: BodyPart, lines: number): void {
    this.rows += rows;
    this.marks |= marks;
    this.events.merge(events, lines);
  }

  private isPlain(block: Block): boolean {
    const { header, tiers = [] } = this.layout;
    const firsts = [...(header ? [header] : []), ...tiers].map(({ cells }) => cells[0] ?? '');
    const { lines, from = Number.POSITIVE_INFINITY } = this.omitted ?? {};
    for (let row = 0; row < block.length; row++) {
      if (!hasValue(block, row) || lines?.has(block.lines[row] as number)) return false;
      for (const first of firsts) if (cellIs(block, row * block.width, first)) return false;
    }
    return (block.lines[block.length] as number) <= from;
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
    return !this.omitted && [...this.events.seen.keys()].every((event) => event === 'swallowed');
  }

  /** Whether it has an empty row between data, a repeated header, or a row of another width. */
  get irregular(): boolean {
    return this.gaps.size > 0 || this.resumptions.size > 0 || this.events.seen.has('ragged');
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
      this.events.record('empty', row);
      this.gap = true;
      return false;
    }
    if (this.width > 1 && isRule(cells)) {
      this.events.record('rule', row);
      return false;
    }
    this.noteGap(row.line);
    const { header, certain, tiers } = this.layout;
    if (certain && (repeats(cells, header) || tiers?.some((tier) => repeats(cells, tier)))) {
      this.events.record('header', row);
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
      if (row.marks & Mark[event]) this.events.record(event, row);
    if (row.marks & Mark.unclosedQuote)
      reading.doubt(
        `a quote opens a cell and is never closed, so the file may be cut short. If quotes are ordinary text here, set ${reading.option('quote', 'none')}.`,
        reading.place(row.line),
      );
    const { delimiter = ',', format } = this.grid.dialect;
    const holdsRows = (cell: string): boolean =>
      cell.includes('\n') && cell.split(delimiter).length - 1 === (cell.split('\n').length - 1) * (width - 1);
    if (row.marks & Mark.multiline && format === 'csv' && width > 2 && row.cells.some(holdsRows))
      this.events.record('swallowed', row);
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
      this.events.record('overhang', row);
      return true;
    }
    this.firstRagged ??= { row, length };
    this.events.record('ragged', row);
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
}

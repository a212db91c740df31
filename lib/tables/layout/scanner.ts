// Counts the cells of a body, or of a range of one.
import { blankOut, isBlock } from '../../blocks/index.js';
import { Tally, type TallyJob } from '../cells/tally.js';
import { BlockTally } from '../fast/block-tally.js';
import { rowsOf } from '../fast/rows.js';
import { type Order, orderOf, startOrder } from '../threads/work.js';
import type { Observer, Piece, RangeWork, Row, SharedWork } from '../types.js';
import { Body, type BodyJob, type BodyPart } from './body.js';
import { extent } from './columns.js';
import { FOOTER_ROWS } from './footer.js';

type Job = { body: BodyJob; tallies: TallyJob[]; watch?: Order };
type Part = { body: BodyPart; tallies: Tally[]; nulled: number; tail: Row[]; watched?: unknown };

export class Scanner {
  readonly tallies: Tally[];
  /** Cells that the `nulls` option made blank. */
  nulled = 0;
  /** The last rows. */
  tail: Row[] = [];
  private rows = 0;
  private ofBlocks?: BlockTally[];
  private readonly nulls?: Set<string>;

  constructor(
    readonly body: Body,
    width: number,
    private readonly newTally: (at: number) => Tally,
    nulls?: string[],
  ) {
    this.tallies = Array.from({ length: width }, (_, at) => newTally(at));
    this.nulls = nulls && new Set(nulls);
  }

  add(rows: Piece): void {
    const { tallies, nulls } = this;
    this.keepTail(rowsOf(rows, FOOTER_ROWS));
    if (isBlock(rows)) {
      if (nulls) this.nulled += blankOut(rows, nulls);
      this.ofBlocks ??= tallies.slice(0, rows.width).map((tally, at) => new BlockTally(tally, at, rows.width));
      for (const tally of this.ofBlocks) tally.add(rows, this.rows);
      this.rows += rows.length;
      return;
    }
    for (const { cells, line } of rows) {
      const width = cells.length > tallies.length ? extent(cells) : cells.length;
      const row = this.rows++;
      while (tallies.length < width) tallies.push(this.newTally(tallies.length));
      for (let at = 0; at < width; at++) {
        const cell = cells[at] as string;
        if (nulls?.has(cell)) this.nulled++;
        else (tallies[at] as Tally).add(cell, line, row);
      }
    }
  }

  private keepTail(rows: Row[]): void {
    this.tail = [...this.tail, ...rows].slice(-FOOTER_ROWS);
  }

  shared(watch?: Observer): SharedWork<Job, Part> {
    const { body, tallies } = this;
    return {
      module: import.meta.url,
      job: () => ({ body: body.job(), tallies: tallies.map((tally) => tally.job()), watch: watch && orderOf(watch) }),
      admits: (part) => body.admits(part.body) && part.tallies.every((next, at) => tallies[at]?.admits(next)),
      merge: (part, lines) => {
        for (const [at, next] of part.tallies.entries()) tallies[at]?.merge(next, { lines, rows: this.rows });
        body.merge(part.body, lines);
        watch?.merge(part.watched, lines);
        this.keepTail(part.tail.map((row) => ({ ...row, line: row.line + lines })));
        this.rows += part.body.rows;
        this.nulled += part.nulled;
      },
    };
  }
}

export async function startRange(job: Job): Promise<RangeWork<Part>> {
  const body = Body.forRange(job.body);
  const watch = job.watch && (await startOrder(job.watch));
  // A range with a row that adds a column is handed back.
  const newTally = (at: number): Tally => (job.tallies[at] ? Tally.forRange(job.tallies[at]) : new Tally());
  const scanner = new Scanner(body, job.tallies.length, newTally, job.body.options.nulls);
  return {
    add(piece) {
      const rows = body.select(piece);
      scanner.add(rows);
      if (watch) showEven(watch, rows, job.body.layout.names.length);
    },
    finish() {
      const { tallies, nulled, tail } = scanner;
      return { body: body.part(), tallies, nulled, tail, watched: watch?.finish() };
    },
  };
}

/** Shows the rows that have `width` cells. With any other, the source is not canonical, and is watched again. */
export function showEven(watch: Pick<RangeWork, 'add'>, rows: Piece, width: number): void {
  watch.add(isBlock(rows) ? rows : rows.filter(({ cells }) => cells.length === width));
}

// The second pass over a body: its rows in canonical form, here or in threads.
import { blankOut, isBlock } from '../blocks/index.js';
import { type Convert, converterOf, type Rule } from './cells/rule.js';
import { Tally, type TallyJob } from './cells/tally.js';
import { BlockConverter, type Plan } from './fast/block-converter.js';
import { BlockWriter } from './fast/block-writer.js';
import { Body, type BodyJob, type BodyPart } from './layout/body.js';
import { type Order, orderOf, startOrder } from './threads/work.js';
import type { Observer, Piece, RangeWork, SharedWork } from './types.js';

type Job = { body: BodyJob; columns: { at: number; rule?: Rule; result: TallyJob }[]; writes: boolean; watch?: Order };
type Part = { body: BodyPart; results: (Tally | undefined)[]; bytes: Uint8Array; watched?: unknown };

/** Who gets the canonical rows. */
export interface Takers {
  write?(bytes: Uint8Array | string): void;
  watch?: Observer;
  /** It needs every row and its line, so no thread helps. */
  check?(rows: Piece): void;
}

/** Converted columns are counted afresh. */
export class CanonicalRows {
  private rows = 0;
  private blocks?: BlockConverter;
  private readonly nulls?: Set<string>;
  private readonly converters: (Convert | undefined)[];

  constructor(
    private readonly body: Body,
    private readonly columns: Plan[],
    nulls?: string[],
  ) {
    this.nulls = nulls && new Set(nulls);
    this.converters = columns.map(({ rule }) => rule && converterOf(rule));
  }

  convert(rows: Piece): Piece {
    const { columns, converters, nulls } = this;
    const first = this.rows;
    this.rows += rows.length;
    if (isBlock(rows)) {
      if (nulls) blankOut(rows, nulls);
      this.blocks ??= new BlockConverter(columns, rows.width);
      return this.blocks.convert(rows, first);
    }
    return rows.map(({ cells, line, marks }, row) => {
      const converted = columns.map(({ at, result }, place) => {
        const cell = cells[at] ?? '';
        if (cell === '' || nulls?.has(cell)) return '';
        const value = converters[place]?.(cell);
        if (value !== undefined) result.add(value, line, first + row);
        return value ?? cell;
      });
      return { cells: converted, line, marks };
    });
  }

  async *pieces(work?: SharedWork): AsyncGenerator<Piece> {
    for await (const rows of this.body.pieces(work)) yield this.convert(rows);
  }

  async giveTo(takers: Takers, besideScript = false): Promise<void> {
    const { write, watch, check } = takers;
    const writer = new BlockWriter();
    for await (const rows of this.pieces(check ? undefined : { ...this.shared(takers), besideScript })) {
      check?.(rows);
      watch?.add(rows);
      write?.(writer.write(rows));
    }
  }

  private shared({ write, watch }: Takers): SharedWork<Job, Part> {
    const { body, columns } = this;
    return {
      module: import.meta.url,
      job: () => ({
        body: body.job(),
        columns: columns.map(({ at, rule, result }) => ({ at, rule, result: result.job() })),
        writes: write !== undefined,
        watch: watch && orderOf(watch),
      }),
      admits: (part) =>
        body.admits(part.body) && part.results.every((next, place) => !next || columns[place]?.result.admits(next)),
      merge: (part, lines) => {
        for (const [place, next] of part.results.entries())
          if (next) columns[place]?.result.merge(next, { lines, rows: this.rows });
        body.merge(part.body, lines);
        watch?.merge(part.watched, lines);
        write?.(part.bytes);
        this.rows += part.body.rows;
      },
    };
  }
}

export async function startRange(job: Job): Promise<RangeWork<Part>> {
  const body = Body.forRange(job.body);
  const watch = job.watch && (await startOrder(job.watch));
  const columns = job.columns.map((column) => ({ ...column, result: Tally.forRange(column.result) }));
  const canonical = new CanonicalRows(body, columns, job.body.options.nulls);
  const writer = new BlockWriter();
  const bytes: Buffer[] = [];
  return {
    add(piece) {
      const rows = canonical.convert(body.select(piece));
      watch?.add(rows);
      if (job.writes) bytes.push(Buffer.from(writer.write(rows)));
    },
    finish() {
      const results = columns.map(({ rule, result }) => rule && result);
      return { body: body.part(), results, bytes: Buffer.concat(bytes), watched: watch?.finish() };
    },
  };
}

// Summarises a table's rows as they go by, and merges what threads have made of ranges of them.
import type { ColumnBaseline } from '../../common/contracts/baseline.js';
import type { Observer, Piece, RangeWork } from '../tables/index.js';
import { ColumnCounter } from './column-counter.js';
import { hashesOf, ROWS_SEARCHED_FOR_REPEATS, Seen } from './seen.js';
import { type ColumnSummary, extend, type TableSummary } from './summary.js';

/** A watched column, and its place in the rows. */
type Placed = { column: ColumnBaseline; at: number };
/** `searched` are the places of the columns in which repeats count. Undefined stands for the whole row. */
type Job = { columns: Placed[]; searched: (number | undefined)[] };
type Part = { rows: number; columns: ColumnSummary[]; hashes: Float64Array[] };

const countersOf = (columns: Placed[]): ColumnCounter[] =>
  columns.map(({ column, at }) => new ColumnCounter(column, at));

export class Summariser {
  private readonly columns: Placed[];
  private readonly searches: { at?: number; seen: Seen; repeats: number }[];
  /** Of the rows up to the last range that was merged, and of those since. */
  private settled?: ColumnSummary[];
  private counters: ColumnCounter[];
  private rows = 0;

  constructor(
    private readonly names: string[],
    watched: ColumnBaseline[],
  ) {
    this.columns = watched.map((column) => ({ column, at: names.indexOf(column.name) })).filter(({ at }) => at >= 0);
    this.counters = countersOf(this.columns);
    const keys = this.columns.flatMap(({ column, at }) => (column.key ? at : []));
    this.searches = [undefined, ...keys].map((at) => ({ at, seen: new Seen(), repeats: 0 }));
  }

  add(rows: Piece): void {
    for (const counter of this.counters) counter.add(rows);
    this.search(
      rows.length,
      this.searched.map((at) => hashesOf(rows, at)),
    );
  }

  observer(): Observer {
    return {
      module: import.meta.url,
      add: (rows) => this.add(rows),
      job: (): Job => ({ columns: this.columns, searched: this.searched }),
      merge: ({ rows, columns, hashes }: Part) => {
        this.settle(this.counters.map((counter) => counter.finish()));
        this.counters = countersOf(this.columns);
        this.settle(columns);
        this.search(rows, hashes);
      },
    };
  }

  /** Call it once. */
  finish(): TableSummary {
    const repeatsIn = (place?: number): number => this.searches.find(({ at }) => at === place)?.repeats ?? 0;
    const summaries = this.settle(this.counters.map((counter) => counter.finish()));
    const columns = this.columns.map(
      ({ column, at }, index) =>
        [column.name, { ...(summaries[index] as ColumnSummary), repeats: repeatsIn(at) }] as const,
    );
    return { names: this.names, rows: this.rows, repeatedRows: repeatsIn(), columns: new Map(columns) };
  }

  private get searched(): Job['searched'] {
    return this.rows < ROWS_SEARCHED_FOR_REPEATS ? this.searches.map(({ at }) => at) : [];
  }

  private search(rows: number, hashes: Float64Array[]): void {
    const searched = Math.min(rows, ROWS_SEARCHED_FOR_REPEATS - this.rows);
    this.rows += rows;
    for (const [index, one] of searched > 0 ? this.searches.entries() : [])
      one.repeats += one.seen.countRepeats(hashes[index] as Float64Array, searched);
  }

  private settle(next: ColumnSummary[]): ColumnSummary[] {
    for (const [index, summary] of this.settled?.entries() ?? []) extend(summary, next[index] as ColumnSummary);
    this.settled ??= next;
    return this.settled;
  }
}

export function startRange({ columns, searched }: Job): RangeWork<Part> {
  const counters = countersOf(columns);
  const pieces: Float64Array[][] = searched.map(() => []);
  let rows = 0;
  const joined = (some: Float64Array[]): Float64Array => {
    const all = new Float64Array(rows);
    let used = 0;
    for (const one of some) {
      all.set(one, used);
      used += one.length;
    }
    return all;
  };
  return {
    add(piece) {
      for (const counter of counters) counter.add(piece);
      for (const [index, at] of searched.entries()) pieces[index]?.push(hashesOf(piece, at));
      rows += piece.length;
    },
    finish: () => ({ rows, columns: counters.map((counter) => counter.finish()), hashes: pieces.map(joined) }),
  };
}

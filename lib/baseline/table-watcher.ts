// What the reader is handed: one watcher judges a table as it goes by, and the other learns an ordinary one.
import type { Anomaly } from '../../common/contracts/anomaly.js';
import type { ColumnBaseline, TableBaseline } from '../../common/contracts/baseline.js';
import type { TableContract } from '../../common/contracts/tables.js';
import type { ColumnUse } from '../analysis/index.js';
import type { Observer, Row, Watcher } from '../tables/index.js';
import { headOf } from './judge-rows.js';
import { judgeTable } from './judge-table.js';
import { learnTable, type Script } from './learn.js';
import { likenessOf, withValuesMapped } from './mapped.js';
import { outlineColumn, withComparisons } from './outline.js';
import { Summariser } from './summariser.js';
import type { TableSummary } from './summary.js';

/** Judges a table against its baseline, in the columns that the script reads. */
export class TableJudge implements Watcher {
  /** The columns to summarise. */
  private readonly watched: ColumnBaseline[];
  private readonly usual: TableBaseline;
  private summariser?: Summariser;
  private summary?: TableSummary;

  constructor(
    usual: TableBaseline,
    contract: TableContract,
    private readonly script: Script,
  ) {
    const read = new Set(contract.columns.flatMap(({ name, unused }) => (unused ? [] : name)));
    this.usual = { ...usual, columns: usual.columns.map((column) => withValuesMapped(column, contract.mappings)) };
    this.watched = this.usual.columns.filter(({ name }) => read.has(name));
  }

  likeness(column: string, cells: string[]): number {
    const usual = this.watched.find(({ name }) => name === column);
    return usual ? likenessOf(usual, cells) : 0;
  }

  start(names: string[]): Observer {
    this.summariser = new Summariser(names, this.watched);
    return this.summariser.observer();
  }

  async finish(rows: () => AsyncIterable<Row[]>, unit: string): Promise<Anomaly[]> {
    this.summary = this.summariser?.finish();
    this.summariser = undefined;
    return this.summary ? judgeTable(this.usual, this.summary, this.script.source, { rows, unit }) : [];
  }

  /** The baseline of the table that was judged. */
  seen(): TableBaseline | undefined {
    return this.summary && learnTable(this.watched, this.summary, this.script);
  }
}

/** Makes the baseline of an ordinary table. Columns that `known` has keep their kind. */
export class TableLearner implements Watcher {
  private names: string[] = [];
  private learned?: TableBaseline;

  constructor(
    private readonly known: TableBaseline | undefined,
    private readonly contract: TableContract,
    private readonly script: Script,
    private readonly use?: ColumnUse,
  ) {}

  start(names: string[]): undefined {
    this.names = names;
  }

  /** What to count depends on the kind of each column, so this reads the first rows before it reads them all. */
  async finish(rows: () => AsyncIterable<Row[]>): Promise<Anomaly[]> {
    const head = await headOf(rows());
    const watched = this.contract.columns.flatMap((column) => {
      const at = this.names.indexOf(column.name);
      if (column.unused || at < 0) return [];
      const known = this.known?.columns.find(({ name }) => name === column.name);
      const outline =
        known ??
        outlineColumn(
          column,
          head.map((cells) => cells[at] as string),
          at === 0,
        );
      return withComparisons(outline, this.use?.compared ?? [], this.script.privacy ?? false);
    });
    const summariser = new Summariser(this.names, watched);
    for await (const batch of rows()) summariser.add(batch);
    this.learned = learnTable(watched, summariser.finish(), this.script);
    return [];
  }

  seen(): TableBaseline | undefined {
    return this.learned;
  }
}

// Follows one run of a task, from its files to its outputs.
import type { Anomaly } from '../../common/contracts/anomaly.js';
import type { Baseline } from '../../common/contracts/baseline.js';
import { isContent } from '../../common/contracts/scalars.js';
import type { TaskDefinition } from '../../common/contracts/task.js';
import type { DirValue, FileValue, Values } from '../../common/contracts/values.js';
import type { ColumnUse } from '../analysis/index.js';
import type { Store } from '../store/index.js';
import type { Watcher } from '../tables/index.js';
import { ENOUGH } from './chance.js';
import { judgeOutputs, learnOutputs, type Run } from './judge-outputs.js';
import { measureOutput } from './measure-outputs.js';
import { hashValue } from './secrecy.js';
import { TableJudge, TableLearner } from './table-watcher.js';

export type Watched = Pick<TaskDefinition, 'inputs' | 'outputs' | 'contracts' | 'source' | 'privacy' | 'baseline'>;

/** A file or folder among `inputs` needs only its sizes. */
type Inputs = Record<string, Values[string] | { blob: { size: number } }>;

export class Watch {
  private readonly tables = new Map<string, TableJudge | TableLearner>();
  private ran?: { run: Run; settings?: string };

  /** Given how the script `uses` its tables, it takes the run as ordinary, and judges nothing. */
  constructor(
    private readonly task: Watched,
    private readonly uses?: Record<string, ColumnUse>,
  ) {}

  get judges(): boolean {
    return this.task.baseline !== undefined && !this.uses;
  }

  /** What to hand the reader for an input. */
  table(input: string): Watcher | undefined {
    const { task, uses } = this;
    const [contract, usual] = [task.contracts[input], task.baseline?.tables[input]];
    if (!contract) return undefined;
    const watcher = uses
      ? new TableLearner(usual, contract, task, uses[input])
      : usual && new TableJudge(usual, contract, task);
    if (watcher) this.tables.set(input, watcher);
    return watcher;
  }

  /** Takes note of what the script made of `inputs`, and says how that differs from the usual. */
  async outputs(store: Store, inputs: Inputs, outputs: Values): Promise<Anomaly[]> {
    const { baseline, outputs: fields } = this.task;
    if (!baseline && !this.uses) return [];
    const run: Run = { outputs: {}, size: this.sizeOf(inputs), hasTables: Object.keys(this.task.contracts).length > 0 };
    for (const [name, field] of Object.entries(fields))
      if (outputs[name] !== undefined) run.outputs[name] = await measureOutput(store, field, outputs[name]);
    const settings = this.settingsOf(inputs);
    this.ran = { run, settings };
    if (!baseline || this.uses) return [];
    const tables = Object.values(baseline.tables);
    const small = tables.length > 0 && tables.every(({ rows }) => rows < ENOUGH);
    return judgeOutputs(
      baseline.outputs,
      fields,
      run,
      small || (settings !== undefined && !baseline.settings?.includes(settings)),
    );
  }

  /** Frees what it knows of the tables, which only `seen` needs. */
  forgetTables(): void {
    this.tables.clear();
  }

  /** The baseline of this run alone. */
  seen(): Baseline {
    const tables = [...this.tables].map(([input, watcher]) => [input, watcher.seen()]).filter(([, seen]) => seen);
    return {
      tables: Object.fromEntries(tables),
      outputs: this.ran ? learnOutputs(this.ran.run, this.task.privacy ?? false) : {},
      ...(this.ran?.settings && { settings: [this.ran.settings] }),
    };
  }

  /** The product of the inputs' bytes, so that it doubles when any one of them does. */
  private sizeOf(inputs: Inputs): number {
    const sizes = Object.entries(this.task.inputs).map(([name, field]) => {
      const value = isContent(field) ? (inputs[name] as FileValue | DirValue | undefined) : undefined;
      const blobs = !value ? [] : 'blob' in value ? [value.blob] : Object.values(value.files);
      return blobs.reduce((sum, { size }) => sum + size, 0) || 1;
    });
    return sizes.reduce((product, size) => product * size, 1);
  }

  private settingsOf(inputs: Inputs): string | undefined {
    const scalars = Object.entries(this.task.inputs).filter(([, field]) => !isContent(field));
    return scalars.length > 0 ? hashValue('', JSON.stringify(scalars.map(([name]) => inputs[name]))) : undefined;
  }
}

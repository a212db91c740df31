import type { Anomaly, OnAnomaly } from '../common/contracts/anomaly.js';
import type { SandboxOptions } from '../common/contracts/options.js';
import type { Example } from '../common/contracts/request.js';
import { type Mapping, mappingsOf } from '../common/contracts/tables.js';
import type { Evidence, RunOutcome, RunRequest, TaskDefinition, Verdict } from '../common/contracts/task.js';
import type { Fields, Values } from '../common/contracts/values.js';
import { rethrowWithFolder, withPaths } from '../common/cures.js';
import { AutoCoderError } from '../common/errors.js';
import { onAnomalyFor } from '../common/older-worker.js';
import { editWarnings, forRunning } from '../common/tasks.js';
import { saveTask, updateTask } from '../lib/saved-task/index.js';
import { withTemporary } from '../lib/store/index.js';
import type { ClientContext } from './context.js';
import { mergeRunOptions, parseRunOptions, type RunOptions } from './options.js';
import { namedId } from './temporal/named-id.js';
import { WorkflowRun } from './temporal/workflow-run.js';
import type { AnyValues, FieldSpecs } from './types.js';
import { decodeValues, encodeValues } from './values/values.js';
import type { WorkflowTask } from './workflow/types.js';

export interface TaskOptions extends RunOptions {
  /** How often a run whose script fails is repeated. @default sandboxRetries */
  retries?: number;
  /** `refuse` throws for inputs or outputs that are not ordinary. @default 'warn' */
  onAnomaly?: OnAnomaly;
}

export interface SaveOptions {
  /** Overwrite what was edited by hand, accepted or mapped in the folder. @default false */
  force?: boolean;
}

export interface RunControls {
  /** Aborting cancels the run. */
  signal?: AbortSignal;
  /**
   * Gets each remark on how the inputs were read, each broken constraint, and each anomaly. Only an anomaly has the
   * second argument, and its message starts with `Anomaly:`. @default process.emitWarning
   */
  onWarning?: (message: string, anomaly?: Anomaly) => void;
  /** @default the task's */
  onAnomaly?: OnAnomaly;
  /** Gets what the script printed. */
  onLog?: (text: string) => void;
}

/** The inputs may be left out when none is required. */
export type RunArguments<A> =
  Partial<A> extends A ? [inputs?: A, controls?: RunControls] : [inputs: A, controls?: RunControls];

type Accepted<A> = A | string;

/** @internal */
export interface TaskParts {
  context: ClientContext;
  definition: TaskDefinition;
  options: SandboxOptions;
  /** The values of inputs that a run leaves out. */
  samples: Values;
  /** The user's, to be saved with it. */
  examples?: Example[];
  outputSpecs?: FieldSpecs;
  onAnomaly?: OnAnomaly;
  /** Where it was loaded from. */
  folder?: string;
  /** For the commands that messages give. */
  folderAsGiven?: string;
}

/** A checked script with typed inputs and outputs. Running it calls no model. */
export class Task<A = AnyValues, R = AnyValues> {
  readonly name: string;
  readonly inputs: Fields;
  readonly outputs: Fields;
  readonly verdict: Verdict;
  readonly evidence: Evidence[];
  readonly #parts: TaskParts;

  /** @internal */
  constructor(parts: TaskParts, { retries, onAnomaly, ...options }: TaskOptions = {}) {
    this.#parts = {
      ...parts,
      onAnomaly,
      options: parseRunOptions(mergeRunOptions(parts.options, options, { sandboxRetries: retries })),
    };
    ({
      name: this.name,
      inputs: this.inputs,
      outputs: this.outputs,
      verdict: this.verdict,
      evidence: this.evidence,
    } = parts.definition);
  }

  /** Runs the script in the sandbox. It throws `AutoCoderError` when an input is refused or the script fails. */
  async run(...[given, controls = {}]: RunArguments<A>): Promise<R> {
    const { context, definition, outputSpecs } = this.#parts;
    const { outputs } = await this.#run(given ?? {}, controls, {
      onAnomaly: controls.onAnomaly ?? this.#parts.onAnomaly,
    });
    return decodeValues(await context.store(), definition.outputs, outputs, outputSpecs) as R;
  }

  /**
   * Takes these inputs as ordinary, and widens the baseline so that their like raises no anomaly. A task that has no
   * baseline gets one. A path stands for the task's only file input. A loaded task is changed in its folder too.
   */
  async accept(
    given: Accepted<A> | readonly Accepted<A>[],
    controls: Omit<RunControls, 'onAnomaly'> = {},
  ): Promise<void> {
    const { context, definition, folder } = this.#parts;
    const { learnFrom } = await import('./accept.js');
    const widened = await learnFrom(definition, [given].flat() as (AnyValues | string)[], (inputs, baseline) =>
      this.#run(inputs, controls, { accept: true }, { ...definition, baseline }),
    );
    const change = (task: TaskDefinition): TaskDefinition => ({ ...task, baseline: widened(task.baseline) });
    const { baseline } = folder
      ? await updateTask(await context.store(), folder, change)
      : change(this.#parts.definition);
    this.#parts.definition = { ...this.#parts.definition, baseline };
  }

  /** Other names for its columns, and for their values. */
  get mappings(): Mapping[] {
    return mappingsOf(this.#parts.definition);
  }

  /**
   * Has files' names read as the task's, as in `{ Preis: 'price' }`, or with `column` its values. `null` undoes a
   * mapping. A loaded task is changed in its folder too.
   */
  async map(pairs: Record<string, string | null>, { column }: { column?: string } = {}): Promise<void> {
    const { context, folder } = this.#parts;
    const { withMappings } = await import('./mappings.js');
    const change = (task: TaskDefinition): TaskDefinition => withMappings(task, Object.entries(pairs), column);
    const changed = change(this.#parts.definition);
    if (folder) await updateTask(await context.store(), folder, change);
    this.#parts.definition = changed;
  }

  async #run(
    given: AnyValues,
    controls: RunControls,
    watching: Pick<RunRequest, 'onAnomaly' | 'accept'>,
    definition = this.#parts.definition,
  ): Promise<RunOutcome & { status: 'ok' }> {
    const { context, options, samples } = this.#parts;
    const { signal, onLog, onWarning = (message) => process.emitWarning(message, 'AutoCoder') } = controls;
    const store = await context.store();
    for (const warning of editWarnings(definition)) onWarning(warning);
    const spelled = (message: string): string => withPaths(message, this.#parts.folderAsGiven);
    const task = forRunning(definition);
    const outcome = await withTemporary(store, async (temporary) => {
      const uploaded = await encodeValues(temporary, 'Input', definition.inputs, given, definition.contracts);
      const inputs = { ...samples, ...uploaded };
      const run = await WorkflowRun.start<RunOutcome>(context, {
        type: 'run',
        id: namedId('run', this.name),
        input: { task, inputs, options, ...watching, onAnomaly: onAnomalyFor(task, watching.onAnomaly) },
        name: this.name,
        summary: `Run ${this.name}`,
        variables: options.secrets,
      });
      return run.result(signal);
    }).catch((error: unknown) => rethrowWithFolder(error, this.#parts.folderAsGiven));
    for (const anomaly of outcome.anomalies ?? []) anomaly.message = spelled(anomaly.message);
    for (const note of outcome.notes) onWarning(note);
    if (outcome.log) onLog?.(outcome.log);
    if (outcome.status === 'failed' && outcome.refused) throw new AutoCoderError('bad_input', spelled(outcome.error));
    for (const anomaly of outcome.anomalies ?? []) onWarning(`Anomaly: ${anomaly.message}`, anomaly);
    if (outcome.status === 'failed') throw new AutoCoderError('failed', outcome.error);
    return outcome;
  }

  /** Writes the task as a folder to read and commit. Neither samples nor secrets go into it. */
  async save(folder: string, { force }: SaveOptions = {}): Promise<void> {
    const { context, definition, options, examples, folder: origin } = this.#parts;
    await saveTask(await context.store(), folder, definition, options, { force, examples, origin });
  }

  /** The task as plain data, for `runTask` in a workflow of your own. */
  toJSON(): WorkflowTask<A, R> {
    const { definition, options, samples } = this.#parts;
    return { ...definition, options, samples };
  }

  /** @internal */
  protected become(definition: TaskDefinition): void {
    const { name, inputs, outputs, verdict, evidence } = definition;
    Object.assign(this, { name, inputs, outputs, verdict, evidence });
    this.#parts.definition = definition;
  }

  /** @internal */
  get parts(): TaskParts {
    return this.#parts;
  }
}

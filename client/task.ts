import { randomUUID } from 'node:crypto';
import type { SandboxOptions } from '../common/contracts/options.js';
import type { Evidence, RunOutcome, TaskDefinition, Verdict } from '../common/contracts/task.js';
import type { Fields, Values } from '../common/contracts/values.js';
import { AutoCoderError } from '../common/errors.js';
import { saveTask } from '../lib/saved-task/index.js';
import { withTemporary } from '../lib/store/index.js';
import type { ClientContext } from './context.js';
import { mergeRunOptions, parseRunOptions, type RunOptions } from './options.js';
import type { AnyValues, FieldSpecs } from './types.js';
import { decodeValues, encodeValues } from './values.js';
import { WorkflowRun } from './workflow-run.js';

export interface TaskOptions extends RunOptions {
  /** How often a run whose script fails is repeated. @default sandboxRetries */
  retries?: number;
}

export interface RunControls {
  /** Aborting cancels the run. */
  signal?: AbortSignal;
  /** Gets each remark on how the inputs were read, and each broken constraint. @default process.emitWarning */
  onWarning?: (message: string) => void;
  /** Gets what the script printed. */
  onLog?: (text: string) => void;
}

/** The inputs may be left out when none is required. */
export type RunArguments<A> =
  Partial<A> extends A ? [inputs?: A, controls?: RunControls] : [inputs: A, controls?: RunControls];

/** @internal */
export interface TaskParts {
  context: ClientContext;
  definition: TaskDefinition;
  options: SandboxOptions;
  /** The values of inputs that a run leaves out. */
  samples: Values;
  outputSpecs?: FieldSpecs;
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
  constructor(parts: TaskParts, { retries, ...options }: TaskOptions = {}) {
    this.#parts = {
      ...parts,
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
    const { context, definition, options, samples, outputSpecs } = this.#parts;
    const { signal, onLog, onWarning = (message) => process.emitWarning(message, 'AutoCoder') } = controls;
    const store = await context.store();
    // What only people read stays out of the run's history.
    const task = { ...definition, tests: '', userTests: undefined, evidence: [] };
    const outcome = await withTemporary(store, async (temporary) => {
      const uploaded = await encodeValues(temporary, 'Input', definition.inputs, given ?? {}, definition.contracts);
      const inputs = { ...samples, ...uploaded };
      const remote = await WorkflowRun.start<RunOutcome>(context, {
        type: 'run',
        id: `run-${randomUUID().replaceAll('-', '').slice(0, 16)}`,
        input: { task, inputs, options },
        name: this.name,
        summary: `Run ${this.name}`,
        variables: options.secrets,
      });
      return remote.result(signal);
    });
    for (const note of outcome.notes) onWarning(note);
    if (outcome.log) onLog?.(outcome.log);
    if (outcome.status === 'failed') throw new AutoCoderError('failed', outcome.error);
    return decodeValues(store, definition.outputs, outcome.outputs, outputSpecs) as R;
  }

  /** Writes the task as a folder to read and commit. Neither samples nor secrets go into it. */
  async save(folder: string): Promise<void> {
    const { context, definition, options } = this.#parts;
    await saveTask(await context.store(), folder, definition, options);
  }

  /** @internal */
  get parts(): TaskParts {
    return this.#parts;
  }
}

import { loadTask } from '../../lib/saved-task/index.js';
import type { AutoCoderOptions } from '../options.js';
import { Task, type TaskOptions, type TaskParts } from '../task.js';
import type { AnyValues } from '../types.js';
import type { CheckResult } from './check.js';
import type { Refinement, RefineResult } from './refine.js';
import type { Source, Trial } from './request.js';

/** A task that was loaded from a folder. `check` and `refine` work on that folder, and this object follows it. */
export class SavedTask<A = AnyValues, R = AnyValues> extends Task<A, R> {
  readonly #folder: string;
  readonly #options: AutoCoderOptions;

  /** @internal */
  constructor(parts: TaskParts & { folder: string }, options: TaskOptions, coderOptions: AutoCoderOptions) {
    super(parts, options);
    this.#folder = parts.folder;
    this.#options = coderOptions;
  }

  /** Runs every check that needs no model. After an edit, it brings lock, contract, verdict and README up to date. */
  async check(trial: Trial = {}): Promise<CheckResult<R>> {
    const { startCheck } = await import('./check.js');
    return this.#follow(await (await startCheck<R>(this.source, trial)).result());
  }

  /** Has the model change the task. A refinement that fails is a result with `success: false`, and changes nothing. */
  async refine(change: string, refinement: Refinement = {}): Promise<RefineResult<A, R>> {
    const { startRefine } = await import('./refine.js');
    return this.#follow(await (await startRefine<A, R>(this.source, change, refinement)).result());
  }

  /** @internal */
  get source(): Source {
    const { context, options } = this.parts;
    return { context, folder: this.#folder, options: this.#options, runOptions: options };
  }

  async #follow<T>(result: T): Promise<T> {
    this.become((await loadTask(await this.parts.context.store(), this.#folder)).definition);
    return result;
  }
}

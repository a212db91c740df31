import { resolve } from 'node:path';
import { checkGrants, loadTask } from '../lib/saved-task/index.js';
import type { BatchHandle } from './batch/handle.js';
import type { Host } from './batch/request.js';
import { Schedules } from './batch/schedules.js';
import { startBatch } from './batch/start.js';
import type { BatchRequest, PromptBatch, TaskBatch } from './batch/types.js';
import { ClientContext } from './context.js';
import { type DebugRequest, type DebugResult, debug } from './debug/debug.js';
import { attachGenerate, type GenerateHandle, startGenerate } from './generate/handle.js';
import { encodeRequest } from './generate/request.js';
import type { GenerateResult } from './generate/result.js';
import { type AutoCoderOptions, mergeOptions, mergeRunOptions, parseOptions, splitOptions } from './options.js';
import { SavedTask } from './saved/saved-task.js';
import type { TaskOptions } from './task.js';
import type { AnyValues, Arguments, FieldSpecs, GenerateRequest, None, Results, Samples } from './types.js';

/** A request, with any options that differ from the coder's. */
type Generation<S extends Samples, I extends FieldSpecs, O extends FieldSpecs> = GenerateRequest<S, I, O> &
  Omit<AutoCoderOptions, 'settings'>;

export class AutoCoder {
  /** Batches that run again by themselves. */
  readonly schedule: Schedules;
  readonly #host: Host;
  readonly #options: AutoCoderOptions;
  readonly #context: ClientContext;

  constructor(options: AutoCoderOptions = {}) {
    parseOptions(options);
    this.#options = options;
    this.#context = new ClientContext(options.settings);
    this.#host = { context: this.#context, options, load: (folder, changed) => this.load(folder, changed) };
    this.schedule = new Schedules(this.#host);
  }

  /** The one-call form, with options and request in one object. */
  static async generate<
    const S extends Samples = None,
    const I extends FieldSpecs = None,
    const O extends FieldSpecs = None,
  >(request: GenerateRequest<S, I, O> & AutoCoderOptions): Promise<GenerateResult<Arguments<S, I>, Results<O>>> {
    return new AutoCoder({ settings: request.settings }).generate<S, I, O>(request);
  }

  /** Plans, writes, checks and repairs a task. Code that never passes is a result with `success: false`, not an error. */
  async generate<const S extends Samples = None, const I extends FieldSpecs = None, const O extends FieldSpecs = None>(
    spec: Generation<S, I, O>,
  ): Promise<GenerateResult<Arguments<S, I>, Results<O>>> {
    return (await this.start<S, I, O>(spec)).result();
  }

  /** Starts a generation without waiting for it. If the same request is already open, this attaches to it. */
  async start<const S extends Samples = None, const I extends FieldSpecs = None, const O extends FieldSpecs = None>(
    spec: Generation<S, I, O>,
  ): Promise<GenerateHandle<Arguments<S, I>, Results<O>>> {
    const { options, rest } = splitOptions(spec);
    const parsed = parseOptions(mergeOptions(this.#options, options));
    const request = await encodeRequest(await this.#context.store(), rest as GenerateRequest, parsed);
    return startGenerate(this.#context, request, spec.outputs);
  }

  attach<A = AnyValues, R = AnyValues>(id: string): Promise<GenerateHandle<A, R>> {
    return attachGenerate(this.#context, id);
  }

  /** Reproduces a script's failure, and finds the smallest fix. A fix that is not found is a result, not an error. */
  debug(request: DebugRequest & Omit<AutoCoderOptions, 'settings'>): Promise<DebugResult> {
    return debug(this.#context, this.#options, request);
  }

  /** Starts a task, or a prompt, on many files. If the same batch is already open, this attaches to it. */
  batch<A = AnyValues, R = AnyValues>(request: TaskBatch<A, R>): Promise<BatchHandle<R>>;
  batch<const O extends FieldSpecs>(request: PromptBatch<O>): Promise<BatchHandle<Results<O>>>;
  batch(request: BatchRequest): Promise<BatchHandle> {
    return startBatch(this.#host, request);
  }

  /** Opens a saved task. It keeps the limits that it was checked with, unless options say otherwise. */
  async load<A = AnyValues, R = AnyValues>(folder: string, options: TaskOptions = {}): Promise<SavedTask<A, R>> {
    const { definition, needs, ...saved } = await loadTask(await this.#context.store(), folder);
    const base = parseOptions(mergeRunOptions(saved.options, this.#options));
    const parts = {
      context: this.#context,
      definition,
      options: base,
      samples: {},
      folder: resolve(folder),
      folderAsGiven: folder,
    };
    const task = new SavedTask<A, R>(parts, options, this.#options);
    checkGrants(folder, needs, task.parts.options);
    return task;
  }

  /** Closes the connection. Open runs go on, and a later call connects again. */
  close(): Promise<void> {
    return this.#context.close();
  }
}

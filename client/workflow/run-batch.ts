import type { BatchSummary } from '../../common/contracts/batch.js';
import { AutoCoderError } from '../../common/errors.js';
import { checkPromptBatch, chooseEach } from '../batch/each.js';
import type { PromptBatch, TaskBatch } from '../batch/types.js';
import type { AutoCoderOptions } from '../options.js';
import type { AnyValues } from '../types.js';
import { failure, runChild } from './child.js';
import { taskOf } from './load-task.js';
import type { QueueOption, WorkflowArguments, WorkflowSamples, WorkflowTask } from './types.js';
import { encodeRequest, encodeValues, partition } from './wire.js';

type OfTask<A> = Omit<TaskBatch, 'task' | 'inputs'> & {
  /** A task, or the folder of a saved one on AutoCoder's worker. */
  task: WorkflowTask<A, unknown> | string | undefined;
  inputs?: Partial<NoInfer<WorkflowArguments<A>>>;
};
type OfPrompt = Omit<PromptBatch, 'samples'> & { samples?: WorkflowSamples };
type Controls = Omit<TaskBatch, 'task' | 'inputs' | keyof AutoCoderOptions>;

type Wire = AnyValues & { options: { name?: string } };

const CONTROLS: Record<keyof Controls, true> = {
  files: true,
  out: true,
  each: true,
  read: true,
  onDrift: true,
  onAnomaly: true,
  onChange: true,
  combine: true,
  key: true,
  notify: true,
  maxGenerations: true,
  concurrency: true,
  chunkSize: true,
  isolation: true,
};

async function fromTask(
  { task: given, inputs = {}, ...changed }: AnyValues,
  each?: string,
  taskQueue?: string,
): Promise<Wire> {
  const { options, samples, ...task } = await taskOf(given as WorkflowTask, changed, taskQueue);
  const chosen = chooseEach(each, task.inputs, inputs as AnyValues);
  const { [chosen]: _, ...fixed } = samples;
  const values = { ...fixed, ...encodeValues(task.inputs, inputs as AnyValues) };
  const taskFolder = typeof given === 'string' ? given : undefined;
  return { task, taskFolder, each: chosen, inputs: values, options: { name: task.name, ...options } };
}

function fromPrompt(given: AnyValues, each?: string): Wire {
  const request = encodeRequest(given);
  return { request, each: checkPromptBatch(request, each), options: request.options };
}

/** Runs a task, or a prompt, on many files in a child workflow. It waits for any other batch into the same `out`. */
export async function runBatch<A = AnyValues>({
  taskQueue,
  ...given
}: (OfTask<A> | OfPrompt) & QueueOption): Promise<BatchSummary> {
  const [controls, what] = partition(given, CONTROLS);
  const { files, key, each, out } = given;
  try {
    const wire = 'prompt' in what ? fromPrompt(what, each) : await fromTask(what, each, taskQueue);
    const input = { ...controls, files: [files].flat(), key: key === undefined ? key : [key].flat(), ...wire };
    const { name = 'task' } = wire.options;
    const child = { type: 'queuedBatch', input, name, summary: `Batch into ${out}`, taskQueue };
    return (await runChild<BatchSummary>(child)).result;
  } catch (error) {
    throw error instanceof AutoCoderError ? failure(error.code, error.message) : error;
  }
}

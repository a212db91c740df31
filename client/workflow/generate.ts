import type { SandboxOptions } from '../../common/contracts/options.js';
import type { Findings, Outcome } from '../../common/contracts/outcome.js';
import type { AutoCoderOptions } from '../options.js';
import type { AnyValues, Arguments, FieldSpecs, GenerateRequest, None, Results } from '../types.js';
import { runChild } from './child.js';
import type { QueueOption, WorkflowResults, WorkflowSamples, WorkflowTask } from './types.js';
import { decodeValues, encodeRequest, partition } from './wire.js';

export interface WorkflowGenerateResult<A = AnyValues, R = AnyValues> extends Findings {
  /** For `coder.attach` and `autocoder show`. */
  id: string;
  /** Absent when `success` is false. */
  task?: WorkflowTask<A, R>;
  /** What the script returned for the samples. */
  sampleOutputs?: WorkflowResults<R>;
}

type Generation<S, I extends FieldSpecs, O extends FieldSpecs> = Omit<GenerateRequest<None, I, O>, 'samples'> & {
  samples?: S;
} & Omit<AutoCoderOptions, 'settings'> &
  QueueOption;

const RUN_OPTIONS: Record<keyof SandboxOptions, true> = {
  sandbox: true,
  resources: true,
  image: true,
  sandboxRetries: true,
  timeout: true,
  envVars: true,
  secrets: true,
  blockNetwork: true,
  allowSourceBuilds: true,
};

/** Generates a task in a child workflow. Code that never passes is a result with `success: false`, not an error. */
export async function generate<
  const S extends WorkflowSamples = None,
  const I extends FieldSpecs = None,
  const O extends FieldSpecs = None,
>({ taskQueue, ...given }: Generation<S, I, O>): Promise<WorkflowGenerateResult<Arguments<S, I>, Results<O>>> {
  const request = encodeRequest(given);
  const { name = 'task', prompt } = given;
  const child = { type: 'generate', input: request, name, summary: `${name}: ${prompt}`, taskQueue };
  const { id, result } = await runChild<Outcome>(child);
  const { task, samples, sampleOutputs, ...findings } = result;
  const [options] = partition(request.options, RUN_OPTIONS);
  return {
    id,
    ...findings,
    task: task && { ...task, samples, options },
    sampleOutputs: sampleOutputs && (decodeValues(request.outputs, sampleOutputs) as WorkflowResults<Results<O>>),
  };
}

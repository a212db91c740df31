import { ApplicationFailure, log } from '@temporalio/workflow';
import type { Anomaly, OnAnomaly } from '../../common/contracts/anomaly.js';
import type { RunOutcome } from '../../common/contracts/task.js';
import { withPaths } from '../../common/cures.js';
import { onAnomalyFor } from '../../common/older-worker.js';
import { editWarnings, forRunning } from '../../common/tasks.js';
import type { RunOptions } from '../options.js';
import type { AnyValues } from '../types.js';
import { failure, runChild } from './child.js';
import { taskOf } from './load-task.js';
import type { QueueOption, WorkflowArguments, WorkflowResults, WorkflowTask } from './types.js';
import { decodeValues, encodeValues } from './wire.js';

interface Controls extends RunOptions, QueueOption {
  /** `refuse` throws for inputs or outputs that are not ordinary. @default 'warn' */
  onAnomaly?: OnAnomaly;
  /** Gets each note and each anomaly. Only an anomaly has the second argument. @default the workflow's log */
  onWarning?: (message: string, anomaly?: Anomaly) => void;
}

/**
 * Runs a task, or the one saved in a folder on AutoCoder's worker, in a child workflow, and gives its outputs by name.
 * It throws an `ApplicationFailure` when an input is refused or the script fails.
 */
export async function runTask<A = AnyValues, R = AnyValues>(
  given: WorkflowTask<A, R> | string | undefined,
  inputs: NoInfer<WorkflowArguments<A>>,
  { taskQueue, onAnomaly, onWarning = (message) => log.warn(message), ...changed }: Controls = {},
): Promise<WorkflowResults<R>> {
  const { options, samples, ...task } = await taskOf(given as WorkflowTask | string, changed, taskQueue);
  const input = {
    task: forRunning(task),
    inputs: { ...samples, ...encodeValues(task.inputs, inputs as AnyValues) },
    options,
    onAnomaly: onAnomalyFor(task, onAnomaly),
  };
  const { name } = task;
  const spelled = (message: string): string => withPaths(message, typeof given === 'string' ? given : undefined);
  const child = { type: 'run', input, name, summary: `Run ${name}`, taskQueue };
  const { result } = await runChild<RunOutcome>(child).catch((error: unknown) => {
    throw error instanceof ApplicationFailure
      ? ApplicationFailure.nonRetryable(spelled(error.message), error.type)
      : error;
  });
  for (const note of [...editWarnings(task), ...result.notes]) onWarning(note);
  const anomalies = (result.anomalies ?? []).map((anomaly) => ({ ...anomaly, message: spelled(anomaly.message) }));
  if (result.status === 'failed' && result.refused) throw failure('bad_input', spelled(result.error), ...anomalies);
  for (const anomaly of anomalies) onWarning(`Anomaly: ${anomaly.message}`, anomaly);
  if (result.status === 'failed') throw failure('failed', result.error);
  return decodeValues(task.outputs, result.outputs) as WorkflowResults<R>;
}

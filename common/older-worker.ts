// A worker of release 0.1.0 drops a task's baseline, mappings and layout without a word. It does refuse a request with
// a field that it does not know, and its results lack `taskFormat`. Users' workflows bundle this file.
import type { OnAnomaly } from './contracts/anomaly.js';
import type { TaskDefinition } from './contracts/task.js';
import { AutoCoderError } from './errors.js';

/** The format of tasks that this release runs whole. The result of each run and each chunk names it. */
export const TASK_FORMAT = 2;

const REFUSALS = /^Invalid (run|batch|schedule|request)\. .*Unrecognized key|holds the results of a newer release/;
const UPGRADE_WORKERS = 'Upgrade temporal-autocoder on every worker of the task queue, restart them, and try again.';

export const MADE_BY_OLDER_WORKER = `A worker of release 0.1.0 did this work, so no file is checked for anomalies. ${UPGRADE_WORKERS}`;

function needsCurrentWorker({ baseline, contracts }: TaskDefinition): boolean {
  return Boolean(baseline) || Object.values(contracts).some(({ layout, mappings }) => layout || mappings);
}

/** The `onAnomaly` of a request. Spelling out the default has an older worker refuse the task before it writes anything. */
export function onAnomalyFor(task: TaskDefinition | undefined, given: OnAnomaly | undefined): OnAnomaly | undefined {
  return given ?? (task && needsCurrentWorker(task) ? 'warn' : undefined);
}

/** Why a result cannot be trusted. Where workers of two releases share a queue, one step may go to the older. */
export function whyOutdated(
  task: TaskDefinition | undefined,
  { taskFormat }: { taskFormat?: number },
): string | undefined {
  if (taskFormat || !task || !needsCurrentWorker(task)) return undefined;
  return `A worker of release 0.1.0 ran this task without its baseline and mappings. ${UPGRADE_WORKERS}`;
}

/** For a request that this release has validated, so that a field which the worker does not know is no mistake. */
export function explainUnknownField(error: AutoCoderError): AutoCoderError {
  if (!REFUSALS.test(error.message)) return error;
  return new AutoCoderError('setup', `The worker is of an older release. ${UPGRADE_WORKERS} It said: ${error.message}`);
}

import { ActivityCancellationType, type ActivityOptions, proxyActivities, workflowInfo } from '@temporalio/workflow';
import type { Activities, ModelActivities } from '../activities/index.js';
import { EMBEDDED_QUEUE_PREFIX, modelQueue } from '../common/contracts/temporal.js';

const COMMON: ActivityOptions = {
  // Each activity keeps its own deadlines.
  startToCloseTimeout: '24 hours',
  // A cancelled run closes only once its processes and Jobs are gone.
  cancellationType: ActivityCancellationType.WAIT_CANCELLATION_COMPLETED,
  retry: { initialInterval: '500 ms', maximumInterval: '30 seconds', maximumAttempts: 7 },
};

function optionsFor(summary: string): ActivityOptions {
  // A dead worker is noticed by its missing heartbeat. Other servers may bill each one, so there they are rare.
  const heartbeatTimeout = workflowInfo().taskQueue.startsWith(EMBEDDED_QUEUE_PREFIX) ? '12 seconds' : '60 seconds';
  return { ...COMMON, heartbeatTimeout, summary: summary.slice(0, 180) };
}

/** Activities that call no model. `summary` is their line in the Web UI. */
export function work<A = Activities>(summary: string): ReturnType<typeof proxyActivities<A>> {
  return proxyActivities<A>(optionsFor(summary));
}

/** Activities that call the model. */
export function model<A = ModelActivities>(summary: string): ReturnType<typeof proxyActivities<A>> {
  return proxyActivities<A>({
    ...optionsFor(summary),
    taskQueue: modelQueue(workflowInfo().taskQueue),
  });
}

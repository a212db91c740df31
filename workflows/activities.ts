import { ActivityCancellationType, type ActivityOptions, proxyActivities, workflowInfo } from '@temporalio/workflow';
import type { Activities, ModelActivities } from '../activities/index.js';
import { modelQueue } from '../common/contracts/temporal.js';

const COMMON: ActivityOptions = {
  // Each activity keeps its own deadlines. A dead worker is noticed by its missing heartbeat.
  startToCloseTimeout: '24 hours',
  heartbeatTimeout: '12 seconds',
  // A cancelled run closes only once its processes and Jobs are gone.
  cancellationType: ActivityCancellationType.WAIT_CANCELLATION_COMPLETED,
  retry: { initialInterval: '500 ms', maximumInterval: '30 seconds', maximumAttempts: 7 },
};

/** Activities that call no model. `summary` is their line in the Web UI. */
export function work<A = Activities>(summary: string): ReturnType<typeof proxyActivities<A>> {
  return proxyActivities<A>({ ...COMMON, summary: summary.slice(0, 180) });
}

/** Activities that call the model. */
export function model<A = ModelActivities>(summary: string): ReturnType<typeof proxyActivities<A>> {
  return proxyActivities<A>({
    ...COMMON,
    summary: summary.slice(0, 180),
    taskQueue: modelQueue(workflowInfo().taskQueue),
  });
}

import { ApplicationFailure, setCurrentDetails } from '@temporalio/workflow';
import { type RunOutcome, runRequestSchema } from '../common/contracts/task.js';
import { FAILURE_PREFIX } from '../common/contracts/temporal.js';
import { whyOutdated } from '../common/older-worker.js';
import { work } from './activities.js';
import { anomalyLines } from './anomaly-lines.js';
import { accept } from './boundary.js';

/** Runs a task once. A script that fails is tried again, up to `sandboxRetries` times. */
export async function run(input: unknown): Promise<RunOutcome> {
  const request = accept(runRequestSchema, input, 'run');
  for (let retry = 0; ; retry++) {
    const outcome = await work(`run ${request.task.name}${retry ? `, retry ${retry}` : ''}`).runTask(request);
    const outdated = whyOutdated(request.task, outcome);
    if (outdated) throw ApplicationFailure.nonRetryable(outdated, `${FAILURE_PREFIX}setup`);
    if (outcome.status === 'failed' && !outcome.refused && retry < request.options.sandboxRetries) continue;
    const { anomalies } = outcome;
    if (anomalies) setCurrentDetails(anomalyLines(anomalies, request.task.privacy).join('\n'));
    return outcome;
  }
}

// Makes the end of a batch known: in the worker's log, and at the address of `notify`.
import { ApplicationFailure, isCancellation, log, TemporalFailure } from '@temporalio/workflow';
import type { NotifyInput } from '../../activities/batch/notify/notify.js';
import type { BatchRequest, BatchSummary } from '../../common/contracts/batch.js';
import { FAILURE_PREFIX } from '../../common/contracts/temporal.js';
import { unwrapFailure } from '../../common/failures.js';
import { work } from '../activities.js';

function subjectOf({ options, schedule, out }: BatchRequest): Record<string, unknown> {
  return { task: options.name, schedule: schedule?.id, out };
}

function isPrivate({ options, task }: BatchRequest): boolean {
  return options.privacy || Boolean(task?.privacy);
}

/** Gives what to say if the alert could not be sent. Its problems then stay untold, and the next run tries again. */
async function alert(request: BatchRequest, ending: NotifyInput['ending']): Promise<string | undefined> {
  const { notify, cwd, out, relay, schedule, options } = request;
  if (!notify) return undefined;
  try {
    const input = { notify, cwd, out, relay, schedule, task: options.name, privacy: isPrivate(request), ending };
    await work('tell of new problems').notify(input);
    return undefined;
  } catch (error) {
    const message = `Alerts cannot be sent. ${unwrapFailure(error).message}`;
    log.error(message, subjectOf(request));
    return message;
  }
}

export async function announce(request: BatchRequest, run: () => Promise<BatchSummary>): Promise<BatchSummary> {
  const summary = await run().catch(async (error: unknown) => {
    // Anything else is no ending: the workflow continues as new, or its task is tried again.
    if (!(error instanceof TemporalFailure)) throw error;
    if (isCancellation(error)) {
      log.info('Batch cancelled', subjectOf(request));
      throw error;
    }
    const { code, message } = unwrapFailure(error);
    log.error('Batch failed', { ...subjectOf(request), code, reason: isPrivate(request) ? undefined : message });
    const unsent = await alert(request, { failure: { code, message } });
    throw unsent ? ApplicationFailure.nonRetryable(`${message}\n${unsent}`, FAILURE_PREFIX + code) : error;
  });

  const { total, ok, failed, drifted, thisRun, anomalous, waiting, combined } = summary;
  const fields = { ...subjectOf(request), thisRun, total, ok, failed, drifted, anomalous, waiting };
  const isFine = !thisRun?.failed && !thisRun?.drifted && !combined?.some(({ error }) => error);
  log[isFine ? 'info' : 'warn']('Batch finished', fields);
  const alertError = await alert(request, { summary: { ok, failed, drifted, combined } });
  return alertError ? { ...summary, alertError } : summary;
}

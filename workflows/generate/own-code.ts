// A script that exists already: the user's own, or a saved task's. It is tried before any model is called.
import { ActivityFailure, ApplicationFailure } from '@temporalio/workflow';
import type { Profiled } from '../../activities/generate/profile.js';
import type { Request } from '../../common/contracts/request.js';
import type { Evidence } from '../../common/contracts/task.js';
import { FAILURE_PREFIX } from '../../common/contracts/temporal.js';
import { count } from '../../common/text.js';
import { work } from '../activities.js';
import { StopError } from '../ledger.js';
import { attempt } from '../loop/attempt.js';
import type { Loop } from '../loop/loop.js';
import { currentOf, passed } from '../loop/state.js';
import type { Planned } from './planning.js';

export async function withoutPlan(request: Request, { job }: Profiled): Promise<Planned> {
  return { request, ...(await work('choose the values to try').assign({ job })) };
}

/** Checks the script as it is. True when that ends the work: it passed, or nothing is to repair it. */
export async function settles(loop: Loop, { code = '', saved, options }: Request): Promise<boolean> {
  if (saved?.tests.trim()) {
    const { suite } = await work('read the tests').revise({ tests: saved.tests, reviews: [] });
    loop.state = { ...loop.state, suite: { ...suite, locked: saved.edited.includes('test_solution.py') } };
  }
  await attempt(loop, { source: code, explanation: '' }, { action: 'draft' });
  if (saved || passed(currentOf(loop.state))) return true;
  if (options.maxIterations === 1) throw new StopError(`No attempt passed in ${count(1, 'iteration')}.`);
  return false;
}

/** With no model to repair a script that failed, its failures are the result. */
export function stopWithoutModel(error: unknown): never {
  const cause = error instanceof ActivityFailure ? error.cause : undefined;
  const types = [`${FAILURE_PREFIX}setup`, `${FAILURE_PREFIX}model`];
  if (!(cause instanceof ApplicationFailure && types.includes(cause.type ?? ''))) throw error;
  throw new StopError(
    `The script failed its checks. Mend it yourself, or set up a model to repair it: ${cause.message}`,
  );
}

/** Whose code the result holds. */
export function authorship({ code, saved }: Request, source: string | undefined): Evidence[] {
  if (code === undefined || saved || source === undefined) return [];
  return source === code
    ? [{ check: 'own code', status: 'passed', detail: 'The script is the one that you gave, unchanged.' }]
    : [{ check: 'own code', status: 'warning', detail: 'The model changed the script that you gave.' }];
}

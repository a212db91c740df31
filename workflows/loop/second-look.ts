// A script that passes, but finds nothing in the sample, goes back to the model once.
import { ActivityFailure, isCancellation } from '@temporalio/workflow';
import { attempt } from './attempt.js';
import type { Loop } from './loop.js';
import { currentOf, focus, passed } from './state.js';
import { repair } from './writers.js';

/** Whatever comes of it, the loop still has an attempt that passed. */
export async function secondLook(loop: Loop): Promise<void> {
  const before = currentOf(loop.state);
  loop.state = { ...loop.state, lookedAgain: true };
  const code = await repair(loop).catch((error: unknown) => {
    // The timeline shows that the model could not be asked, and the doubt stands.
    if (error instanceof ActivityFailure && !isCancellation(error)) return undefined;
    throw error;
  });
  if (!code || code.problem || code.source.trim() === before.code.source.trim()) return;
  await attempt(loop, code, { action: 'repair' });
  if (!passed(currentOf(loop.state))) loop.state = focus(loop.state, before);
}

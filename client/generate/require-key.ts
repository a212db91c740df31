// A generation that is bound to fail for want of a key is refused before anything is downloaded or started.
import type { Outcome } from '../../common/contracts/outcome.js';
import { hasItsTests, type Request } from '../../common/contracts/request.js';
import { missingKey } from '../../lib/model/index.js';
import type { ClientContext } from '../context.js';

/** Only the worker can tell whether a cached result fits. One for the same prompt is reason enough to ask it. */
async function mayBeCached(context: ClientContext, { prompt, options }: Request): Promise<boolean> {
  if (options.cache !== 'auto' || options.interactive) return false;
  const store = await context.store();
  for await (const { path } of store.list('records/results')) {
    const outcome = await store.getRecord<Partial<Outcome>>(path.slice('records/'.length));
    if (outcome?.task?.request.prompt === prompt) return true;
  }
  return false;
}

export async function requireKey(context: ClientContext, request: Request): Promise<void> {
  // Any other worker has keys of its own, and a script that passes its own tests needs no model.
  if (!context.isEmbedded || hasItsTests(request)) return;
  const error = missingKey(request.options, context.variables);
  if (error && !(await mayBeCached(context, request))) throw error;
}

import { setTimeout as sleep } from 'node:timers/promises';
import type { Pending, Progress } from '../../common/contracts/outcome.js';
import { REMOTE_POLL_MS } from '../temporal/queries.js';
import type { WorkflowRun } from '../temporal/workflow-run.js';
import { watch } from './interrupt.js';
import { tell } from './output.js';
import { StepDisplay } from './step-display.js';

const POLL_MS = 300;

/** Shows the steps of a run that keeps a journal until `result` settles. `onPending` is called once for each wait. */
export async function follow<T>(
  run: WorkflowRun<unknown>,
  result: () => Promise<T>,
  onPending?: (pending: Pending, over: AbortSignal) => Promise<void>,
): Promise<T> {
  tell(`${run.attached ? 'Attached to' : 'Started'} ${run.id}\n${run.url}`);
  const display = new StepDisplay();
  const over = new AbortController();
  // Progress is a courtesy: a query that fails, because a worker is restarting say, must not end the wait.
  const look = (): Promise<Progress | undefined> => run.query<Progress>('progress', 3000).catch(() => undefined);
  const pollMs = run.context.isEmbedded ? POLL_MS : REMOTE_POLL_MS;
  const poll = async (): Promise<void> => {
    for (let seen = 0; !over.signal.aborted; await sleep(pollMs, undefined, { ref: false })) {
      const progress = await look();
      if (!progress || over.signal.aborted) continue;
      display.show(progress.steps);
      if (!progress.pending || progress.pending.id === seen) continue;
      seen = progress.pending.id;
      display.clear();
      await onPending?.(progress.pending, over.signal);
    }
  };
  try {
    const value = await watch(run, () => Promise.race([result(), poll().then(result)]));
    display.show((await look())?.steps ?? []);
    return value;
  } finally {
    over.abort();
    display.close();
  }
}

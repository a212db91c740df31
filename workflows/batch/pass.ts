// One pass over a list of files, with a bounded window of chunks under way.

import { ApplicationFailure, CancellationScope, patched, workflowInfo } from '@temporalio/workflow';
import type { Page } from '../../activities/batch/batch-spec.js';
import type { Chunk } from '../../activities/batch/run-chunk.js';
import type { TaskDefinition } from '../../common/contracts/task.js';
import { FAILURE_PREFIX } from '../../common/contracts/temporal.js';
import type { Ref } from '../../common/contracts/values.js';
import { whyOutdated } from '../../common/older-worker.js';
import { work } from '../activities.js';
import { chunkFiles, learn, type Pace } from './chunk-size.js';
import type { ProgressTracker } from './progress.js';

/** Well under the 4,096 events that Temporal advises, with room for a whole window to finish. */
const EVENTS_A_RUN = 500;
const SPOILT = 'Use a new folder for the results, since this one keeps those of that worker.';

export interface Pass {
  number: number;
  pages: Page[];
  /** The first file that no chunk has taken. */
  next: number;
  pace?: Pace;
}

export interface Lanes {
  job: Ref;
  window: number;
  /** Set when the user has chosen it. */
  chunkSize?: number;
  task?: TaskDefinition;
}

export function filesIn(pages: Page[]): number {
  return pages.reduce((sum, { files }) => sum + files, 0);
}

/** The pages that hold these files. */
function locate(pages: Page[], from: number, files: number): Pick<Chunk, 'pages' | 'skip'> {
  let [skip, first] = [from, 0];
  for (; skip >= (pages[first]?.files ?? Number.POSITIVE_INFINITY); first++) skip -= pages[first]?.files ?? 0;
  const end = skip + files > (pages[first]?.files ?? 0) ? first + 2 : first + 1;
  return { pages: pages.slice(first, end), skip };
}

/** Runs chunks until the pass is through, and says so, or until the history is long enough to continue as new. */
export async function runPass(
  pass: Pass,
  { job, window, chunkSize, task }: Lanes,
  tracker: ProgressTracker,
): Promise<boolean> {
  const total = filesIn(pass.pages);
  const running = new Set<{ files: number; since: number }>();
  const full = EVENTS_A_RUN + 8 * window;
  const hasRoom = (): boolean => workflowInfo().historyLength < full && !workflowInfo().continueAsNewSuggested;

  // A run that release 0.1.0 started keeps its shorter chunks.
  const workPerStartup = patched('longer-chunks') ? undefined : 20;

  const take = (): Chunk => {
    const from = pass.next;
    const [page] = locate(pass.pages, from, 1).pages;
    const files = chunkSize
      ? Math.min(chunkSize, total - from)
      : chunkFiles(
          {
            pace: pass.pace,
            left: total - from,
            window,
            running: [...running].map((chunk) => ({ files: chunk.files, seconds: (Date.now() - chunk.since) / 1000 })),
            bytesPerFile: page ? page.bytes / page.files : 0,
          },
          workPerStartup,
        );
    pass.next += files;
    return { job, pass: pass.number, from, files, ...locate(pass.pages, from, files) };
  };
  const lane = async (): Promise<void> => {
    while (pass.next < total && hasRoom()) {
      const chunk = take();
      const flight = { files: chunk.files, since: Date.now() };
      running.add(flight);
      const summary = `files ${chunk.from + 1} to ${chunk.from + chunk.files} of ${total}`;
      const { counts, taskFormat, ...pace } = await work(summary).runChunk(chunk);
      const outdated = whyOutdated(task, { taskFormat });
      if (outdated) throw ApplicationFailure.nonRetryable(`${outdated} ${SPOILT}`, `${FAILURE_PREFIX}setup`);
      running.delete(flight);
      pass.pace = learn(pass.pace, pace);
      tracker.add(counts);
    }
  };

  // A fault ends the other chunks too, and all have stopped before the results are written.
  const scope = new CancellationScope();
  await scope.run(async () => {
    const faults: unknown[] = [];
    const stop = (fault: unknown): void => {
      faults.push(fault);
      scope.cancel();
    };
    await Promise.all(Array.from({ length: window }, () => lane().catch(stop)));
    if (faults.length > 0) throw faults[0];
  });
  return pass.next >= total;
}

// The loop, set up for a user's script.
import { ActivityFailure, isCancellation } from '@temporalio/workflow';
import type { Prepared } from '../../activities/debug/prepare-debug.js';
import type { DebugInput } from '../../common/contracts/debug.js';
import type { Evidence } from '../../common/contracts/task.js';
import { messageOf } from '../../common/errors.js';
import { count } from '../../common/text.js';
import { model, work } from '../activities.js';
import type { Journal } from '../journal.js';
import type { Ledger } from '../ledger.js';
import type { Loop } from '../loop/loop.js';
import { type Attempt, START, type Suite } from '../loop/state.js';

/** How far the work has come, kept up to date so that a run that is cut short can still report. */
export interface DebugContext {
  readonly input: DebugInput;
  readonly prepared: Prepared;
  readonly loop: Loop;
  /** What limits the findings. */
  readonly warnings: Evidence[];
  /** How a script that passes with its packages failed without them. */
  withoutPackages?: string;
  /** Tests were wanted to look for a failure, and none could be had. */
  unsearched?: boolean;
  regressionTests?: string;
}

export function openDebugContext(
  input: DebugInput,
  prepared: Prepared,
  journal: Journal,
  ledger: Ledger,
): DebugContext {
  const plan = { description: '', approach: '', functions: [], assumptions: [] };
  const loop: Loop = {
    assignment: { job: prepared.job, plan, trial: {} },
    options: input.options,
    journal,
    ledger,
    builds: new Map(),
    state: START,
    script: {
      ownPackages: prepared.ownPackages,
      check(label, subject) {
        const before = subject.source === prepared.source ? undefined : baselineOf(context)?.report;
        return work(label).checkDebug({ ...subject, before });
      },
      writeTests: (why) => writeTests(context, { why }),
    },
  };
  const context: DebugContext = { input, prepared, loop, warnings: [] };
  return context;
}

/** Where the tests are `optional`, an endpoint that fails gives an unusable suite instead of ending the run. */
export async function writeTests(
  { loop }: DebugContext,
  about: { failure?: string; why?: string },
  optional?: 'optional',
): Promise<Suite> {
  const { assignment, ledger, journal } = loop;
  try {
    const { suite } = await ledger.spend('tests', (maxTokens) =>
      journal.step(
        about.failure ? 'write a regression test' : `write tests from the intent${about.why ? ' again' : ''}`,
        (label) => model(label).debugTests({ assignment, maxTokens, ...about }),
        ({ suite: { problem }, count: tests }) =>
          problem ? { status: 'failed', detail: problem } : { detail: count(tests, 'test') },
      ),
    );
    journal.say('assistant', 'tests', suite.problem ?? suite.source);
    return suite;
  } catch (error) {
    if (!optional || !(error instanceof ActivityFailure) || isCancellation(error)) throw error;
    return { source: '', packages: [], problem: messageOf(error.cause) };
  }
}

/** The latest check of the unchanged script. */
export function baselineOf({ loop, prepared }: DebugContext): Attempt | undefined {
  return loop.state.attempts.findLast(({ code }) => code.source === prepared.source);
}

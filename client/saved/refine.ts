// Changes a saved task in place. The folder is written only once the changed task has passed.
import type { Outcome } from '../../common/contracts/outcome.js';
import { type Request, refinement } from '../../common/contracts/request.js';
import type { TaskDefinition } from '../../common/contracts/task.js';
import { diffOfFile } from '../../common/diff.js';
import { AutoCoderError } from '../../common/errors.js';
import { handwrittenLines, updateTask } from '../../lib/saved-task/index.js';
import { type OutputChange, outputChanges } from '../answer/changes.js';
import { startGenerate } from '../generate/handle.js';
import type { GenerateResult } from '../generate/result.js';
import { Task } from '../task.js';
import type { WorkflowRun } from '../temporal/workflow-run.js';
import type { AnyValues, FieldSpecs } from '../types.js';
import { afterRefinement, judge, refuseIfChanged } from './carry-over.js';
import { type Opened, openForTrial, type Source, type Trial } from './request.js';

export interface Refinement extends Trial {
  /** Outputs to add to the task's own. */
  outputs?: FieldSpecs;
  /** Apply a refinement that changes or drops lines that were written by hand. @default false */
  force?: boolean;
}

export interface RefineResult<A = AnyValues, R = AnyValues> extends GenerateResult<A, R> {
  /** What changed in solution.py and test_solution.py. Unless `success` is true, none of it was written. */
  diff: string;
  /** Each output on the given samples, before and after. Empty without them. */
  changes: OutputChange[];
}

/** Why the refinement must not be written, if it would undo a hand edit. */
function objection({ contents }: Opened, fresh: TaskDefinition): string | undefined {
  const lost = Object.entries({ 'solution.py': fresh.source, 'test_solution.py': fresh.tests }).flatMap(
    ([file, text]) => {
      const kept = new Set(text.split('\n').map((line) => line.trim()));
      return handwrittenLines(contents, file).flatMap((line) =>
        kept.has(line.trim()) ? [] : [`  ${file}: ${line.trim()}`],
      );
    },
  );
  if (lost.length === 0) return undefined;
  return [
    'The refinement passed its checks, but it changes lines that were edited by hand:',
    ...lost.slice(0, 8),
    ...(lost.length > 8 ? [`  and ${lost.length - 8} more`] : []),
    'To apply it all the same, run this again with --force (force: true in the SDK). The result is cached.',
  ].join('\n');
}

/** What the task gave before the change, or why it gave nothing. */
async function outputsBefore(source: Source, { task }: Opened, trial: Trial, values = {}): Promise<AnyValues | string> {
  const earlier = new Task({ context: source.context, definition: task, options: source.runOptions, samples: values });
  try {
    return await earlier.run({ ...trial.inputs, ...trial.samples }, { signal: trial.signal, onWarning: () => {} });
  } catch (error) {
    if (!(error instanceof AutoCoderError && ['bad_input', 'failed'].includes(error.code))) throw error;
    return error.message.split('\n')[0] ?? '';
  }
}

export async function startRefine<A, R>(
  source: Source,
  change: string,
  { outputs, force, ...trial }: Refinement,
): Promise<{ run: WorkflowRun<Outcome>; request: Request; result(): Promise<RefineResult<A, R>> }> {
  if (!change.trim()) throw new AutoCoderError('bad_input', 'Say what should change.');
  const { context, folder, runOptions } = source;
  const opened = await openForTrial(source, trial, outputs);
  const { task } = opened;
  const request = refinement(opened.request, { source: task.source, tests: task.tests, change });
  // The new tests are written for the samples that are given now.
  const handle = await startGenerate<A, R>(context, {
    ...request,
    saved: request.saved && { ...request.saved, otherSamples: [] },
  });
  const result = async (): Promise<RefineResult<A, R>> => {
    const { task: fresh } = await handle.run.result(trial.signal);
    const made = await handle.result();
    const diff = made.solution.source
      ? diffOfFile('solution.py', task.source, made.solution.source) +
        diffOfFile('test_solution.py', task.tests, made.tests)
      : '';
    if (!fresh) return Object.assign(made, { diff, changes: [] });

    const now = made.sampleOutputs as AnyValues | undefined;
    const changes = now
      ? await outputChanges(await outputsBefore(source, opened, trial, fresh.trial?.values), now)
      : [];
    const error = force ? undefined : objection(opened, fresh);
    const told = { diff, changes, ...judge(made, opened, { source: fresh.source }) };
    if (error) return Object.assign(made, told, { success: false, error });
    await updateTask(
      await context.store(),
      folder,
      (saved, contents) => {
        refuseIfChanged(folder, opened.contents, contents);
        return { ...afterRefinement(saved, fresh), ...judge(fresh, opened, { source: fresh.source }) };
      },
      runOptions,
    );
    return Object.assign(made, told);
  };
  return { run: handle.run, request, result };
}

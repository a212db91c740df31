import {
  CancellationScope,
  ChildWorkflowCancellationType,
  continueAsNew,
  executeChild,
  isCancellation,
  upsertSearchAttributes,
  workflowInfo,
} from '@temporalio/workflow';
import type { NextShape, Tried } from '../../activities/batch/next-shape.js';
import type { Survey } from '../../activities/batch/survey/survey.js';
import {
  type BatchProgress,
  type BatchRequest,
  type BatchSummary,
  batchRequestSchema,
} from '../../common/contracts/batch.js';
import type { Outcome } from '../../common/contracts/outcome.js';
import { SEARCH_ATTRIBUTES } from '../../common/contracts/temporal.js';
import { unwrapFailure } from '../../common/failures.js';
import { work } from '../activities.js';
import { accept } from '../boundary.js';
import type { generate } from '../generate/generate.js';
import { announce } from './announce.js';
import { filesIn, type Pass, runPass } from './pass.js';
import { ProgressTracker } from './progress.js';

/** How far a batch has come. It is all that crosses a continue-as-new. */
interface BatchState extends Survey {
  pass?: Pass;
  tried: Tried[];
  progress: BatchProgress;
}

/** list → run in chunks → for each set of columns that no version fits: generate, and run its files → write → tell. */
export async function batch(input: unknown, earlier?: BatchState): Promise<BatchSummary> {
  const request = accept(batchRequestSchema, input, 'batch');
  return announce(request, () => runBatch(request, input, earlier));
}

async function runBatch(request: BatchRequest, input: unknown, earlier?: BatchState): Promise<BatchSummary> {
  const tracker = new ProgressTracker(
    earlier?.progress ?? { phase: 'listing', total: 0, unchanged: 0, ok: 0, failed: 0, drifted: 0, generations: [] },
  );
  const state = earlier ?? (await begin(request, tracker));
  const publish = async (stopped?: string): Promise<BatchSummary> => {
    const { job, listing, tried } = state;
    tracker.show({ phase: 'writing' });
    const ending = { job, listing, tried, generations: tracker.progress.generations, stopped };
    const summary = await CancellationScope.nonCancellable(() => work('write the results').publish(ending));
    tracker.close(summary, request.task?.privacy || request.options.privacy);
    return summary;
  };

  const through = await advance(request, state, tracker).catch(async (error: unknown) => {
    await publish(unwrapFailure(error).message);
    throw error;
  });
  return through ? publish() : continueAsNew<typeof batch>(input, state);
}

async function begin(request: BatchRequest, tracker: ProgressTracker): Promise<BatchState> {
  const survey = await work('list the files').survey(request);
  const { todo, unchanged, runnable, searchable } = survey;
  // Its id is the lock on its folder, and so cannot carry the name.
  if (searchable) upsertSearchAttributes([{ key: SEARCH_ATTRIBUTES.name, value: request.options.name }]);
  tracker.show({ phase: runnable ? 'running' : 'grouping', total: filesIn(todo), unchanged });
  return { ...survey, pass: { number: 0, pages: todo, next: 0 }, tried: [], progress: tracker.progress };
}

/** False when there is more to do than this history has room for. */
async function advance(request: BatchRequest, state: BatchState, tracker: ProgressTracker): Promise<boolean> {
  const { chunkSize, maxGenerations, task, onDrift } = request;
  for (;;) {
    const { pass, job, window, todo, tried } = state;
    const through = !pass || (await runPass(pass, { job, window, chunkSize, task }, tracker));
    // A cancellation that no activity has reported would be lost in the next run.
    if (CancellationScope.current().consideredCancelled) await CancellationScope.current().cancelRequested;
    if (!through) return false;
    state.pass = undefined;
    const mayGenerate = (!task || onDrift === 'regenerate') && tried.length < maxGenerations;
    if (!mayGenerate || tracker.progress.drifted === 0) return true;
    const next = await work('group the files by their columns').nextShape({ job, todo, tried });
    if (!next) return true;
    await generateFor(next, state, tracker);
  }
}

/** A generation that fails is the failure of its files, and the other shapes go on. */
async function generateFor(
  { shape, sample, request, pages }: NextShape,
  state: BatchState,
  tracker: ProgressTracker,
): Promise<void> {
  tracker.show({ phase: 'generating' });
  const number = state.tried.length + 1;
  const id = `${workflowInfo().workflowId}/generate-${Number(state.run)}-${number}`;
  const { task, verdict, error, usage }: Partial<Outcome> = await executeChild<typeof generate>('generate', {
    workflowId: id,
    args: [request],
    memo: workflowInfo().memo && { name: request.options.name, variables: workflowInfo().memo?.variables },
    staticSummary: `${request.options.name}: for ${filesIn(pages)} files with new columns`,
    cancellationType: ChildWorkflowCancellationType.WAIT_CANCELLATION_COMPLETED,
  }).catch((failure: unknown) => {
    if (isCancellation(failure) && CancellationScope.current().consideredCancelled) throw failure;
    return { error: unwrapFailure(failure).message };
  });

  const origin = { sample, columns: shape.columns };
  const adopted = task && (await work('keep the new version').adoptVersion({ job: state.job, task, ...origin }));
  const failure = adopted ? undefined : (error ?? '').slice(0, 2000);
  state.tried.push({ ...shape, error: failure, interrupted: verdict === undefined });
  tracker.progress.generations.push({
    id,
    sample,
    verdict: verdict ?? 'failed',
    version: adopted?.version,
    error: failure,
    modelCalls: usage?.calls ?? 0,
  });
  if (!adopted) return;
  state.job = adopted.job;
  state.pass = { number, pages, next: 0 };
  tracker.add({ drifted: -filesIn(pages) });
  tracker.show({ phase: 'running' });
}

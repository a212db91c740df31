import {
  CancellationScope,
  ChildWorkflowCancellationType,
  continueAsNew,
  executeChild,
  isCancellation,
  workflowInfo,
} from '@temporalio/workflow';
import type { NextShape, Tried } from '../../activities/batch/next-shape.js';
import type { Survey } from '../../activities/batch/survey.js';
import {
  type BatchProgress,
  type BatchRequest,
  type BatchSummary,
  batchRequestSchema,
} from '../../common/contracts/batch.js';
import type { Outcome } from '../../common/contracts/outcome.js';
import { unwrapFailure } from '../../common/failures.js';
import { work } from '../activities.js';
import { accept } from '../boundary.js';
import type { generate } from '../generate/generate.js';
import { filesIn, type Pass, runPass } from './pass.js';
import { Board } from './progress.js';

/** How far a batch has come. It is all that crosses a continue-as-new. */
interface Standing extends Survey {
  pass?: Pass;
  tried: Tried[];
  progress: BatchProgress;
}

/** list → run in chunks → for each set of columns that no version fits: generate, and run its files → write. */
export async function batch(input: unknown, earlier?: Standing): Promise<BatchSummary> {
  const request = accept(batchRequestSchema, input, 'batch');
  const board = new Board(
    earlier?.progress ?? { phase: 'listing', total: 0, unchanged: 0, ok: 0, failed: 0, drifted: 0, generations: [] },
  );
  const standing = earlier ?? (await begin(request, board));
  const publish = async (stopped?: string): Promise<BatchSummary> => {
    const { job, listing, tried } = standing;
    board.show({ phase: 'writing' });
    const ending = { job, listing, tried, generations: board.progress.generations, stopped };
    const summary = await CancellationScope.nonCancellable(() => work('write the results').publish(ending));
    board.close(summary);
    return summary;
  };

  const through = await advance(request, standing, board).catch(async (error: unknown) => {
    await publish(unwrapFailure(error).message);
    throw error;
  });
  return through ? publish() : continueAsNew<typeof batch>(input, standing);
}

async function begin(request: BatchRequest, board: Board): Promise<Standing> {
  const survey = await work('list the files').survey(request);
  const { todo, unchanged, runnable } = survey;
  board.show({ phase: runnable ? 'running' : 'grouping', total: filesIn(todo), unchanged });
  return { ...survey, pass: { number: 0, pages: todo, next: 0 }, tried: [], progress: board.progress };
}

/** False when there is more to do than this history has room for. */
async function advance(request: BatchRequest, standing: Standing, board: Board): Promise<boolean> {
  const { chunkSize, maxGenerations, task, onDrift } = request;
  for (;;) {
    const { pass, job, window, todo, tried } = standing;
    const through = !pass || (await runPass(pass, { job, window, chunkSize }, board));
    // A cancellation that no activity has reported would be lost in the next run.
    if (CancellationScope.current().consideredCancelled) await CancellationScope.current().cancelRequested;
    if (!through) return false;
    standing.pass = undefined;
    const mayGenerate = (!task || onDrift === 'regenerate') && tried.length < maxGenerations;
    if (!mayGenerate || board.progress.drifted === 0) return true;
    const next = await work('group the files by their columns').nextShape({ job, todo, tried });
    if (!next) return true;
    await generateFor(next, standing, board);
  }
}

/** A generation that fails is the failure of its files, and the other shapes go on. */
async function generateFor(
  { shape, sample, request, pages }: NextShape,
  standing: Standing,
  board: Board,
): Promise<void> {
  board.show({ phase: 'generating' });
  const number = standing.tried.length + 1;
  const id = `${workflowInfo().workflowId}/generate-${Number(standing.run)}-${number}`;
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

  const adopted = task && (await work('keep the new version').adoptVersion({ job: standing.job, task, sample }));
  const failure = adopted ? undefined : (error ?? '').slice(0, 2000);
  standing.tried.push({ ...shape, error: failure, interrupted: verdict === undefined });
  board.progress.generations.push({
    id,
    sample,
    verdict: verdict ?? 'failed',
    version: adopted?.version,
    error: failure,
    modelCalls: usage?.calls ?? 0,
  });
  if (!adopted) return;
  standing.job = adopted.job;
  standing.pass = { number, pages, next: 0 };
  board.add({ drifted: -filesIn(pages) });
  board.show({ phase: 'running' });
}

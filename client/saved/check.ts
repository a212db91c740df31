// Checks a saved task with no model, and records what the check showed.

import type { Outcome } from '../../common/contracts/outcome.js';
import type { Request } from '../../common/contracts/request.js';
import type { Evidence, Verdict } from '../../common/contracts/task.js';
import { rethrowWithFolder } from '../../common/cures.js';
import { checksumOf, fingerprintsOf, readContents, testsChecksumOf, updateTask } from '../../lib/saved-task/index.js';
import { namedId } from '../temporal/named-id.js';
import { WorkflowRun } from '../temporal/workflow-run.js';
import type { AnyValues } from '../types.js';
import { decodeValues } from '../values/values.js';
import { afterCheck, judge, refuseIfChanged } from './carry-over.js';
import { type Opened, openForTrial, type Source, type Trial } from './request.js';

export interface CheckResult<R = AnyValues> {
  /** False when a check failed. One that was skipped has not. */
  success: boolean;
  /** What this check showed, and no more. */
  verdict: Verdict;
  evidence: Evidence[];
  /** What could not run, in sentences, each with its cure. */
  skipped: string[];
  /** Each failure, in full. */
  error?: string;
  /** The verdict in the folder. A task that nobody edited keeps the one that a fuller check gave it. */
  savedVerdict: Verdict;
  /** The files that were brought up to date. */
  updated: string[];
  sampleOutputs?: R;
  /** For `autocoder show`, and the run in the Web UI. */
  id: string;
  url: string;
}

/** Evidence from the model's own steps, which no check can give again. */
function lasting({ contents, task }: Opened): Evidence[] {
  const ofCode = checksumOf(contents) === contents.manifest.checksum ? ['agreement', 'own code'] : [];
  const kept = task.evidence.filter(({ check }) => ['assumptions', 'revision', 'format', ...ofCode].includes(check));
  const constraints = task.evidence.filter(({ check, status }) => check === 'constraints' && status === 'passed');
  const detail = 'The task was first saved by a release that did not record whether its tests were edited by hand.';
  const unknown: Evidence[] =
    !contents.manifest.generated && task.tests ? [{ check: 'format', status: 'warning', detail }] : [];
  return [...kept, ...constraints, ...unknown];
}

/** A check of an untouched task changes the folder only to correct its verdict, so that CI leaves a clean tree. */
function isNews({ contents, task }: Opened, outcome: Outcome, verdict: Verdict, skipped: boolean): boolean {
  const { checksum, testsChecksum = testsChecksumOf(contents) } = contents.manifest;
  if (checksumOf(contents) !== checksum || testsChecksumOf(contents) !== testsChecksum) return true;
  if (verdict === task.verdict) return false;
  // A script that fails on one new file is still what its tests showed it to be.
  if (!outcome.success)
    return outcome.evidence.some(({ check, status }) => status === 'failed' && /tests|example/.test(check));
  return !skipped || task.verdict === 'failed';
}

async function record(source: Source, opened: Opened, outcome: Outcome, verdict: Verdict): Promise<string[]> {
  const { context, folder, runOptions } = source;
  const fresh = outcome.task;
  // Warnings may quote cells, and only a finished task has had them taken out for privacy.
  const shown =
    fresh?.evidence ?? outcome.evidence.filter(({ check, status }) => status !== 'warning' || check === 'skipped');
  const { evidence } = judge({ verdict, evidence: shown }, opened, { kept: lasting(opened) });
  const whole = !evidence.some(({ check }) => check === 'skipped');
  const edited = opened.request.saved?.edited.includes('solution.py');
  await updateTask(
    await context.store(),
    folder,
    (saved, contents) => {
      refuseIfChanged(folder, opened.contents, contents);
      return { ...(fresh ? afterCheck(saved, fresh, { edited, whole }) : saved), verdict, evidence };
    },
    runOptions,
  );
  const [before, after] = [fingerprintsOf(opened.contents), fingerprintsOf(await readContents(folder))];
  return [...new Set(['task.json', ...Object.keys(after).filter((name) => after[name] !== before[name])])];
}

export async function startCheck<R>(
  source: Source,
  trial: Trial,
): Promise<{ run: WorkflowRun<Outcome>; result(): Promise<CheckResult<R>> }> {
  const opened = await openForTrial(source, trial);
  const { request, task } = opened;
  const input: Request = { ...request, code: task.source, options: { ...request.options, cache: 'disable' } };
  const run = await WorkflowRun.start<Outcome>(source.context, {
    type: 'generate',
    id: namedId('check', request.options.name),
    input,
    name: task.name,
    summary: `Check ${task.name}`,
    variables: request.options.secrets,
  });
  const result = async (): Promise<CheckResult<R>> => {
    const outcome = await run.result(trial.signal).catch((error: unknown) => rethrowWithFolder(error, source.folder));
    const { success, error, sampleOutputs } = outcome;
    const { verdict, evidence } = judge(outcome, opened, { kept: lasting(opened) });
    const skipped = evidence.flatMap(({ check, detail }) => (check === 'skipped' ? [detail] : []));
    const news = isNews(opened, outcome, verdict, skipped.length > 0);
    return {
      ...{ success, verdict, evidence, skipped, error },
      savedVerdict: news ? verdict : task.verdict,
      updated: news ? await record(source, opened, outcome, verdict) : [],
      sampleOutputs: sampleOutputs && (decodeValues(await source.context.store(), task.outputs, sampleOutputs) as R),
      id: run.id,
      url: run.url,
    };
  };
  return { run, result };
}

// After a run: posts the problems that this address has not yet been told of, and remembers that it has.
import { json } from 'node:stream/consumers';
import { Context } from '@temporalio/activity';
import { z } from 'zod';
import type { Notify } from '../../../common/contracts/alert.js';
import type { BatchRequest, BatchSummary } from '../../../common/contracts/batch.js';
import { hashOf } from '../../../common/hash.js';
import { absolute, type BatchStorage, LAYOUT, openStorage, readManifest } from '../../../lib/batch-folder/index.js';
import type { Dependencies } from '../../dependencies.js';
import { guardOf } from '../batch-spec.js';
import { readResults } from '../results.js';
import { Alert, type Subject } from './alert.js';
import {
  type Problem,
  problemOfRun,
  problemOfSilence,
  problemsOfFile,
  problemsOfTable,
  problemsOfVersion,
  type RunFailure,
} from './problems.js';
import { post, webhookOf } from './webhook.js';

export interface NotifyInput extends Pick<BatchRequest, 'cwd' | 'out' | 'relay' | 'schedule'> {
  notify: Notify;
  task: string;
  privacy: boolean;
  ending: { summary: Pick<BatchSummary, 'ok' | 'failed' | 'drifted' | 'combined'> } | { failure: RunFailure };
}

/** What one address knows of one out folder. Losing it costs no more than an alert that comes twice. */
const toldSchema = z.object({
  /** The ids of the problems that still stand. */
  problems: z.array(z.string()),
  /** When the last new file came, or else the first run. In milliseconds. */
  lastFile: z.number().optional(),
});
type Told = z.infer<typeof toldSchema>;

async function readTold(storage: BatchStorage, path: string): Promise<Told> {
  const stored = await storage.read(path, json).catch((error: unknown) => {
    if (!(error instanceof SyntaxError)) throw error;
  });
  return toldSchema.safeParse(stored).data ?? { problems: [] };
}

/** Hands each problem of the folder to `found`, and gives the time of its last new file. */
async function findProblems(storage: BatchStorage, out: string, found: (problem: Problem) => void): Promise<number> {
  let latest = '';
  const used = new Set<string | null>();
  for await (const result of readResults(storage)) {
    problemsOfFile(result).forEach(found);
    if (result.status === 'ok') used.add(result.version);
    if (!result.duplicateOf && result.received && result.received > latest) latest = result.received;
  }
  const { versions } = await readManifest(storage, out);
  versions
    .filter(({ name }) => used.has(name))
    .flatMap(problemsOfVersion)
    .forEach(found);
  return Date.parse(latest) || 0;
}

/** The alert is posted before it is noted as told, so a fault between the two repeats it and never loses it. */
export async function notify(dependencies: Dependencies, input: NotifyInput): Promise<void> {
  const { store } = dependencies;
  const { task, schedule, ending } = input;
  const webhook = await webhookOf(dependencies, input.notify);
  const workflowId = Context.current().info.workflowExecution?.workflowId ?? '';
  const subject: Subject = { task, schedule: schedule?.id, workflowId, out: absolute(input.cwd, input.out) };
  const alert = new Alert(input.privacy);
  const recipient = hashOf([webhook.href, workflowId]).slice(0, 16);

  // A run may have failed because the out folder cannot be written to, so that is remembered in the store.
  const failureRecord = `alerts/${recipient}`;
  const toldFailure = await store.getRecord<string>(failureRecord);
  if ('failure' in ending) {
    const problem = problemOfRun(ending.failure, workflowId);
    if (problem.id === toldFailure) return;
    alert.add(problem);
    await post(dependencies, webhook, alert.body(subject));
    return store.setRecord(failureRecord, problem.id);
  }
  if (toldFailure) await store.delete(`records/${failureRecord}`);

  const { ok, failed, drifted, combined = [] } = ending.summary;
  const storage = await openStorage(dependencies, input, guardOf(dependencies, 'write'));
  const path = `${LAYOUT.alerts}/${hashOf(webhook.href).slice(0, 16)}.json`;
  const told = await readTold(storage, path);
  const known = new Set(told.problems);
  const problems: string[] = [];
  const found = (problem: Problem): void => {
    problems.push(problem.id);
    if (!known.has(problem.id)) alert.add(problem);
  };
  const lastFile = Math.max(await findProblems(storage, input.out, found), told.lastFile ?? 0) || Date.now();
  combined.flatMap(problemsOfTable).forEach(found);
  const silence = problemOfSilence(lastFile, schedule?.expectEvery ?? 0);
  const isOverdue = schedule?.expectEvery && Date.now() - lastFile > 1000 * schedule.expectEvery;
  // A manual batch expects nothing, and must not make the schedule tell of the same silence again.
  if (isOverdue || known.has(silence.id)) found(silence);

  if (alert.size > 0) await post(dependencies, webhook, alert.body({ ...subject, counts: { ok, failed, drifted } }));
  await storage.write(path, JSON.stringify({ problems, lastFile } satisfies Told));
}

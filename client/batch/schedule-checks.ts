// What would make the runs of a schedule fail, found when it is created, updated or listed.

import { ScheduleNotFoundError } from '@temporalio/client';
import type { BatchRequest as Wire } from '../../common/contracts/batch.js';
import { AutoCoderError } from '../../common/errors.js';
import { requireInputs } from '../../common/tasks.js';
import { batchIdOf, checkOutFolder, folderStorage, listSources, realAddress } from '../../lib/batch-folder/index.js';
import { isS3Address } from '../../lib/store/index.js';
import type { ClientContext } from '../context.js';
import { mayGenerate } from './request.js';
import { storedIn, WORKFLOW } from './schedule-plan.js';

/** Temporal's listing lags, so the store also notes the last schedule that was given each folder. */
function claimOf(request: Wire): string {
  return `schedules/${batchIdOf(request)}`;
}

export async function noteFolder(context: ClientContext, id: string, request: Wire): Promise<void> {
  await (await context.store()).setRecord(claimOf(request), { id });
}

export async function scheduleIds(context: ClientContext): Promise<string[]> {
  const ids: string[] = [];
  for await (const { scheduleId, memo } of (await context.client()).schedule.list())
    if (memo?.plan) ids.push(scheduleId);
  return ids.sort();
}

export async function checkFolderIsFree(context: ClientContext, id: string, request: Wire): Promise<void> {
  const [client, store] = await Promise.all([context.client(), context.store()]);
  const noted = await store.getRecord<{ id: string }>(claimOf(request));
  const root = realAddress(request.cwd, request.out);
  for (const other of new Set([...(noted ? [noted.id] : []), ...(await scheduleIds(context))])) {
    if (other === id) continue;
    const found = await client.schedule
      .getHandle(other)
      .describe()
      .catch((error: unknown) => {
        if (!(error instanceof ScheduleNotFoundError)) throw error;
      });
    if (found?.action.workflowType !== WORKFLOW) continue;
    const { cwd, out } = storedIn(found).request;
    if (realAddress(cwd, out) !== root) continue;
    const cure = `Choose another folder, or change that schedule with \`autocoder schedule update ${other}\`.`;
    throw new AutoCoderError('bad_input', `${request.out} is in use by the schedule "${other}". ${cure}`);
  }
}

/** Release 0.1.0 wrote its default model into every schedule, where `AUTOCODER_MODEL` does not replace it. */
export async function modelWarningOf(id: string, request: Wire): Promise<string | undefined> {
  const { model, apiBase } = request.options;
  if (!model || apiBase || !mayGenerate(request)) return undefined;
  const date = (await import('../../lib/model/index.js')).shutdownDateOf(model);
  if (!date) return undefined;
  const ends = Date.parse(date) < Date.now() ? 'ended' : 'ends';
  const cure = `To choose another, run: autocoder schedule update ${id} --model MODEL`;
  return `It generates with ${model}, which its provider ${ends} on ${date}. ${cure}`;
}

export async function checkRunnable(context: ClientContext, request: Wire): Promise<void> {
  const { cwd, files, out, task, each, inputs } = request;
  requireInputs(task?.inputs ?? {}, [each, ...Object.keys(inputs)]);
  // Only the embedded server's workers are known to share this disk.
  if (!context.isEmbedded) return;
  if (!isS3Address(out)) await checkOutFolder(folderStorage(realAddress(cwd, out)), out);
  await listSources(context.settings, { ...request, files: files.filter((file) => !isS3Address(file)) });
}

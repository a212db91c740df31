// An out folder has one batch at a time, and one schedule. Workflow ids see to most of that, but a client cannot see
// the links on a worker's disk, so the folder itself says who uses it.
import { Context } from '@temporalio/activity';
import type { BatchRequest } from '../../common/contracts/batch.js';
import { AutoCoderError } from '../../common/errors.js';
import { type Manifest, realAddress } from '../../lib/batch-folder/index.js';

function unlessGone(error: unknown): undefined {
  if (!(error instanceof Error && /^(Workflow|Schedule)NotFoundError$/.test(error.name))) throw error;
}

async function isRunning({ workflowId, runId }: NonNullable<Manifest['writer']>): Promise<boolean> {
  const found = await Context.current().client.workflow.getHandle(workflowId).describe().catch(unlessGone);
  return found?.status.name === 'RUNNING' && (found.raw.workflowExecutionInfo?.firstRunId || runId) === runId;
}

async function stillWritesTo(id: string, root: string): Promise<boolean> {
  const found = await Context.current().client.schedule.getHandle(id).describe().catch(unlessGone);
  const { request } = (found?.action.args?.[0] ?? {}) as { request?: BatchRequest };
  return request?.out !== undefined && realAddress(request.cwd, request.out) === root;
}

/** A folder of release 0.1.0 does not know its schedule. */
async function scheduleOf(root: string): Promise<string | undefined> {
  for await (const { scheduleId, memo } of Context.current().client.schedule.list()) {
    const out = (memo?.plan as { out?: unknown } | undefined)?.out;
    if (typeof out === 'string' && realAddress('/', out) === root) return scheduleId;
  }
  return undefined;
}

/** Refuses a folder that another uses, or enters this batch in its manifest. */
export async function claimFolder(manifest: Manifest, { cwd, out, schedule }: BatchRequest): Promise<void> {
  const { workflowId = '', runId = '' } = Context.current().info.workflowExecution ?? {};
  const root = realAddress(cwd, out);
  const { writer, schedule: holder } = manifest;
  // A folder that was copied or moved starts afresh.
  const same = manifest.root === root;
  if (same && writer && writer.workflowId !== workflowId && (await isRunning(writer))) {
    const cure = `Wait for it, end it with \`autocoder cancel ${writer.workflowId}\`, or choose another folder.`;
    throw new AutoCoderError('bad_input', `A different batch is writing to ${out}. ${cure}`);
  }
  if (schedule && holder && holder !== schedule.id && (await stillWritesTo(holder, root))) {
    const cure = `Give "${schedule.id}" a folder of its own with \`autocoder schedule update ${schedule.id} --out DIR\`.`;
    throw new AutoCoderError('bad_input', `The schedule "${holder}" keeps its results in ${out}. ${cure}`);
  }
  const isOld = manifest.runs > 0 && manifest.root === undefined;
  manifest.schedule = schedule?.id ?? holder ?? (isOld ? await scheduleOf(root) : undefined);
  if (!same) manifest.cwd = undefined;
  if (schedule) manifest.cwd ??= cwd;
  Object.assign(manifest, { root, writer: { workflowId, runId } });
}

// An out folder has one batch at a time, and one schedule. Workflow ids see to most of that, but a client cannot see
// the links on a worker's disk, so the folder itself says who uses it.
import { Context } from '@temporalio/activity';
import type { BatchRequest } from '../../../common/contracts/batch.js';
import { AutoCoderError } from '../../../common/errors.js';
import { hashOf } from '../../../common/hash.js';
import { type Manifest, realAddress } from '../../../lib/batch-folder/index.js';

function unlessGone(error: unknown): undefined {
  if (!(error instanceof Error && /^(Workflow|Schedule)NotFoundError$/.test(error.name))) throw error;
}

async function isRunning({ workflowId, runId }: NonNullable<Manifest['writer']>): Promise<boolean> {
  const found = await Context.current().client.workflow.getHandle(workflowId).describe().catch(unlessGone);
  return found?.status.name === 'RUNNING' && (found.raw.workflowExecutionInfo?.firstRunId || runId) === runId;
}

/** A schedule's batch, if it writes to this folder. */
async function batchOf(id: string, root: string): Promise<BatchRequest | undefined> {
  const found = await Context.current().client.schedule.getHandle(id).describe().catch(unlessGone);
  const { request } = (found?.action.args?.[0] ?? {}) as { request?: BatchRequest };
  return request?.out !== undefined && realAddress(request.cwd, request.out) === root ? request : undefined;
}

/** Release 0.1.0 let schedules share a folder, which does no harm while they do the same work. */
async function isInTheWay(id: string, root: string, own: BatchRequest): Promise<boolean> {
  const other = await batchOf(id, root);
  const workOf = ({ task, request, inputs, read }: BatchRequest): string => hashOf([task, request, inputs, read]);
  return other !== undefined && workOf(other) !== workOf(own);
}

/** A folder of release 0.1.0 does not know its schedule. */
async function scheduleOf(root: string): Promise<BatchRequest | undefined> {
  for await (const { scheduleId, memo } of Context.current().client.schedule.list()) {
    const request = memo?.plan ? await batchOf(scheduleId, root) : undefined;
    if (request) return request;
  }
  return undefined;
}

/** Refuses a folder that another uses, or enters this batch in its manifest. */
export async function claimFolder(manifest: Manifest, request: BatchRequest): Promise<void> {
  const { cwd, out, schedule } = request;
  const { workflowId = '', runId = '' } = Context.current().info.workflowExecution ?? {};
  const root = realAddress(cwd, out);
  const { writer, schedule: holder } = manifest;
  // A folder that was copied or moved starts afresh.
  const same = manifest.root === root;
  if (same && writer && writer.workflowId !== workflowId && (await isRunning(writer))) {
    const cure = `Wait for it, end it with \`autocoder cancel ${writer.workflowId}\`, or choose another folder.`;
    throw new AutoCoderError('bad_input', `A different batch is writing to ${out}. ${cure}`);
  }
  if (schedule && holder && holder !== schedule.id && (await isInTheWay(holder, root, request))) {
    const cure = `Give "${schedule.id}" a folder of its own with \`autocoder schedule update ${schedule.id} --out DIR\`.`;
    throw new AutoCoderError('bad_input', `The schedule "${holder}" keeps its results in ${out}. ${cure}`);
  }
  const isOld = manifest.runs > 0 && manifest.root === undefined;
  const scheduled = schedule ? request : isOld ? await scheduleOf(root) : undefined;
  manifest.schedule = scheduled?.schedule?.id ?? holder;
  manifest.cwd = (same ? manifest.cwd : undefined) ?? scheduled?.cwd;
  Object.assign(manifest, { root, writer: { workflowId, runId } });
}

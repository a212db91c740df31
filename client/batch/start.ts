// Starts a batch, or attaches to the same one if it is under way.
import type { BatchSummary, BatchRequest as Wire } from '../../common/contracts/batch.js';
import type { Options } from '../../common/contracts/options.js';
import { checkWritable } from '../../common/disk.js';
import { AutoCoderError } from '../../common/errors.js';
import { hashOf } from '../../common/hash.js';
import { absolute, batchIdOf } from '../../lib/batch-folder/index.js';
import { isS3Address } from '../../lib/store/index.js';
import type { ClientContext } from '../context.js';
import { isOpen, withFormerModel } from '../temporal/run-id.js';
import { WorkflowRun } from '../temporal/workflow-run.js';
import { BatchHandle } from './handle.js';
import { checkNotifyVariable } from './outlets.js';
import { relayed, relayedIdOf, sendOut } from './relay.js';
import { encodeBatch, type Host, mayGenerate, variablesOf } from './request.js';
import type { BatchRequest } from './types.js';

function describe({ task, request, files, uploads, out }: Wire): string {
  const sources = [...files.slice(0, 5), ...(files.length > 5 ? ['…'] : []), ...(uploads ? ['uploaded files'] : [])];
  return `**Files:** ${sources.join(', ')}\n\n**Results:** ${out}\n\n${(task?.request ?? request)?.prompt}`;
}

/** Names and the task's path make no other batch. Nor does the model, if the batch calls none. */
function workOf(batch: Wire, adjust = (options: Options): Options => options): string {
  const counted = (options: Options): object => ({
    ...options,
    name: undefined,
    model: mayGenerate(batch) ? adjust(options).model : undefined,
  });
  const { request, options, onAnomaly = 'warn' } = batch;
  const inner = request && { ...request, options: counted(request.options) };
  return hashOf({ ...batch, taskFolder: undefined, onAnomaly, request: inner, options: counted(options) });
}

function isSameWork(open: Wire, wanted: Wire): boolean {
  return [workOf(wanted), workOf(wanted, withFormerModel)].includes(workOf(open));
}

async function idOf(context: ClientContext, request: Wire): Promise<string> {
  if (request.relay) return relayedIdOf(request);
  const id = batchIdOf(request);
  // Release 0.1.0 followed no link to the folder, and may have left its batch open.
  const former = `batch-${hashOf(absolute(request.cwd, request.out).replace(/\/+$/, '')).slice(0, 16)}`;
  return former !== id && (await isOpen(context, former)) ? former : id;
}

export async function startBatch(host: Host, given: BatchRequest): Promise<BatchHandle> {
  const { context } = host;
  const encoded = await encodeBatch(host, given);
  if (!isS3Address(encoded.request.out)) checkWritable(encoded.request.out);
  checkNotifyVariable(context, encoded.request);
  const request = context.isEmbedded ? encoded.request : await relayed(context, encoded.request);
  const id = await idOf(context, request);
  if (request.relay && !(await isOpen(context, id))) await sendOut(context, request);
  const run = await WorkflowRun.start<BatchSummary>(context, {
    type: 'batch',
    id,
    input: request,
    name: request.options.name,
    summary: `Batch ${request.options.name} into ${request.out}`,
    details: describe(request),
    variables: variablesOf(request),
  });
  if (run.attached && !isSameWork((await run.input()) as Wire, request)) {
    throw new AutoCoderError(
      'bad_input',
      `A different batch is writing to ${request.out}. Wait for it, end it with \`autocoder cancel ${id}\`, or choose another folder.`,
    );
  }
  return new BatchHandle(run, { ...encoded, request });
}

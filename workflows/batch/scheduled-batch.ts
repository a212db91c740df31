import { WorkflowExecutionAlreadyStartedError } from '@temporalio/common';
import { executeChild, setCurrentDetails, sleep } from '@temporalio/workflow';
import { z } from 'zod';
import { type BatchRequest, type BatchSummary, batchRequestSchema } from '../../common/contracts/batch.js';
import { work } from '../activities.js';
import { accept } from '../boundary.js';
import type { batch } from './batch.js';

const inputSchema = z.strictObject({ batchId: z.string(), request: batchRequestSchema });

/** One run of a schedule. */
export async function scheduledBatch(input: unknown): Promise<BatchSummary> {
  const { batchId, request } = accept(inputSchema, input, 'schedule');
  return inTurn(batchId, request);
}

/** A batch that a user's workflow asks for. */
export async function queuedBatch(input: unknown): Promise<BatchSummary> {
  const request = accept(batchRequestSchema, input, 'batch');
  const { cwd, out } = request;
  return inTurn(await work(`find ${out}`).batchId({ cwd, out }), request);
}

/** Every batch into one folder has the same id, so no two write there at once. */
async function inTurn(batchId: string, request: BatchRequest): Promise<BatchSummary> {
  const { name } = request.options;
  for (let pause = 2000; ; pause = Math.min(2 * pause, 600_000)) {
    try {
      return await executeChild<typeof batch>('batch', {
        workflowId: batchId,
        args: [request],
        memo: { name },
        staticSummary: `Batch ${name}${request.schedule ? `, on the schedule ${request.schedule.id}` : ''}`,
      });
    } catch (error) {
      if (!(error instanceof WorkflowExecutionAlreadyStartedError)) throw error;
      setCurrentDetails(`Waiting for ${batchId}, which writes to the same folder.`);
      await sleep(pause);
    }
  }
}

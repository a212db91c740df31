import { WorkflowExecutionAlreadyStartedError } from '@temporalio/common';
import { executeChild, setCurrentDetails, sleep } from '@temporalio/workflow';
import { z } from 'zod';
import { type BatchSummary, batchRequestSchema } from '../../common/contracts/batch.js';
import { accept } from '../boundary.js';
import type { batch } from './batch.js';

const inputSchema = z.strictObject({ batchId: z.string(), request: batchRequestSchema });

/** One run of a schedule. Its batch has the id of any batch into the same folder, so no two write there at once. */
export async function scheduledBatch(input: unknown): Promise<BatchSummary> {
  const { batchId, request } = accept(inputSchema, input, 'schedule');
  const { name } = request.options;
  for (let pause = 2000; ; pause = Math.min(2 * pause, 600_000)) {
    try {
      return await executeChild<typeof batch>('batch', {
        workflowId: batchId,
        args: [request],
        memo: { name },
        staticSummary: `Batch ${name}, on the schedule ${request.schedule?.id}`,
      });
    } catch (error) {
      if (!(error instanceof WorkflowExecutionAlreadyStartedError)) throw error;
      setCurrentDetails(`Waiting for ${batchId}, which writes to the same folder.`);
      await sleep(pause);
    }
  }
}

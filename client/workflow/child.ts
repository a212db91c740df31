import { ApplicationFailure, ChildWorkflowFailure, executeChild, ParentClosePolicy, uuid4 } from '@temporalio/workflow';
import { CHILD_ID_PREFIX, FAILURE_PREFIX } from '../../common/contracts/temporal.js';
import type { ErrorCode } from '../../common/errors.js';
import { namedId } from '../temporal/named-id.js';

export interface Child {
  type: string;
  input: unknown;
  name: string;
  summary: string;
  taskQueue?: string;
}

/** An `AutoCoderError` as a workflow throws it. A plain error would be retried for ever. */
export function failure(code: ErrorCode, message: string, ...details: unknown[]): ApplicationFailure {
  return ApplicationFailure.nonRetryable(message, FAILURE_PREFIX + code, ...details);
}

/** Runs one of our workflows. Cancelling the caller's scope cancels it, and waits until its processes are gone. */
export async function runChild<T>({
  type,
  input,
  name,
  summary,
  taskQueue,
}: Child): Promise<{ id: string; result: T }> {
  const id = CHILD_ID_PREFIX + namedId(type, name, uuid4());
  try {
    const result = await executeChild(type, {
      workflowId: id,
      taskQueue: taskQueue ?? 'autocoder',
      args: [input],
      memo: { name },
      staticSummary: summary.replace(/\s+/g, ' ').slice(0, 120),
      parentClosePolicy: ParentClosePolicy.REQUEST_CANCEL,
    });
    return { id, result };
  } catch (error) {
    // The reason is at the end of a chain of child and activity failures.
    for (let cause = error; error instanceof ChildWorkflowFailure && cause instanceof Error; cause = cause.cause)
      if (cause instanceof ApplicationFailure && cause.type?.startsWith(FAILURE_PREFIX)) throw cause;
    throw error;
  }
}

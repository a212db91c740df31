// Heartbeats tell Temporal that a worker lives, and their answers bring an activity its cancellation.
import type { Context } from '@temporalio/activity';
import type { ActivityInterceptorsFactory, NativeConnection } from '@temporalio/worker';

const EMBEDDED_MS = 500;
const LOOK_MS = 2000;
const WORKFLOW_RUNNING = 1;
const ACTIVITY_STARTED = 2;

/** False once the activity's workflow has asked to cancel it, or has ended. */
async function isWanted({ workflowService }: NativeConnection, { info }: Context): Promise<boolean> {
  const { workflowExecutionInfo, pendingActivities } = await workflowService.describeWorkflowExecution({
    namespace: info.namespace,
    execution: info.workflowExecution,
  });
  const pending = pendingActivities.find(({ activityId }) => activityId === info.activityId);
  return workflowExecutionInfo?.status === WORKFLOW_RUNNING && pending?.state === ACTIVITY_STARTED;
}

/**
 * Temporal Cloud bills each heartbeat, but not a description of the workflow. So on a server that is not embedded,
 * an activity sends three for each heartbeat timeout, and one more when the description shows a cancellation.
 */
export function heartbeats(connection: NativeConnection, embedded: boolean): ActivityInterceptorsFactory {
  return (context) => ({
    inbound: {
      async execute(input, next) {
        let running = true;
        const beat = (): void => void (running && !context.cancellationSignal.aborted && context.heartbeat());
        const look = async (): Promise<void> => {
          if (!(await isWanted(connection, context).catch(() => true))) beat();
        };
        const pace = embedded ? EMBEDDED_MS : (context.info.heartbeatTimeoutMs ?? 60_000) / 3;
        const timers = [
          setInterval(() => context.heartbeat(), pace),
          embedded ? undefined : setInterval(look, LOOK_MS),
        ];
        try {
          return await next(input);
        } finally {
          running = false;
          for (const timer of timers) clearInterval(timer);
        }
      },
    },
  });
}

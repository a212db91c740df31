// What open runs and schedules refer to, read from Temporal.
import { type Client, isGrpcServiceError } from '@temporalio/client';
import type { Payload } from '@temporalio/common';
import { EMBEDDED_QUEUE_PREFIX } from '../../common/contracts/temporal.js';
import type { Settings } from '../../common/settings.js';
import { encryptionCodec, keylessCodec } from '../codecs/encryption.js';
import { hashesIn } from './needed-blobs.js';

const WORKFLOWS = ['generate', 'debug', 'run', 'batch', 'scheduledBatch', 'queuedBatch', 'loadTask'];
const NOT_FOUND = 5;
const ACTIVITY_SCHEDULED = 1;

export interface OpenWork {
  runs: { type: string; started: number }[];
  schedules: number;
  /** When the oldest activity that is running started. Infinite when none is. */
  busySince: number;
  /** Every SHA-256 in the runs' histories and the schedules' arguments. */
  hashes: Set<string>;
}

function openRuns(taskQueue: string): string {
  const ours = [
    `WorkflowType IN (${WORKFLOWS.map((type) => `"${type}"`).join(', ')})`,
    `TaskQueue = ${JSON.stringify(taskQueue)}`,
    `TaskQueue STARTS_WITH "${EMBEDDED_QUEUE_PREFIX}"`,
  ];
  return `ExecutionStatus = "Running" AND (${ours.join(' OR ')})`;
}

/** Throws if any of it cannot be read, since then nobody knows what it needs. */
export async function readOpenWork(client: Client, { variables, taskQueue }: Settings): Promise<OpenWork> {
  // A payload that was moved to the store is left as its reference, so that its blob counts as needed.
  const codec = encryptionCodec(variables) ?? keylessCodec;
  const work: OpenWork = { runs: [], schedules: 0, busySince: Number.POSITIVE_INFINITY, hashes: new Set() };
  const scan = async (message: Promise<unknown>): Promise<void> => {
    for (const { data } of await codec.decode([...payloadsIn(await message.catch(ignoreIfGone))]))
      for (const hash of hashesIn(Buffer.from(data ?? []))) work.hashes.add(hash);
  };
  for await (const { workflowId, type, startTime } of client.workflow.list({ query: openRuns(taskQueue) })) {
    work.runs.push({ type, started: startTime.getTime() });
    // With no run id, this follows a run that has continued as new.
    const handle = client.workflow.getHandle(workflowId);
    // In this order, an activity that finishes meanwhile is seen either running or in the history.
    const pending = (await handle.describe().catch(ignoreIfGone))?.raw.pendingActivities ?? [];
    for (const { state, lastStartedTime } of pending) {
      if (state !== ACTIVITY_SCHEDULED && lastStartedTime)
        work.busySince = Math.min(work.busySince, 1000 * Number(lastStartedTime.seconds));
    }
    await scan(handle.fetchHistory());
  }
  for await (const { scheduleId, action } of client.schedule.list()) {
    if (action && !WORKFLOWS.includes(action.workflowType)) continue;
    work.schedules++;
    await scan(client.workflowService.describeSchedule({ namespace: client.options.namespace, scheduleId }));
  }
  return work;
}

function ignoreIfGone(error: unknown): undefined {
  const gone = isGrpcServiceError(error) ? error.code === NOT_FOUND : (error as Error).name === 'WorkflowNotFoundError';
  if (!gone) throw error;
}

export function* payloadsIn(message: unknown): Iterable<Payload> {
  if (!message || typeof message !== 'object' || message instanceof Uint8Array) return;
  if ('metadata' in message && 'data' in message && message.data instanceof Uint8Array) yield message as Payload;
  else for (const part of Object.values(message)) yield* payloadsIn(part);
}

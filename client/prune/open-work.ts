// What open runs and schedules refer to, read from Temporal.
import { type Client, isGrpcServiceError } from '@temporalio/client';
import type { Payload } from '@temporalio/common';
import type { Variables } from '../../common/settings.js';
import { encryptionCodec, keylessCodec } from '../../workers/codecs/encryption.js';
import { hashesIn } from './needed-blobs.js';

const WORKFLOWS = ['generate', 'debug', 'run', 'batch', 'scheduledBatch'];
const OPEN = `ExecutionStatus = "Running" AND WorkflowType IN (${WORKFLOWS.map((type) => `"${type}"`).join(', ')})`;
const NOT_FOUND = 5;

export interface OpenWork {
  runs: { type: string; started: number }[];
  schedules: number;
  /** Every SHA-256 in the runs' histories and the schedules' arguments. */
  hashes: Set<string>;
}

/** Throws if any of it cannot be read, since then nobody knows what it needs. */
export async function readOpenWork(client: Client, variables: Variables): Promise<OpenWork> {
  // A payload that was moved to the store is left as its reference, so that its blob counts as needed.
  const codec = encryptionCodec(variables) ?? keylessCodec;
  const work: OpenWork = { runs: [], schedules: 0, hashes: new Set() };
  const scan = async (message: Promise<unknown>): Promise<void> => {
    for (const { data } of await codec.decode([...payloadsIn(await message.catch(ignoreIfGone))]))
      for (const hash of hashesIn(Buffer.from(data ?? []))) work.hashes.add(hash);
  };
  for await (const { workflowId, type, startTime } of client.workflow.list({ query: OPEN })) {
    work.runs.push({ type, started: startTime.getTime() });
    // With no run id, this follows a run that has continued as new.
    await scan(client.workflow.getHandle(workflowId).fetchHistory());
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

function* payloadsIn(message: unknown): Iterable<Payload> {
  if (!message || typeof message !== 'object' || message instanceof Uint8Array) return;
  if ('metadata' in message && 'data' in message && message.data instanceof Uint8Array) yield message as Payload;
  else for (const part of Object.values(message)) yield* payloadsIn(part);
}

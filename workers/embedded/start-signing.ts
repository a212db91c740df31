import { randomBytes } from 'node:crypto';
import type { Client } from '@temporalio/client';
import { writeAtomically } from '../../common/files.js';
import type { Settings } from '../../common/settings.js';
import { digestOf, readSigning, type Signing, signingFile, withoutTime } from '../codecs/signature.js';
import { payloadsIn } from '../upkeep/open-work.js';
import { endAll } from './registry.js';

function workflowIdsIn(message: unknown): string[] {
  if (!message || typeof message !== 'object' || message instanceof Uint8Array) return [];
  const own =
    'workflowId' in message && typeof message.workflowId === 'string' ? [withoutTime(message.workflowId)] : [];
  return [...own, ...Object.values(message).flatMap(workflowIdsIn)];
}

/** Makes the home's key, once. The runs and schedules that are open by then have no signatures, and are adopted. */
export async function startSigning(settings: Settings, client: Client): Promise<void> {
  if (readSigning(settings)) return;
  // A worker of an earlier release would serve anybody, and add to these runs without signing.
  await endAll(settings, /^(worker|foreground)-/);
  const adopted = new Set<string>();
  const adopt = (message: unknown): void => {
    for (const id of workflowIdsIn(message)) adopted.add(id);
    for (const payload of payloadsIn(message)) adopted.add(digestOf(payload));
  };
  for await (const { workflowId } of client.workflow.list({ query: 'ExecutionStatus = "Running"' })) {
    const handle = client.workflow.getHandle(workflowId);
    // The description has the workflow's id and its activities' last heartbeats.
    adopt([(await handle.describe()).raw, await handle.fetchHistory()]);
  }
  for await (const { scheduleId } of client.schedule.list())
    adopt(await client.workflowService.describeSchedule({ namespace: client.options.namespace, scheduleId }));
  const signing: Signing = { version: 1, key: randomBytes(32).toString('hex'), adopted: [...adopted] };
  await writeAtomically(signingFile(settings), JSON.stringify(signing), 0o600);
}

// On a server that is not embedded, each heartbeat and query may be billed.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { gate, shared } from '../support/product.js';

test('a waiting run sends no heartbeat and one query, and can still be cancelled', async () => {
  const { address, client } = await shared.temporal();
  const settings = { TEMPORAL_ADDRESS: address, AUTOCODER_TASK_QUEUE: 'billed-calls' };
  const plan = gate({ json: { status: 'impossible', reason: 'No.' } });
  const { coder, cli } = await shared.scripted({ plan: plan.reply }, { settings });
  const worker = cli(['worker'], settings);
  onTestFinished(async () => void (worker.child.kill() && (await worker)));
  onTestFinished(() => plan.open());
  const handle = await coder.start({ prompt: 'Wait for the plan.' });
  await plan.reached;

  const queries = vi.spyOn((await handle.run.context.client()).workflowService, 'queryWorkflow');
  for (let look = 0; look < 6; look++) {
    expect((await handle.state()).steps.at(-1).status).toBe('running');
    await sleep(500);
  }
  expect(queries).toHaveBeenCalledTimes(1);
  const run = client.workflow.getHandle(handle.id);
  const [pending] = (await run.describe()).raw.pendingActivities;
  const silence = pending.lastHeartbeatTime && pending.lastHeartbeatTime.seconds - pending.lastStartedTime.seconds;
  expect(silence ?? 20).toBeGreaterThanOrEqual(19);

  await handle.cancel();
  expect((await run.fetchHistory()).events.filter((event) => event.activityTaskCanceledEventAttributes)).toHaveLength(
    1,
  );
  expect((await handle.state()).steps.at(-1).status).toBe('failed');
});

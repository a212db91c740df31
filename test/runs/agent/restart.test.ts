import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ownHome, PATIENTLY } from '../../support/product.js';
import { REVENUE, RIGHT, TESTS } from '../../support/revenue.js';
import { Bash, DONE, SOLVE, toolOutputs, turn } from './support.js';

const product = ownHome();

function workerPid(): number {
  const folder = join(product.home, 'run');
  const file = readdirSync(folder).find((name) => /^worker-.*\.json$/.test(name));
  return JSON.parse(readFileSync(join(folder, file), 'utf8')).pid;
}

test('the agent outlives a worker that is killed during a command, and repeats no turn', async () => {
  const agent = [SOLVE, turn(Bash('echo once >> log.txt; sleep 3')), turn(Bash('cat log.txt')), DONE];
  const { coder, model } = await product.scripted({ agent, tests: { python: TESTS } }, { backend: 'claude' });
  const handle = await coder.start(REVENUE);
  const finished = handle.result();

  const workflow = (await product.temporal()).client.workflow.getHandle(handle.id);
  const commandRuns = async () =>
    model.calls('agent') === 2 &&
    (await workflow.describe()).raw.pendingActivities.some(
      ({ activityType, lastStartedTime }) => activityType.name === 'agentTool' && lastStartedTime,
    );
  await expect.poll(commandRuns, PATIENTLY).toBe(true);
  const killed = workerPid();
  process.kill(killed, 'SIGKILL');

  const result = await finished;
  expect(workerPid()).not.toBe(killed);
  expect(result).toMatchObject({ verdict: 'verified', solution: { source: RIGHT }, toolCalls: { Bash: { calls: 2 } } });
  expect(model.calls('agent')).toBe(4);
  expect(toolOutputs(model).at(-1)).toBe('once\n\nIt exited with code 0.');
  const { events } = await workflow.fetchHistory();
  expect(events.some((event) => event.activityTaskStartedEventAttributes?.attempt > 1)).toBe(true);
});

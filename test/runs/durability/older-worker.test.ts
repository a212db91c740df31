// Today's workflows beside stand-ins for the activities of release 0.1.0, as on a queue whose workers are half upgraded.
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DefaultLogger, NativeConnection, Runtime, Worker } from '@temporalio/worker';
import { expect, onTestFinished, test } from 'vitest';
import { AutoCoderError } from '../../../common/errors.js';
import { explainUnknownField } from '../../../common/older-worker.js';
import { WORKFLOW_BUNDLE } from '../../../dist/workers/worker.js';
import { shared } from '../../support/product.js';
import { scratch } from '../../support/scratch.js';

const files = scratch();
const recorded = (path: string) => fileURLToPath(new URL(`../../fixtures/releases/${path}`, import.meta.url));
const OUTPUTS = { total_revenue: 10, total_units: 1, first: 'lamp' };
Runtime.install({ logger: new DefaultLogger('ERROR') });

/** A coder whose queue is served by the stand-ins. `requests` are those that they were given. */
async function halfUpgraded() {
  const requests = [];
  const blob = { sha256: '0'.repeat(64), size: 0 };
  const todo = [{ blob, files: 1, bytes: 1 }];
  const given = (result: object) => async (request) => requests.push(request) && result;
  const activities = {
    runTask: given({ status: 'ok', outputs: OUTPUTS, notes: [], log: '' }),
    survey: given({ job: blob, run: '1', listing: todo, todo, unchanged: 0, runnable: true, window: 1 }),
    runChunk: async () => ({ counts: { ok: 1, failed: 0, drifted: 0 }, perFile: 1, startup: 1 }),
    publish: async () => ({ ok: 1, failed: 0, drifted: 0, notes: [] }),
  };
  const [{ address }, taskQueue] = [await shared.temporal(), randomUUID()];
  const connection = await NativeConnection.connect({ address });
  const workflowBundle = { code: readFileSync(WORKFLOW_BUNDLE, 'utf8') };
  const worker = await Worker.create({ connection, taskQueue, workflowBundle, activities });
  const running = worker.run();
  onTestFinished(async () => {
    worker.shutdown();
    await running;
    await connection.close();
  });
  const { coder } = await shared.scripted(
    {},
    { settings: { TEMPORAL_ADDRESS: address, AUTOCODER_TASK_QUEUE: taskQueue } },
  );
  const sales = recorded('0.1.0/in/a.csv');
  return {
    requests,
    run: async (release: string) => (await coder.load(recorded(`${release}/task`))).run({ sales }),
    batch: async (release: string) =>
      (
        await coder.batch({ task: recorded(`${release}/task`), files: sales, out: join(files.folder(), 'out') })
      ).result(),
  };
}

test('a result that ignored the baseline and the mappings is refused, with the cure', async () => {
  const { run, batch, requests } = await halfUpgraded();
  const refusal = /without its baseline and mappings\. Upgrade temporal-autocoder on every worker/;
  await expect(run('0.2.0')).rejects.toThrow(refusal);
  await expect(batch('0.2.0')).rejects.toThrow(refusal);
  // The workflows of 0.1.0 refuse a request that has this field.
  expect(requests.map(({ onAnomaly }) => onAnomaly)).toEqual(['warn', 'warn']);
});

test('a task of 0.1.0 loses nothing there, so it runs', async () => {
  const { run, batch, requests } = await halfUpgraded();
  expect(await run('0.1.0')).toMatchObject(OUTPUTS);
  expect(await batch('0.1.0')).toMatchObject({
    ok: 1,
    notes: [expect.stringMatching(/no file is checked for anomalies/)],
  });
  expect(requests.map(({ onAnomaly }) => onAnomaly)).toEqual([undefined, undefined]);
});

test.each([
  ['Invalid run. Unrecognized key: "onAnomaly"', true],
  ['Invalid batch. Unrecognized keys: "taskFolder", "onAnomaly"', true],
  ['out holds the results of a newer release. Upgrade temporal-autocoder.', true],
  ['Invalid tasks/revenue/examples.json. 0: Unrecognized key: "output"', false],
])("a worker's refusal %j shows that it is older: %s", (message, isOlder) => {
  expect(/older release/.test(explainUnknownField(new AutoCoderError('bad_input', message)).message)).toBe(isOlder);
});

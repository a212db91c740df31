// A real `autocoder worker`, and a client that may start workflows and nothing more.
import { randomBytes, randomUUID } from 'node:crypto';
import { dirname, join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import { AutoCoder } from 'temporal-autocoder';
import { startScriptedModel } from 'temporal-autocoder/testing';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { readSettings } from '../../dist/common/settings.js';
import { ensureServer } from '../../dist/workers/embedded/server.js';
import { MAIN, node, PATIENTLY, shared } from '../support/product.js';
import { CLEAN, program, REVENUE, TOTALS } from '../support/revenue.js';
import { freePorts } from '../support/s3-server.js';
import { scratch } from '../support/scratch.js';
import { serve } from '../support/serve.js';

const tmp = scratch();
const KEY = `sk-worker-${randomUUID()}`;
/** Of its own, since other tests list the runs of the default one, and have no key. */
const namespace = `policy-${randomUUID()}`;
const taskQueue = 'autocoder';
const allowed = tmp.file('sales.csv', program('sales.csv'));
const hidden = tmp.file('private.csv', 'product,price,units\nconfidential,9,9\n');
let [model, worker, coder, plain, health, metrics] = [];

beforeAll(async () => {
  const address = `127.0.0.1:${(await ensureServer(readSettings({ ...process.env, ...shared.env }))).port}`;
  plain = new Client({ connection: await Connection.connect({ address }), namespace });
  await plain.workflowService.registerNamespace({ namespace, workflowExecutionRetentionPeriod: { seconds: 86_400 } });
  [health, metrics] = await freePorts(2);
  model = await startScriptedModel(CLEAN);
  const common = {
    TEMPORAL_ADDRESS: address,
    TEMPORAL_NAMESPACE: namespace,
    AUTOCODER_STORE: join(tmp.root, 'store'),
    AUTOCODER_ENCRYPTION_KEYS: randomBytes(32).toString('base64'),
  };
  const env = {
    ...common,
    ...model.env,
    OPENAI_API_KEY: KEY,
    AUTOCODER_HOME: tmp.folder(),
    AUTOCODER_ALLOW_READ: dirname(allowed),
    AUTOCODER_MODEL_CALLS_PER_SECOND: '40',
    AUTOCODER_BIND_ADDRESS: '127.0.0.1',
    AUTOCODER_HEALTH_PORT: String(health),
    AUTOCODER_METRICS_PORT: String(metrics),
  };
  worker = node([MAIN, 'worker'], { env, cwd: tmp.root });
  coder = new AutoCoder({ settings: { ...common, AUTOCODER_HOME: tmp.folder() } });
  await vi.waitFor(() => expect(worker.printed.stdout, worker.printed.stderr).toContain('Serving'), PATIENTLY);
});

afterAll(async () => {
  worker.child.kill('SIGKILL');
  await Promise.all([worker, model.close(), coder.close(), plain.connection.close()]);
});

/** Starts a generation as the Web UI would, past the SDK and its checks. */
async function startByHand(request: object) {
  const workflowId = randomUUID();
  await plain.workflow.start('generate', { workflowId, taskQueue, args: [{ ...REVENUE, samples: {}, ...request }] });
  return (await coder.attach(workflowId)).result();
}

test("a request cannot send the worker's key elsewhere, or hand it to a script", async () => {
  const other = await serve((_, response) => response.writeHead(400).end());
  for (const [options, setting] of [
    [{ apiBase: `${other.origin}/v1` }, 'AUTOCODER_ALLOW_ENDPOINTS'],
    [{ apiKeyEnv: 'AUTOCODER_ENCRYPTION_KEYS' }, 'AUTOCODER_ALLOW_KEYS'],
    [{ modelParams: { api_base: other.origin } }, 'AUTOCODER_ALLOW_MODEL_PARAMS'],
    [{ secrets: ['OPENAI_API_KEY'] }, 'AUTOCODER_ALLOW_SECRETS'],
    [{ blockNetwork: false }, 'AUTOCODER_ALLOW_NETWORK'],
  ]) {
    await expect(startByHand({ options })).rejects.toThrow(setting);
  }
  await expect(startByHand({ docs: [other.origin] })).rejects.toThrow('AUTOCODER_ALLOW_HOSTS');
  expect(other.paths).toEqual([]);
  expect(model.calls()).toBe(0);
});

test("a request cannot read the worker's disk", async () => {
  for (const request of [
    { samples: { sales: hidden } },
    { samples: { sales: `${dirname(hidden)}/` } },
    { samples: { sales: { address: `${dirname(allowed)}/../${hidden.slice(tmp.root.length + 1)}` } } },
    { docs: [hidden] },
    { samples: { sales: allowed }, examples: [{ inputs: { sales: hidden }, outputs: TOTALS }] },
  ]) {
    await expect(startByHand(request)).rejects.toThrow('AUTOCODER_ALLOW_READ');
  }
  const blob = { sha256: `../../..${hidden}`, size: 1 };
  await expect(startByHand({ samples: { sales: { name: 'a.csv', blob } } })).rejects.toThrow('samples');
  expect(model.calls()).toBe(0);
});

test('an allowed request runs with the key, leaves only ciphertext in history, and is counted', async () => {
  const handle = await coder.start({ ...REVENUE, prompt: `${REVENUE.prompt} Codeword zebra.` });
  const result = await handle.result();
  expect(result).toMatchObject({ verdict: 'verified', sampleOutputs: TOTALS });
  expect(model.requests[0].headers.authorization).toBe(`Bearer ${KEY}`);
  await expect(result.asTask({ secrets: ['OPENAI_API_KEY'] }).run()).rejects.toThrow('AUTOCODER_ALLOW_SECRETS');

  const histories = [];
  for (const { execution } of (await plain.workflowService.listWorkflowExecutions({ namespace })).executions) {
    const { workflowId } = execution;
    if (/^(generate|run)-/.test(workflowId)) histories.push(await plain.workflow.getHandle(workflowId).fetchHistory());
  }
  const stored = histories.map((history) => history.constructor.encode(history).finish().toString('latin1')).join();
  expect(stored).toContain('binary/encrypted');
  expect(stored.match(/zebra|total_revenue|argparse|stapler|does not allow|sk-worker/g)).toBeNull();

  const page = await (await fetch(`http://127.0.0.1:${metrics}/metrics`)).text();
  expect(page).toMatch(/^autocoder_tokens\{.*direction="input".*\} [1-9]/m);
  expect(page).toMatch(/^autocoder_verdicts\{.*verdict="verified".*\} 1$/m);
  expect(page).toMatch(/^autocoder_sandbox_seconds_count\{.*\} [1-9]/m);
  expect(page).toMatch(/^temporal_workflow_completed/m);
});

test('the limit on model calls is handed to the server, which keeps it for all workers', async () => {
  const request = { namespace, taskQueue: { name: `${taskQueue}-model` }, taskQueueType: 2 };
  expect((await plain.workflowService.describeTaskQueue(request)).pollers).toMatchObject([{ ratePerSecond: 40 }]);
});

test('the worker answers its probes, and ends cleanly on SIGTERM', async () => {
  const status = async (path: string) => (await fetch(`http://127.0.0.1:${health}${path}`)).status;
  expect([await status('/healthz'), await status('/readyz')]).toEqual([200, 200]);
  worker.child.kill('SIGTERM');
  const { code, stderr } = await worker;
  expect(code).toBe(0);
  expect(stderr).not.toContain(KEY);
});

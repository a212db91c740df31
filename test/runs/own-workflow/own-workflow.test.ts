// A user's own worker, with a codec of its own, beside `autocoder dev` with encryption.
import { randomBytes, randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Client, Connection } from '@temporalio/client';
import { bundleWorkflowCode, DefaultLogger, NativeConnection, Runtime, Worker } from '@temporalio/worker';
import { AutoCoder, AutoCoderPlugin } from 'temporal-autocoder';
import { startScriptedModel } from 'temporal-autocoder/testing';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { ownHome, PATIENTLY } from '../../support/product.js';
import { CLEAN, REVENUE, SALES, TOTALS } from '../../support/revenue.js';
import { scratch } from '../../support/scratch.js';
import { resultsIn, sales, saveMoody, write } from '../batch/support.js';

const here = (name: string) => fileURLToPath(new URL(name, import.meta.url));
const files = scratch();
const product = ownHome({ AUTOCODER_ENCRYPTION_KEYS: randomBytes(32).toString('base64') });
const plugin = new AutoCoderPlugin({ settings: product.env });

/** Labelled as Temporal's encryption sample labels its payloads, which is also how ours are. It refuses any other. */
const theirCodec = {
  encoded: 0,
  async encode(payloads) {
    this.encoded += payloads.length;
    const metadata = { encoding: Buffer.from('binary/encrypted'), 'encryption-key-id': Buffer.from('theirs') };
    const labels = (payload) => Object.entries(payload.metadata).map(([name, value]) => [name, [...value]]);
    const hidden = (payload) => JSON.stringify([labels(payload), Buffer.from(payload.data ?? []).toString('base64')]);
    return payloads.map((payload) => ({ metadata, data: Buffer.from(hidden(payload)) }));
  },
  async decode(payloads) {
    return payloads.map(({ metadata, data }) => {
      expect(Buffer.from(metadata['encryption-key-id']).toString()).toBe('theirs');
      const [labels, content] = JSON.parse(Buffer.from(data).toString());
      const own = Object.fromEntries(labels.map(([name, value]) => [name, Buffer.from(value)]));
      return { metadata: own, data: Buffer.from(content, 'base64') };
    });
  },
};

let client: Client;
let bundle: string;
let moody: string;
let close: () => Promise<unknown>;
beforeAll(async () => {
  const large = { python: readFileSync(here('large.py'), 'utf8') };
  const model = await startScriptedModel({ ...CLEAN, code: ({ text }) => (/Count/.test(text) ? large : CLEAN.code) });
  const dev = product.cli(['dev', '--json'], model.env);
  const logger = new DefaultLogger('ERROR');
  Runtime.install({ logger });
  [{ code: bundle }, moody] = await Promise.all([
    bundleWorkflowCode({ workflowsPath: here('workflows.mjs'), logger }),
    saveMoody(files.folder()),
  ]);
  const { address } = await vi.waitFor(() => JSON.parse(dev.printed.stdout), PATIENTLY);
  const options = { plugins: [plugin], dataConverter: { payloadCodecs: [theirCodec] } };
  const connection = await NativeConnection.connect({ address });
  const worker = await Worker.create({ ...options, connection, taskQueue: 'theirs', workflowBundle: { code: bundle } });
  const running = worker.run();
  client = new Client({ ...options, connection: await Connection.connect({ address }) });
  close = async () => {
    worker.shutdown();
    await running;
    dev.child.kill();
    await Promise.all([connection.close(), client.connection.close(), model.close(), dev]);
  };
});
afterAll(() => close());

const start = (type: string, ...args) =>
  client.workflow.start(type, { taskQueue: 'theirs', workflowId: randomUUID(), args });
const run = async (type: string, ...args) => (await start(type, ...args)).result();
const failureOf = (type: string, ...args) => run(type, ...args).then(expect.unreachable, ({ cause }) => cause);

test('a workflow generates a task, and another runs it, through both sides’ codecs', async () => {
  const { task, verdict, sampleOutputs } = await run('makeTask', { ...REVENUE, timeout: '90s' });
  expect({ verdict, sampleOutputs, options: task.options }).toEqual({
    verdict: 'verified',
    sampleOutputs: TOTALS,
    options: { timeout: '90s' },
  });
  const german = files.file('de.csv', 'product;price;units\nlamp;10,5;4\n');
  const { outputs, warnings } = await run('useTask', task, { sales: { path: german, decimal: ',' } });
  expect(outputs).toEqual({ total_revenue: 42, total_units: 4 });
  expect(warnings.join()).toMatch(/decimal comma/);
  expect(theirCodec.encoded).toBeGreaterThan(0);
  expect(bundle).not.toContain('ZodError');
});

test('a result too large for Temporal reaches the workflow and its client', async () => {
  const { task } = await run('makeTask', { prompt: 'Count.', outputs: { numbers: 'json' }, skipTests: true });
  expect((await run('useTask', task, {})).outputs.numbers).toHaveLength(500_000);
});

test('a saved task runs by its folder or as loaded, and its file can be opened', async () => {
  const coder = new AutoCoder({ settings: product.env });
  for (const task of [moody, await coder.load(moody)]) {
    const { outputs } = await run('useTask', task, { sales: SALES });
    expect(outputs).toMatchObject(TOTALS);
    expect(await (await plugin.open(outputs.products)).text()).toMatch(/^product,units\n/);
  }
});

test('a batch of a saved task, and of a prompt', async () => {
  const folder = write(files.folder(), { 'in/a.csv': sales(1), 'in/b.csv': sales(2) });
  const { prompt, inputs, outputs } = REVENUE;
  for (const [name, what] of Object.entries({
    task: { task: moody },
    prompt: { prompt, inputs, outputs, each: 'sales' },
  })) {
    const out = join(folder, name);
    expect(await run('batch', { ...what, files: join(folder, 'in'), out })).toMatchObject({ ok: 2 });
    expect(resultsIn(out).map(({ outputs }) => outputs.total_revenue)).toEqual([10, 20]);
  }
});

test("a cure names the saved task's folder, and the list of workflows names the task", async () => {
  const folder = write(files.folder(), { 'in/renamed.csv': sales(1, 'lamp', 'product,prise,units') });
  const cure = `autocoder map ${moody} prise=price`;
  expect((await failureOf('useTask', moody, { sales: join(folder, 'in/renamed.csv') })).message).toContain(cure);
  await run('batch', { task: moody, name: 'Acme orders', files: join(folder, 'in'), out: join(folder, 'out') });
  expect(resultsIn(join(folder, 'out'))[0].error).toContain(cure);

  const idsOf = async (query: string) =>
    (await client.workflowService.listWorkflowExecutions({ namespace: 'default', query })).executions.map(
      ({ execution }) => execution.workflowId,
    );
  await vi.waitFor(async () => {
    expect(await idsOf('AutoCoderName = "Acme orders"')).toEqual([expect.stringMatching(/^batch-/)]);
    expect((await idsOf('WorkflowType = "queuedBatch"')).join()).toContain('autocoder-queuedBatch-acme-orders-');
  }, PATIENTLY);
});

test('a mistake fails the workflow with its cause, and is not retried', async () => {
  const crash = files.file('crash.csv', sales(1, 'crash'));
  const failures = await Promise.all([
    failureOf('useTask', moody, { sails: SALES }),
    failureOf('useTask', moody, { sales: crash }),
    failureOf('useTask', join(moody, 'nowhere'), {}),
    failureOf('makeTask', { ...REVENUE, candidats: 2 }),
    failureOf('batch', { task: moody, files: 'in', out: 'out', each: 'min_price' }),
  ]);
  expect(failures.map(({ type, message }) => `${type}: ${message}`)).toEqual([
    expect.stringMatching(/^AutoCoder.bad_input: The task has no input "sails"/),
    expect.stringMatching(/^AutoCoder.failed: .*KeyError/s),
    expect.stringMatching(/^AutoCoder.bad_input: .*nowhere/),
    expect.stringMatching(/^AutoCoder.bad_input: .*candidats/s),
    expect.stringMatching(/^AutoCoder.bad_input: "min_price" is not a file input/),
  ]);
});

test('cancelling the scope cancels the run', async () => {
  const handle = await start('giveUp', await new AutoCoder({ settings: product.env }).load(moody), {
    sales: files.file('hang.csv', sales(1, 'hang')),
  });
  const child = await vi.waitFor(async () => {
    const [{ workflowId }] = (await handle.describe()).raw.pendingChildren;
    const found = client.workflow.getHandle(workflowId);
    expect((await found.describe()).raw.pendingActivities).toHaveLength(1);
    return found;
  }, PATIENTLY);
  await handle.signal('stop');
  expect(await handle.result()).toBe('cancelled');
  expect((await child.describe()).status.name).toBe('CANCELLED');
});

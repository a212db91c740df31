import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { background } from '../support/processes.js';
import { gate, ownHome, PATIENTLY } from '../support/product.js';
import { CLEAN, edited, REVENUE, RIGHT, SALES, TOTALS } from '../support/revenue.js';
import { scratch } from '../support/scratch.js';

const files = scratch();
const product = ownHome();

function filesHolding(folder: string, text: string) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .filter((path) => readFileSync(path).includes(text));
}

test('two first commands start one server, which keeps runs 30 days, and stop ends it', async () => {
  const lists = await Promise.all([product.cli(['list']), product.cli(['list'])]);
  expect(lists.map(({ stdout }) => stdout)).toEqual(['No runs yet.\n', 'No runs yet.\n']);
  expect(background(product.home)).toHaveLength(2);
  const { client } = await product.temporal();
  const { config } = await client.workflowService.describeNamespace({ namespace: 'default' });
  expect(Number(config.workflowExecutionRetentionTtl.seconds)).toBe(30 * 86_400);

  expect((await product.cli(['stop', '--json'])).json()).toEqual({ stopped: true });
  expect(background(product.home)).toEqual([]);
});

test('the server stops when idle, but not while a run is open, and its links work again later', async () => {
  const plan = gate({ json: { status: 'impossible', reason: 'No.' } });
  const { coder } = await product.scripted({ plan: plan.reply }, { settings: { AUTOCODER_IDLE_SECONDS: '3' } });
  const handle = await coder.start({ prompt: 'Anything.' });
  await plan.reached;
  const before = background(product.home);
  await new Promise((resolve) => setTimeout(resolve, 5000));
  expect(background(product.home)).toEqual(before);

  plan.open();
  await expect.poll(() => background(product.home), PATIENTLY).toEqual([]);
  expect((await product.cli(['list', '--json'])).json()).toMatchObject([{ url: handle.url, verdict: 'failed' }]);
});

test('secrets and keys are in no history, log, prompt, cache or saved task, though the script prints them', async () => {
  const [secret, key] = ['s3cr3t-marker-4711', 'sk-key-marker-4711'];
  const printing = edited(
    RIGHT,
    '    args =',
    '    token = __import__("os").environ["TOKEN"]\n    print(token)\n    args =',
  );
  const { coder, model } = await product.scripted(
    { ...CLEAN, code: { python: `${printing}    raise ValueError(token)\n` }, repair: { python: printing } },
    { secrets: ['TOKEN'], settings: { TOKEN: secret, OPENAI_API_KEY: key } },
  );
  const result = await coder.generate(REVENUE);
  expect(result).toMatchObject({ verdict: 'verified', attempts: 2 });
  expect(result.history[0].error).toContain('ValueError');
  const printed = [];
  await result.run({}, { onLog: (text) => printed.push(text) });
  const saved = files.folder();
  await result.save(saved);

  expect(printed).toHaveLength(1);
  expect(JSON.stringify([result, printed, model.requests.map(({ body }) => body)])).not.toContain('marker-4711');
  expect(filesHolding(product.home, 'ValueError').length).toBeGreaterThan(1);
  for (const folder of [product.home, saved]) expect(filesHolding(folder, 'marker-4711')).toEqual([]);

  const withoutGrant = await product.cli(['run', saved, '--input', `sales=${SALES}`]);
  expect(withoutGrant).toMatchObject({ code: 2, stderr: expect.stringContaining('--secret TOKEN') });
});

test('`autocoder dev` serves a request that was typed into the Web UI, and a client with a Temporal profile', async () => {
  const { cli, model } = await product.scripted(CLEAN);
  const dev = cli(['dev', '--json']);
  onTestFinished(() => dev.child.kill() && dev);
  const { client, address } = await product.temporal();
  const args = [{ ...REVENUE, options: { skipTests: true } }];
  const outcome = await client.workflow.execute('generate', { taskQueue: 'autocoder', workflowId: 'typed', args });
  expect(outcome).toMatchObject({ verdict: 'untested', sampleOutputs: TOTALS });

  const TEMPORAL_CONFIG_FILE = files.file('temporal.toml', `[profile.work]\naddress = "${address}"\n`);
  const settings = { AUTOCODER_HOME: files.folder(), AUTOCODER_STORE: join(product.home, 'store') };
  const { coder } = await product.scripted(
    {},
    { settings: { ...settings, TEMPORAL_CONFIG_FILE, TEMPORAL_PROFILE: 'work' } },
  );
  expect((await coder.generate({ ...REVENUE, skipTests: true })).cached).toBe(true);
  expect(readdirSync(settings.AUTOCODER_HOME)).toEqual([]);
  expect(model.calls('code')).toBe(1);
  expect(JSON.parse(dev.printed.stderr.split('\n')[0])).toMatchObject({ name: 'autocoder', level: 30 });
});

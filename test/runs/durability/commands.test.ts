import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { processesWith } from '../../support/processes.js';
import { gate, node, PATIENTLY, shared } from '../../support/product.js';
import { CLEAN, program, REVENUE_FLAGS } from '../../support/revenue.js';

const GENERATE = ['generate', ...REVENUE_FLAGS, '--skip-tests', '--json'];
const LINGERING = { code: { python: program('linger.py') } };

test('the same command attaches to its open run, brings its new key, and outlives the others', async () => {
  const plan = gate({ json: {} });
  const { cli, model } = await shared.scripted({ ...CLEAN, plan: plan.reply });
  const killed = cli(GENERATE);
  await plan.reached;
  killed.child.kill('SIGKILL');

  const [leaving, staying] = [1, 2].map(() => cli(GENERATE, { OPENAI_API_KEY: 'the-new-key' }));
  for (const { printed } of [leaving, staying])
    await expect.poll(() => printed.stderr, PATIENTLY).toContain('✓ profile');
  leaving.child.kill('SIGINT');
  expect(await leaving).toMatchObject({ code: 130, stderr: expect.stringContaining('so it goes on') });
  plan.open();

  const { code, stderr, json } = await staying;
  expect([code, json().success]).toEqual([0, true]);
  expect(stderr).toContain(`Attached to ${json().id}`);
  expect(model.requests.map(({ step }) => step)).toEqual(['plan', 'code']);
  expect(model.requests[1].headers.authorization).toBe('Bearer the-new-key');
});

test.each(['Ctrl-C', 'cancel'])('%s ends a run and leaves no process behind', async (how) => {
  const mark = randomUUID();
  const { cli } = await shared.scripted(LINGERING);
  const running = cli(['generate', 'Wait.', '--input', 'n:int=1', '--skip-tests', '--env', `MARK=${mark}`]);
  const sleepers = () => processesWith(`sleep(600)\0${mark}`);
  await expect.poll(sleepers, PATIENTLY).toHaveLength(1);

  const id = /Started (\S+)/.exec(running.printed.stderr)[1];
  if (how === 'cancel') expect((await cli(['cancel', id, '--json'])).json()).toEqual({ id, cancelled: true });
  else running.child.kill('SIGINT');
  expect(await running).toMatchObject({
    code: how === 'cancel' ? 1 : 130,
    stderr: expect.stringContaining('The run was cancelled.'),
  });
  expect(sleepers()).toEqual([]);
});

test('an aborted task run leaves no process behind', async () => {
  const mark = randomUUID();
  const { coder } = await shared.scripted(LINGERING, { skipTests: true });
  const task = (await coder.generate({ prompt: 'Wait.', inputs: { n: 'int' } })).asTask({ envVars: { MARK: mark } });
  const abort = new AbortController();
  const running = task.run({ n: 1 }, { signal: abort.signal });
  await expect.poll(() => processesWith(mark).length, PATIENTLY).toBeGreaterThan(0);
  abort.abort();
  await expect(running).rejects.toMatchObject({ code: 'cancelled' });
  expect(processesWith(mark)).toEqual([]);
});

test('a script that forgets close() still exits', async () => {
  const { model } = await shared.scripted({ code: { python: program('clamp.py') } });
  const source = `import { AutoCoder } from 'temporal-autocoder';
    console.log((await new AutoCoder({ skipTests: true }).generate({ prompt: 'Write clamp.' })).verdict);`;
  const ran = await node(['--input-type=module', '-e', source], { env: { ...shared.env, ...model.env } });
  expect(ran).toMatchObject({ code: 0, stdout: 'untested\n' });
});

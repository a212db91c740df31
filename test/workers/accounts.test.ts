// Another account on the machine, with a server that is private and with one that cannot be.
import { chmodSync, readFileSync, readlinkSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { background } from '../support/processes.js';
import { node, ownHome, PATIENTLY } from '../support/product.js';
import { CLEAN, REVENUE, SALES, TOTALS } from '../support/revenue.js';
import { scratch } from '../support/scratch.js';

const files = scratch();
const TYPED = { ...REVENUE, options: { skipTests: true, cache: 'disable' } };
const OPEN = { AUTOCODER_PRIVATE_SERVER: 'false' };

function serving(cli) {
  const dev = cli(['dev']);
  onTestFinished(async () => void (dev.child.kill() && (await dev)));
  return dev;
}

async function accountsOf(cli, variables = {}) {
  return (await cli(['doctor', '--json'], variables)).json().findings.find(({ part }) => part === 'accounts');
}

describe.runIf(process.platform === 'linux')('a private server', () => {
  const product = ownHome();
  const serverFile = join(product.home, 'run', 'server.json');

  /** What the Web UI's API and a Temporal client get, as the user with this id. */
  async function visit(uid: number) {
    const { port, uiPort } = JSON.parse(readFileSync(serverFile, 'utf8'));
    const script = `
      const { Connection } = await import('@temporalio/client');
      const page = (host) => fetch('http://' + host + ':${uiPort}/api/v1/namespaces/default/workflows');
      const connection = Connection.lazy({ address: '127.0.0.1:${port}', interceptors: [] });
      process.setuid(${uid});
      const grpc = await connection.workflowService.listWorkflowExecutions({ namespace: 'default' }).catch(() => {});
      console.log(JSON.stringify({ ui: (await page('127.0.0.1')).status, grpc: Boolean(grpc) }));
      process.exit();`;
    return (await node(['--input-type=module', '-e', script])).json();
  }

  test('an open home is closed, and the owner reaches a server that has a network of its own', async () => {
    chmodSync(product.home, 0o755);
    const { cli } = await product.scripted({});
    expect(await accountsOf(cli)).toMatchObject({ status: 'ok' });
    expect(statSync(product.home).mode & 0o777).toBe(0o700);
    const [temporal] = background(product.home, 'temporal');
    expect(readlinkSync(`/proc/${temporal}/ns/net`)).not.toBe(readlinkSync('/proc/self/ns/net'));
    expect(await visit(process.getuid())).toEqual({ ui: 200, grpc: true });
  });

  // Only root can become another account.
  test.runIf(process.getuid() === 0)('another account gets nothing from the server or the Web UI', async () => {
    expect(await visit(65_534)).toEqual({ ui: 403, grpc: false });
  });
});

describe('an open server', () => {
  const product = ownHome(OPEN);

  test('doctor says what others can read, and how to stop it', async () => {
    const { cli } = await product.scripted({});
    expect(await accountsOf(cli)).toMatchObject({
      status: 'warning',
      detail: expect.stringMatching(/can read every run.*AUTOCODER_ENCRYPTION_KEYS/),
    });
  });

  test('its workers refuse what the owner has not signed, and take an input that `sign` printed', async () => {
    const { cli, coder, model } = await product.scripted(CLEAN);
    serving(cli);
    const { client } = await product.temporal();
    const start = (workflowId: string, input: unknown, taskQueue = 'autocoder') =>
      client.workflow.execute('generate', { taskQueue, workflowId, args: [input] });
    const refused = { cause: { message: expect.stringContaining('autocoder sign') } };
    await expect(start('unsigned', TYPED)).rejects.toMatchObject(refused);

    const signed = (await cli(['sign', 'typed', files.file('input.json', JSON.stringify(TYPED))])).json();
    await expect(start('copied', signed)).rejects.toMatchObject(refused);
    const changed = { ...signed, input: { ...TYPED, samples: { sales: files.file('secret.csv', 'a\n1\n') } } };
    await expect(start('typed', changed)).rejects.toMatchObject(refused);
    expect(model.calls()).toBe(0);
    expect(await start('typed', signed)).toMatchObject({ sampleOutputs: TOTALS });

    const handle = await coder.start({ ...REVENUE, skipTests: true, interactive: true });
    await expect.poll(async () => (await handle.state()).pending?.kind, PATIENTLY).toBe('approval');
    const theirs = client.workflow.getHandle(handle.id);
    await expect(theirs.executeUpdate('answer', { args: [{ reject: 'Print it.' }] })).rejects.toMatchObject(refused);
    await expect(start(handle.id.slice(0, -1), TYPED, (await theirs.describe()).taskQueue)).rejects.toMatchObject(
      refused,
    );
    await handle.answer({ approve: true });
    expect(await (await handle.result()).run()).toEqual(TOTALS);
  });

  test('runs and schedules from before the key go on, and so do later schedules with their child runs', async () => {
    const { cli, coder } = await product.scripted(CLEAN, { skipTests: true });
    const { client } = await product.temporal();
    // Without the key, clients write what release 0.1.0 wrote.
    rmSync(join(product.home, 'temporal', 'signing.json'));
    await client.workflow.start('generate', { taskQueue: 'autocoder', workflowId: 'earlier', args: [TYPED] });
    const { prompt, inputs, outputs } = REVENUE;
    const job = { prompt, inputs, outputs, each: 'sales', files: SALES, every: '1d', settle: 0, paused: true };
    await coder.schedule.create({ ...job, id: 'earlier', out: files.folder() });
    await cli(['stop']);

    serving(cli);
    await coder.schedule.create({ ...job, id: 'later', out: files.folder() });
    for (const id of ['earlier', 'later']) await coder.schedule.trigger(id);
    expect((await (await coder.attach('earlier')).result()).sampleOutputs).toEqual(TOTALS);
    const lastRuns = async () => (await coder.schedule.list()).map(({ lastRun }) => lastRun?.summary?.ok ?? lastRun);
    await expect.poll(lastRuns, { ...PATIENTLY, interval: 500 }).toEqual([1, 1]);
  });
});

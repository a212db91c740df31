import { mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { AutoCoder } from 'temporal-autocoder';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { ownHome, PATIENTLY, shared } from '../../support/product.js';
import { scratch } from '../../support/scratch.js';
import { serve } from '../../support/serve.js';
import { orders, saveOrders } from '../anomalies/support.js';
import { sales, saveMoody, write } from './support.js';

const files = scratch();
const own = ownHome();
const task = join(files.root, 'task');
beforeAll(() => saveMoody(task));

const TOKEN = 'T0-s3cr3t';
const RENAMED = sales(1, 'lamp', 'product,prise,units');

/** A webhook that first answers with `statuses`. `alerts` are those that it accepted. */
async function webhook(...statuses: number[]) {
  const alerts = [];
  const { origin, paths } = await serve(async (request, response) => {
    const [body, status] = [await json(request), statuses.shift() ?? 200];
    if (status === 200) alerts.push(body);
    response.writeHead(status, { location: '/elsewhere' }).end(request.url);
  });
  return { url: `${origin}/hooks/${TOKEN}`, host: new URL(origin).host, alerts, paths };
}

const told = ({ problems }) => problems.map(({ kind, files }) => [kind, ...files].join(' '));
const everythingIn = (folder: string) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .flatMap((entry) => (entry.isFile() ? readFileSync(join(entry.parentPath, entry.name), 'latin1') : []))
    .join();

test('each problem is told once, after a retry, and the address is nowhere to be read', async () => {
  const { url, alerts, paths } = await webhook(503);
  const cwd = write(files.folder(), { 'in/a.csv': sales(1), 'in/<!channel>.csv': '', 'in/renamed.csv': RENAMED });
  const batch = () => shared.cli(['batch', task, 'in', '--out', 'out', '--notify', url, '--json'], {}, cwd);
  const first = await batch();
  expect(paths).toEqual([`/hooks/${TOKEN}`, `/hooks/${TOKEN}`]);
  expect(alerts.map(told)).toEqual([['drifted in/renamed.csv', 'failed in/<!channel>.csv']]);
  expect(alerts[0].text).toMatch(/revenue has 2 new problems.*lacks the column "price".*&lt;!channel&gt;.*empty/s);
  expect(alerts[0]).toMatchObject({ task: 'revenue', counts: { ok: 1, failed: 1, drifted: 1 } });

  const history = await (await shared.temporal()).client.workflow.getHandle(first.json().id).fetchHistory();
  const decoded = JSON.stringify(history, (key, value) =>
    key === 'data' ? String(Buffer.from(value, 'base64')) : value,
  );
  expect(decoded).toContain('notify');
  expect(first.stdout + first.stderr + everythingIn(join(cwd, 'out')) + decoded).not.toContain(TOKEN);

  write(cwd, { 'in/renamed.csv': sales(2), 'in/crash.csv': sales(1, 'crash') });
  await batch();
  write(cwd, { 'in/renamed.csv': RENAMED });
  await batch();
  await batch();
  expect(alerts.slice(1).map(told)).toEqual([['failed in/crash.csv'], ['drifted in/renamed.csv']]);
});

test('an alert that was refused is reported and sent by the next run, with no cell under privacy', async () => {
  const { url, host, alerts, paths } = await webhook(307);
  const cwd = write(files.folder(), { 'in/a.csv': 'product,price,units\nlamp,Jane Doe,1\n' });
  const batch = (env = { HOOK: url }) =>
    shared.cli(['batch', task, 'in', '--out', 'out', '--notify', 'HOOK', '--privacy'], env, cwd);
  expect((await batch({})).stderr).toContain('the variable HOOK, which is not set');
  const refused = await batch();
  expect(refused.stderr).toContain(`Alerts cannot be sent. ${host} answered 307.`);
  expect(refused.stderr).not.toContain(TOKEN);
  expect(paths).toHaveLength(1);

  await batch();
  expect(readFileSync(join(cwd, 'out/results.jsonl'), 'utf8')).toContain('Jane Doe');
  expect(alerts.map(told)).toEqual([['drifted in/a.csv']]);
  expect(JSON.stringify(alerts)).not.toContain('Jane');
});

test.each([false, true])(
  'an anomaly is told once, with its cell only if the task allows (privacy: %s)',
  async (privacy) => {
    const { url, alerts } = await webhook();
    const odd = orders(3).replaceAll('cancelled', 'Canceled');
    const cwd = write(await saveOrders(files.folder(), { privacy }), { 'in/a.csv': orders(2), 'in/b.csv': odd });
    const batch = () => shared.cli(['batch', 'task', 'in', '--out', 'out', '--notify', url], {}, cwd);
    await batch();
    write(cwd, { 'in/b again.csv': odd });
    await batch();
    expect(alerts).toMatchObject([{ problems: [{ kind: 'anomaly', column: 'status', files: ['in/b.csv'] }] }]);
    expect(JSON.stringify(alerts).includes('Canceled')).toBe(!privacy);
  },
);

test('a schedule tells of silence and of a failed run, once each; its worker logs, counts and keeps to its hosts', async () => {
  const [{ url, host, alerts }, other, unused] = [await webhook(), await webhook(), await serve(() => {})];
  unused.close();
  const worker = own.cli(['dev'], {
    HOOK: url,
    AUTOCODER_ALLOW_HOSTS: host,
    AUTOCODER_METRICS_PORT: new URL(unused.origin).port,
    AUTOCODER_BIND_ADDRESS: '127.0.0.1',
  });
  const coder = new AutoCoder({ settings: own.env });
  onTestFinished(async () => {
    worker.child.kill();
    await Promise.all([worker, coder.close()]);
  });
  await vi.waitFor(() => expect(worker.printed.stdout).toContain('Serving'), PATIENTLY);
  const cwd = write(files.folder(), { 'in/a.csv': sales(1) });
  const job = { task, files: join(cwd, 'in'), every: '1d', paused: true, settle: 0 };
  const run = async (id: string) => {
    const find = async () => (await coder.schedule.list()).find((info) => info.id === id);
    const { runs } = await vi.waitUntil(find, PATIENTLY);
    await coder.schedule.trigger(id);
    const isOver = (info) => info.runs > runs && info.lastRun.status !== 'running' && info.lastRun;
    return vi.waitUntil(async () => isOver(await find()), { ...PATIENTLY, interval: 300 });
  };

  const daily = { ...job, id: 'daily', out: join(cwd, 'out'), expectEvery: '1ms' };
  await expect(coder.schedule.create(daily)).rejects.toThrow(/--expect-every needs --notify/);
  await coder.schedule.create({ ...daily, notify: 'HOOK' });
  await run('daily');
  await run('daily');
  expect(alerts.map(told)).toEqual([['noFile']]);
  rmSync(join(cwd, 'in'), { recursive: true });
  expect(await run('daily')).toMatchObject({ status: 'failed' });
  await run('daily');
  expect(alerts.map(told)).toEqual([['noFile'], ['runFailed']]);
  expect(alerts[1].text).toMatch(/schedule daily.*The run failed: .*in does not exist/s);
  mkdirSync(join(cwd, 'in'));
  write(cwd, { 'in/b.csv': '' });
  await run('daily');
  expect(alerts.slice(2).map(told)).toEqual([['noFile', `failed ${cwd}/in/b.csv`]]);

  await coder.schedule.create({ ...job, id: 'other', out: join(cwd, 'other'), notify: other.url });
  expect((await run('other')).summary.alertError).toMatch(/add it to AUTOCODER_ALLOW_HOSTS/);
  expect((await own.cli(['schedule', 'list'])).stderr).toMatch(/other: Alerts cannot be sent/);
  expect(other.paths).toEqual([]);

  const lines = worker.printed.stderr.split('\n').filter((line) => line.includes('"msg":"Batch '));
  expect(lines.slice(0, 3).map((line) => JSON.parse(line))).toMatchObject([
    { msg: 'Batch finished', schedule: 'daily', thisRun: { ok: 1, failed: 0 } },
    { msg: 'Batch finished', thisRun: { ok: 0 }, ok: 1 },
    { msg: 'Batch failed', reason: expect.stringContaining('does not exist') },
  ]);
  expect(worker.printed.stderr).not.toContain(TOKEN);
  const metrics = await (await fetch(`${unused.origin}/metrics`)).text();
  expect(metrics).toMatch(/^autocoder_files\{.*status="ok".*\} 1$/m);
  expect(metrics).toMatch(/^autocoder_files\{.*status="failed".*\} 2$/m);
});

import { appendFileSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { AutoCoder } from 'temporal-autocoder';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { ownHome, PATIENTLY } from '../../support/product.js';
import { REVENUE } from '../../support/revenue.js';
import { scratch } from '../../support/scratch.js';
import { resultsIn, sales, saveMoody, vendors, write } from './support.js';

const files = scratch();
const product = ownHome();
const task = join(files.root, 'task');
beforeAll(() => saveMoody(task));

const SLOWLY = { ...PATIENTLY, interval: 500 };

function open() {
  const coder = new AutoCoder({ settings: product.env });
  onTestFinished(() => coder.close());
  const find = async (id: string) => (await coder.schedule.list()).find((info) => info.id === id);
  const finished = (id: string, runs: number) =>
    vi.waitFor(async () => {
      const info = await find(id);
      expect(info).toMatchObject({ runs, lastRun: { status: expect.not.stringMatching('running') } });
      return info.lastRun;
    }, SLOWLY);
  return { coder, find, finished };
}

test('a schedule is created, listed, paused, resumed and deleted, and says what must run', async () => {
  const { coder, find } = open();
  const cwd = write(files.folder(), { 'in/a.csv': sales(1) });
  const timing = ['--cron', '30 6 * * *', '--time-zone', 'Asia/Tokyo'];
  const made = await product.cli(['schedule', 'create', 'daily', task, 'in/*.csv', '--out', 'out', ...timing], {}, cwd);
  expect(made.stdout).toMatch(/daily +30 6 \* \* \* +Asia\/Tokyo +\d{4}-\d\d-\d\d 06:30:00/);
  expect(made.stderr).toMatch(/`autocoder dev`.*must keep running/);
  await vi.waitFor(async () => expect((await find('daily')).nextRuns[0].toISOString()).toMatch(/T21:30:00/), SLOWLY);
  expect(await coder.schedule.pause('daily')).toMatchObject({ paused: true, nextRuns: [] });
  expect(await coder.schedule.resume('daily')).toMatchObject({ paused: false, files: [join(cwd, 'in/*.csv')] });

  const job = { id: 'other', task, files: cwd, out: join(cwd, 'out') };
  for (const [change, message] of [
    [{ id: 'daily', every: '1h' }, /already a schedule "daily"/],
    [{}, /either cron or every/],
    [{ cron: '61 * * * *' }, /Invalid schedule.*such as "0 6/],
    [{ cron: '0 6 * * *', timeZone: 'Mars/Olympus' }, /timeZone/],
    [{ every: 'often' }, /every/],
    [{ every: '1h', files: join(cwd, 'gone/*.csv') }, /gone does not exist/],
  ]) {
    const refusal = { code: 'bad_input', message: expect.stringMatching(message) };
    await expect(coder.schedule.create({ ...job, ...change })).rejects.toMatchObject(refusal);
  }
  // No worker serves this run, so it goes with its schedule.
  await coder.schedule.trigger('daily');
  await vi.waitFor(async () => expect((await find('daily')).lastRun.status).toBe('running'), SLOWLY);
  const waiting = (await product.temporal()).client.workflow.getHandle((await find('daily')).lastRun.id);
  await coder.schedule.delete('daily');
  expect((await waiting.describe()).status.name).toBe('TERMINATED');
  expect(await coder.schedule.list()).toEqual([]);
  await expect(coder.schedule.pause('daily')).rejects.toThrow(/There is no schedule "daily"/);
});

test('downtime makes one catch-up run, and each run adds what is new, changed and still', async () => {
  const { coder, finished } = open();
  const cwd = files.folder();
  const [source, out] = [join(cwd, 'in'), join(cwd, 'out')];
  mkdirSync(source);
  const units = () => resultsIn(out).map(({ outputs }) => outputs?.total_units);

  // Eight runs fall due, all while the server is down.
  const start = Math.ceil(Date.now() / 1000) + 8;
  await coder.schedule.create({ id: 'inbox', task, files: source, out, every: '1s', settle: 3, paused: true });
  const { client } = await product.temporal();
  await client.schedule.getHandle('inbox').update((schedule) => ({
    ...schedule,
    spec: { ...schedule.spec, startAt: new Date(1000 * start), endAt: new Date(1000 * (start + 7)) },
    state: { paused: false },
  }));
  await product.cli(['stop']);
  write(source, { 'a.csv': sales(1), 'b.csv': sales(2), 'bad.csv': '' });
  await sleep(1000 * (start + 8) - Date.now());
  const dev = product.cli(['dev']);
  onTestFinished(async () => void (dev.child.kill() && (await dev)));
  expect(await finished('inbox', 1)).toMatchObject({ summary: { processed: 3, ok: 2, failed: 1 } });

  rmSync(join(source, 'a.csv'));
  write(source, { 'b.csv': sales(3), 'c.csv': sales(4), 'growing.csv': sales(5) });
  const writer = setInterval(() => appendFileSync(join(source, 'growing.csv'), 'pen,1.5,1\n'), 50);
  onTestFinished(() => clearInterval(writer));
  await coder.schedule.trigger('inbox');
  expect(await finished('inbox', 2)).toMatchObject({ summary: { processed: 2, waiting: 1 } });
  expect(units()).toEqual([1, 3, undefined, 4]);

  clearInterval(writer);
  await coder.schedule.trigger('inbox');
  expect(await finished('inbox', 3)).toMatchObject({ summary: { processed: 1, waiting: 0 } });
  expect(units()).toEqual([1, 3, undefined, 4, 5]);
  expect((await product.cli(['schedule', 'list'])).stdout).toMatch(/inbox +every 1s .* 5 files: 4 ok, 1 failed/);
});

test('a file that the cap on generations left over is taken up by the next run', async () => {
  const { finished } = open();
  const names = ['price_eur', 'unit_cost'];
  const { coder, model } = await product.scripted(vendors(names), { skipTests: true });
  const dev = product.cli(['dev'], model.env);
  onTestFinished(async () => void (dev.child.kill() && (await dev)));
  const [a, b] = names.map((name) => sales(1, 'lamp', `product,${name},units`));
  const cwd = write(files.folder(), { 'in/a.csv': a, 'in/b.csv': b });
  const { prompt, inputs, outputs } = REVENUE;
  const job = { prompt, inputs: { ...inputs, sales: 'file' }, outputs, files: join(cwd, 'in'), out: join(cwd, 'out') };
  await coder.schedule.create({ ...job, id: 'capped', every: '1d', settle: 0, paused: true, maxGenerations: 1 });
  for (const run of [1, 2]) {
    await coder.schedule.trigger('capped');
    expect(await finished('capped', run)).toMatchObject({ summary: { ok: run } });
  }
});

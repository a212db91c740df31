import { appendFileSync, cpSync, mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { AutoCoder } from 'temporal-autocoder';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { ownHome, PATIENTLY } from '../../support/product.js';
import { REVENUE } from '../../support/revenue.js';
import { scratch } from '../../support/scratch.js';
import { countedIn, historyIn, resultsIn, sales, saveMoody, vendors, write } from './support.js';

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

  symlinkSync('out', join(cwd, 'link'));
  const job = { id: 'other', task, files: cwd, out: join(cwd, 'other') };
  for (const [change, message] of [
    [{ id: 'daily', every: '1h' }, /already a schedule "daily"/],
    [{ every: '1h', out: join(cwd, 'link') }, /in use by the schedule "daily"/],
    [{}, /either cron or every/],
    [{ cron: '61 * * * *' }, /Invalid schedule.*such as "0 6/],
    [{ cron: '0 6 * * *', timeZone: 'Mars/Olympus' }, /timeZone/],
    [{ every: 'often' }, /every/],
    [{ every: '1h', files: join(cwd, 'gone/*.csv') }, /gone does not exist/],
  ]) {
    const refusal = { code: 'bad_input', message: expect.stringMatching(message) };
    await expect(coder.schedule.create({ ...job, ...change })).rejects.toMatchObject(refusal);
  }
  const update = (...args: string[]) => product.cli(['schedule', 'update', 'daily', ...args]);
  expect((await update('--time-zone', 'UTC')).stdout).toMatch(/daily +30 6 \* \* \* +UTC +\S+ 06:30:00/);
  expect(await coder.schedule.update('daily', { every: '30d' })).not.toHaveProperty('cron', expect.any(String));
  for (const [change, message] of [
    [{ cron: '61 * * * *' }, /Invalid schedule/],
    [{ inputs: { min_prise: 1 } }, /min_prise/],
    [{ task: join(cwd, 'gone') }, /gone/],
    [{ onDrit: 'regenerate' }, /onDrit/],
  ])
    await expect(coder.schedule.update('daily', change)).rejects.toThrow(message);
  expect(await find('daily')).toMatchObject({ every: 30 * 86_400, timeZone: 'UTC', files: [join(cwd, 'in/*.csv')] });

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
  expect((await product.cli(['schedule', 'list'])).stdout).toMatch(/inbox +every 1s .* 1 ok +5 files: 4 ok, 1 failed/);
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

test('a feed whose files are archived, sent again and removed, and whose task changes', async () => {
  const { coder, find, finished } = open();
  const dev = product.cli(['dev']);
  onTestFinished(async () => void (dev.child.kill() && (await dev)));
  const cwd = write(files.folder(), {
    'in/a.csv': sales(1),
    'in/b.csv': sales(2),
    'in/bad.csv': '',
    'in/done/.keep': '',
  });
  const [own, out] = [join(cwd, 'task'), join(cwd, 'out')];
  cpSync(task, own, { recursive: true });
  const cli = (...args: string[]) => product.cli(args, {}, cwd);
  await cli('schedule', 'create', 'feed', 'task', 'in', '--out', 'out', '--every', '1d', '--settle', '0', '--paused');
  let runs = 0;
  const run = async () => (await coder.schedule.trigger('feed')) && (await finished('feed', ++runs)).summary;
  expect(await run()).toMatchObject({ success: false, thisRun: { ok: 2, failed: 1 } });

  renameSync(join(cwd, 'in/a.csv'), join(cwd, 'in/done/a.csv'));
  renameSync(join(cwd, 'in/b.csv'), join(cwd, 'b.csv'));
  rmSync(join(cwd, 'in/bad.csv'));
  expect(await run()).toMatchObject({ success: true, total: 3, duplicates: 1, thisRun: { ok: 1, failed: 0 } });
  expect(countedIn(out)).toEqual([10, 20]);
  expect(historyIn(out).filter(({ status }) => status === 'failed')).toHaveLength(1);

  // By hand, from another folder that has a file of the same relative name, and with an input's default spelled out.
  const elsewhere = write(files.folder(), { 'in/b.csv': sales(3) });
  await product.cli(['batch', own, 'in', join(cwd, 'in'), '--input', 'min_price=5', '--out', out], {}, elsewhere);
  expect(countedIn(out)).toEqual([30, 10, 20]);

  write(cwd, { 'in/done/a.csv': sales(4) });
  await run();
  expect(countedIn(out)).toEqual([30, 20, 40]);

  expect(await find('feed')).toMatchObject({ taskFolder: own, taskChanged: false });
  appendFileSync(join(own, 'solution.py'), '# edited\n');
  expect((await cli('schedule', 'list')).stdout).toMatch(/feed: The task in .* has changed.*schedule update feed/);
  expect((await cli('schedule', 'update', 'feed', '--json')).json()).toMatchObject({
    taskChanged: false,
    paused: true,
  });
  expect(await run()).toMatchObject({
    total: 1,
    outdated: 2,
    notes: [
      expect.stringMatching(/edited after the checks ran.*schedule update feed$/),
      expect.stringMatching(/another task or other inputs/),
    ],
  });
  expect(resultsIn(out)).toMatchObject([{ file: 'in/done/a.csv', version: 'v2' }]);

  await cli('schedule', 'update', 'feed', '--input', 'min_price=1');
  await run();
  const back = await cli('batch', 'task', 'b.csv', '--input', 'min_price=1', '--out', 'out', '--json');
  expect(back.json()).toMatchObject({ total: 2, outdated: 1 });
  expect(resultsIn(out).map(({ inputs, outputs }) => [inputs.min_price, outputs.total_revenue])).toEqual([
    [1, 32.5],
    [1, 52.5],
  ]);
});

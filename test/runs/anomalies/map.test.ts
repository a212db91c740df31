import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { AutoCoder } from 'temporal-autocoder';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ownHome, PATIENTLY, shared } from '../../support/product.js';
import { scratch } from '../../support/scratch.js';
import { resultsIn, write } from '../batch/support.js';
import { orders, program, saveOrders } from './support.js';

const files = scratch();
const product = ownHome();
const german = (month: number) => orders(month).replace('weight', 'Gewicht (kg)');
const respelt = (text: string) => text.replaceAll('cancelled', 'Canceled');
const statesIn = (out: string) => resultsIn(out).map(({ status, anomalies }) => (anomalies ? 'flagged' : status));

test('the commands that a run and a batch give mend them, and can be undone', async () => {
  const cwd = write(await saveOrders(files.folder()), {
    'plain.csv': orders(3),
    'in/a.csv': orders(2),
    'in/b.csv': respelt(german(3)),
  });
  const cli = (...args: string[]) => shared.cli(args, {}, cwd);
  const batch = () => cli('batch', 'task', 'in', '--out', 'out');
  const out = join(cwd, 'out');
  const command = /run: autocoder map task 'Gewicht \(kg\)=weight'$/m;
  expect(await cli('run', 'task', 'in/b.csv')).toMatchObject({ code: 2, stderr: expect.stringMatching(command) });
  expect((await batch()).stdout).toMatch(command);
  expect(resultsIn(out)[1]).toMatchObject({ status: 'drifted', error: expect.stringMatching(command) });

  await cli('map', 'task', 'Gewicht (kg)=weight');
  expect((await batch()).stdout).toContain('2 ok (1 with anomalies, 1 unchanged)');
  expect(resultsIn(out)[1].anomalies[0].message).toMatch(/autocoder map task Canceled=cancelled --column status$/);

  await cli('map', 'task', 'Canceled=cancelled', '--column', 'status');
  await batch();
  const right = (await cli('run', 'task', 'plain.csv', '--json')).json();
  expect([statesIn(out), resultsIn(out)[1].outputs]).toEqual([['ok', 'ok'], right]);
  expect((await cli('map', 'task')).stdout).toMatch(/"Gewicht \(kg\)" is read as "weight"\n.*status +"Canceled"/);

  await cli('map', 'task', '--remove', 'Gewicht (kg)');
  expect((await batch()).stdout).toContain('1 ok, 1 drifted (1 unchanged)');
  expect(await cli('map', 'task', 'a=weight', 'b=nothing')).toMatchObject({ code: 2 });
  expect((await cli('map', 'task', '--json')).json().mappings).toHaveLength(1);
});

test('mappings outlast a check and a refinement, and the model sees no value of a private task', async () => {
  const cwd = await saveOrders(files.folder(), { privacy: true });
  const sample = files.file('later.csv', german(3).replaceAll('cancelled', 'Storniert'));
  const { coder, model } = await shared.scripted({
    code: { python: `${program('orders.py')}# Tidied.\n` },
    tests: { python: program('orders_tests.py') },
  });
  const task = await coder.load(join(cwd, 'task'));
  await task.map({ 'Gewicht (kg)': 'weight' });
  await task.map({ Storniert: 'cancelled' }, { column: 'status' });
  const { mappings } = task;
  expect(await task.check({ samples: { orders: sample } })).toMatchObject({ success: true });
  expect(await task.refine('Tidy it.', { samples: { orders: sample } })).toMatchObject({ success: true });
  expect([mappings.length, (await coder.load(join(cwd, 'task'))).mappings]).toEqual([2, mappings]);
  expect(await task.run({ orders: sample })).toEqual(await task.run({ orders: files.file('plain.csv', orders(3)) }));
  expect(model.requests.map(({ text }) => text).join()).not.toContain('Storniert');
});

test('a version that a batch generated is mapped where it lies, under out', async () => {
  const cwd = write(files.folder(), { 'in/a.csv': orders(1) });
  const { cli } = await shared.scripted({
    code: { python: program('orders.py') },
    tests: { python: program('orders_tests.py') },
  });
  const job = ['--prompt', 'The weight of the orders that stand.', '--input', 'orders:file', '--output', 'kilos:float'];
  const batch = () => cli(['batch', 'in', '--out', 'out', ...job], {}, cwd);
  await batch();
  write(cwd, { 'in/b.csv': respelt(orders(2)) });
  expect((await batch()).stderr).toContain('autocoder map out/versions/v1 Canceled=cancelled --column status');
  await cli(['map', 'out/versions/v1', 'Canceled=cancelled', '--column', 'status'], {}, cwd);
  await cli(['map', 'out/versions/v1', 'Gewicht (kg)=weight'], {}, cwd);
  write(cwd, { 'in/c.csv': german(3) });
  await batch();
  expect(resultsIn(join(cwd, 'out')).map(({ version }) => version)).toEqual(['v1', 'v1', 'v1']);
  expect(statesIn(join(cwd, 'out'))).toEqual(['ok', 'ok', 'ok']);
});

test('a schedule takes up its drifted file, and keeps the results of files that have gone', async () => {
  const cwd = write(await saveOrders(files.folder()), { 'in/a.csv': orders(2), 'in/b.csv': german(3) });
  const [task, out] = [join(cwd, 'task'), join(cwd, 'out')];
  const coder = new AutoCoder({ settings: product.env });
  const dev = product.cli(['dev']);
  onTestFinished(async () => {
    await coder.close();
    dev.child.kill();
    await dev;
  });
  const run = async (runs: number) => {
    await coder.schedule.trigger('orders');
    const ended = [{ runs, lastRun: { summary: expect.anything() } }];
    await vi.waitFor(async () => expect(await coder.schedule.list()).toMatchObject(ended), PATIENTLY);
  };
  await coder.schedule.create({ id: 'orders', cron: '0 6 1 1 *', task, files: join(cwd, 'in'), out, settle: 0 });
  await run(1);
  expect(readFileSync(join(out, 'report.html'), 'utf8')).toContain(`autocoder map ${task} `);
  rmSync(join(cwd, 'in/a.csv'));
  await product.cli(['map', task, 'Gewicht (kg)=weight']);
  await product.cli(['schedule', 'update', 'orders']);
  await run(2);
  expect(statesIn(out)).toEqual(['ok', 'ok']);
});

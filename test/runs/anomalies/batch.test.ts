import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { AutoCoder } from 'temporal-autocoder';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ownHome, PATIENTLY, shared } from '../../support/product.js';
import { scratch } from '../../support/scratch.js';
import { resultsIn, write } from '../batch/support.js';
import { orders, program, saveOrders } from './support.js';

const files = scratch();
const product = ownHome();
const kindsIn = (out: string) =>
  resultsIn(out).map(({ status, anomalies }) => [status, ...(anomalies ?? []).map(({ kind }) => kind)].join(' '));

test('a batch flags or refuses the odd files, and takes them up again once they are accepted', async () => {
  const cwd = write(await saveOrders(files.folder()), {
    'in/a.csv': orders(2),
    'in/b.csv': orders(3).replaceAll('cancelled', 'Canceled'),
    'in/c.csv': orders(4, { scale: 1000 }),
  });
  const out = join(cwd, 'out');
  const batch = (...flags: string[]) => shared.cli(['batch', 'task', 'in', '--out', 'out', ...flags], {}, cwd);
  const warned = await batch();
  expect(warned).toMatchObject({ code: 0, stdout: expect.stringContaining('3 ok (2 with anomalies)') });
  expect(warned.stderr).toMatch(
    /^anomaly: in\/b.csv: Column "status" has 9 cells .* autocoder accept task in\/b.csv\. .* --column status$/m,
  );
  expect(kindsIn(out)).toEqual(['ok', 'ok spelling', 'ok scale unusualOutput']);
  expect(resultsIn(out)[0]).not.toHaveProperty('anomalies');

  const refused = await batch('--on-anomaly', 'refuse');
  expect(refused).toMatchObject({ code: 1, stdout: expect.not.stringContaining('regenerate') });
  expect(kindsIn(out)).toEqual(['ok', 'drifted spelling', 'drifted scale']);
  expect(resultsIn(out)[1].outputs).toBeNull();

  await shared.cli(['accept', 'task', 'in/b.csv', 'in/c.csv'], {}, cwd);
  expect((await batch('--on-anomaly', 'refuse', '--json')).json()).toMatchObject({ ok: 3, processed: 2, anomalous: 0 });
});

test('a version that a batch generated is widened where it lies, under out', async () => {
  const cwd = write(files.folder(), { 'in/a.csv': orders(1) });
  const { cli } = await shared.scripted({
    code: { python: program('orders.py') },
    tests: { python: program('orders_tests.py') },
  });
  const job = ['--prompt', 'The weight of the orders that stand.', '--input', 'orders:file', '--output', 'kilos:float'];
  const batch = () => cli(['batch', 'in', '--out', 'out', ...job], {}, cwd);
  expect(await batch()).toMatchObject({ code: 0 });
  write(cwd, { 'in/b.csv': orders(2, { scale: 1000 }) });
  expect((await batch()).stderr).toContain('autocoder accept out/versions/v1 in/b.csv');
  await cli(['accept', 'out/versions/v1', 'in/b.csv'], {}, cwd);
  await batch();
  expect(kindsIn(join(cwd, 'out'))).toEqual(['ok', 'ok']);
});

test('a schedule learns from its ordinary files alone, and the same in any chunks', async () => {
  // Six rows prove nothing about blanks, but a few hundred do.
  const cwd = await saveOrders(files.folder(), { sample: orders(1, { rows: 6 }) });
  const withBlanks = (month: number) => orders(month).replace(/^(\d+[05],.*,)[\d.]+(,\w+)$/gm, '$1$2');
  const coder = new AutoCoder({ settings: product.env });
  const dev = product.cli(['dev']);
  onTestFinished(async () => {
    await coder.close();
    dev.child.kill();
    await dev;
  });
  const ids = ['whole', 'single'];
  const [task, inbox] = [join(cwd, 'task'), join(cwd, 'in')];
  const runAll = async (runs: number) => {
    for (const id of ids) await coder.schedule.trigger(id);
    await vi.waitFor(
      async () => {
        const listed = await coder.schedule.list();
        expect(listed).toMatchObject(
          ids.map(() => ({ runs, lastRun: { status: expect.not.stringMatching('running') } })),
        );
      },
      { ...PATIENTLY, interval: 500 },
    );
  };
  write(inbox, {
    '2.csv': orders(2),
    '3.csv': orders(3),
    '3 again.csv': orders(3),
    '4.csv': orders(4, { scale: 1000 }),
  });
  for (const [at, id] of ids.entries())
    await coder.schedule.create({
      id,
      task,
      files: inbox,
      out: join(cwd, id),
      every: '100h',
      settle: 0,
      chunkSize: at || 9,
    });
  const saved = readFileSync(join(task, 'baseline.json'), 'utf8');
  await runAll(1);
  write(inbox, { '5.csv': orders(5, { scale: 1000 }), '6.csv': withBlanks(6) });
  await runAll(2);

  const learned = ids.map((id) => JSON.parse(readFileSync(join(cwd, id, '.batch/learned.json'), 'utf8')));
  expect(learned[0]).toEqual(learned[1]);
  expect(learned[0].v1.baseline.tables.orders).toMatchObject({ files: 2, rows: 120 });
  for (const id of ids) expect(kindsIn(join(cwd, id)).slice(-2)).toEqual(['ok scale unusualOutput', 'ok blanks']);
  expect(readFileSync(join(task, 'baseline.json'), 'utf8')).toBe(saved);
  const alone = await product.cli(['run', task, join(inbox, '6.csv')]);
  expect(alone).toMatchObject({ code: 0, stderr: '' });
});

import { readdirSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { gate, ownHome } from '../../support/product.js';
import { CLEAN, REVENUE, SALES, TOTALS } from '../../support/revenue.js';
import { scratch } from '../../support/scratch.js';

const files = scratch();
// Pruning empties the cache of environments, so this file has its own.
const cache = files.folder();
const product = ownHome({ AUTOCODER_CACHE: cache });
const store = join(product.home, 'store');
const environments = () => readdirSync(join(cache, 'environments')).filter((name) => /^[0-9a-f]{32}$/.test(name));

function age(folder: string) {
  const long = new Date(Date.now() - 90 * 86_400_000);
  for (const path of readdirSync(folder, { recursive: true })) utimesSync(join(folder, path), long, long);
}

async function prune(...flags: string[]) {
  const { code, stderr, json } = await product.cli(['prune', '--json', ...flags]);
  expect(code, stderr).toBe(0);
  return json();
}

test('prune frees what is old, but not what an open run, a schedule or a saved task needs', async () => {
  const held = gate(CLEAN.code);
  const { coder, model } = await product.scripted({ code: [CLEAN.code, held.reply] }, { skipTests: true });
  const saved = join(files.root, 'task');
  await (await coder.generate(REVENUE)).save(saved);
  expect((await prune()).bytes).toBe(0);

  const out = join(files.root, 'out');
  await coder.schedule.create({ id: 'daily', task: saved, files: SALES, out, every: '1d', settle: 0, paused: true });
  const open = await coder.start({ ...REVENUE, samples: { sales: [{ product: 'pen', price: 7.5, units: 2 }] } });
  await held.reached;
  age(store);
  const planned = await prune('--dry-run');
  expect(planned).toMatchObject({ kept: { runs: 1, schedules: 1, tasks: 1 } });
  expect(planned.freed.records.count).toBeGreaterThan(0);
  expect((await prune()).freed.records).toEqual(planned.freed.records);
  held.open();
  expect(await open.result()).toMatchObject({ sampleOutputs: { total_revenue: 15, total_units: 2 } });

  const emptied = await prune('--older-than', '0');
  expect(emptied.freed.blobs.count).toBeGreaterThan(0);
  expect(environments()).toHaveLength(1);
  expect(await (await coder.load(saved)).run({ sales: SALES })).toEqual(TOTALS);

  rmSync(saved, { recursive: true });
  expect(await prune('--older-than', '0')).toMatchObject({ kept: { tasks: 0 }, freed: { environments: { count: 0 } } });
  const dev = product.cli(['dev']);
  onTestFinished(async () => void (dev.child.kill() && (await dev)));
  await coder.schedule.trigger('daily');
  const lastRun = async () => (await coder.schedule.list())[0].lastRun;
  await expect.poll(lastRun, { timeout: 120_000, interval: 500 }).toMatchObject({ summary: { ok: 1 } });

  await coder.schedule.delete('daily');
  expect((await prune('--older-than', '0')).freed.environments.count).toBe(1);
  expect(environments()).toEqual([]);
  expect(readdirSync(join(store, 'blobs'), { recursive: true }).filter((name) => name.length > 60)).toEqual([]);
  expect(model.calls('code')).toBe(2);
});

test('an age needs a unit', async () => {
  const { code, stderr } = await product.cli(['prune', '--older-than', '30']);
  expect([code, stderr]).toEqual([2, expect.stringContaining('such as 30d')]);
});

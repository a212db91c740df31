import { expect, test } from 'vitest';
import { readSettings } from '../../../dist/common/settings.js';
import { Watch, widen } from '../../../dist/lib/baseline/index.js';
import { openStore } from '../../../dist/lib/store/index.js';
import { scratch } from '../../support/scratch.js';

const files = scratch();
const OUTPUTS = { total: 'float', mean: 'float', errors: 'int', regions: 'json', rows: 'file', title: 'str' };

async function watching(privacy: boolean) {
  const store = await openStore(readSettings({ AUTOCODER_HOME: files.folder() }));
  const table = async (rows: number) => ({
    name: 'rows.csv',
    blob: await store.put(`a,b\n${'north,12.5\n'.repeat(rows)}`),
  });
  const usual = {
    total: 5000.5,
    mean: 25.5,
    errors: 2,
    regions: { north: 3000, south: 2000 },
    rows: await table(200),
    title: 'May',
  };
  const task = {
    inputs: { data: { type: 'file' }, limit: { type: 'int' } },
    outputs: Object.fromEntries(Object.entries(OUTPUTS).map(([name, type]) => [name, { type }])),
    contracts: { data: { columns: [] } },
    privacy,
  };
  const run = (watch: Watch, change = {}, size = 10_000, limit = 1) =>
    watch.outputs(store, { data: { blob: { size } }, limit }, { ...usual, ...change });
  const accept = async (change = {}) => {
    const watch = new Watch(task, {});
    await run(watch, change);
    task.baseline = widen(task.baseline, watch.seen(), 'accepted');
  };
  await accept();
  const judge = async (...args) =>
    (await run(new Watch(task), ...args)).map(({ kind, message }) => `${kind} ${message.split('"')[1]}`);
  return { task, judge, accept, table };
}

test.each([false, true])(
  'outputs that are empty or far off are flagged until accepted, with privacy %s',
  async (privacy) => {
    for (const [change, found] of [
      [{ total: 0 }, 'emptyOutput total'],
      [{ mean: 'NaN' }, 'emptyOutput mean'],
      [{ regions: {} }, 'emptyOutput regions'],
      [{ regions: { north: 0, south: 0 } }, 'emptyOutput regions'],
      [{ rows: 0 }, 'emptyOutput rows'],
      [{ total: 5_000_500 }, 'unusualOutput total'],
      [{ total: 50 }, 'unusualOutput total'],
      [{ regions: { north: 3e6, south: 2e6 } }, 'unusualOutput regions'],
    ]) {
      const { judge, accept, table, task } = await watching(privacy);
      if (privacy) expect(JSON.stringify(task.baseline)).not.toMatch(/\d/);
      const outputs = 'rows' in change ? { rows: await table(0) } : change;
      expect(await judge(outputs)).toEqual([found]);
      await accept(outputs);
      expect([await judge(outputs), await judge()]).toEqual([[], []]);
    }
  },
);

test('a busy month, a quiet one, a day with no errors and another setting are ordinary', async () => {
  const { judge, table } = await watching(false);
  expect(await judge({ total: 260_000, errors: 90, rows: await table(10_000) }, 500_000)).toEqual([]);
  expect(
    await judge({ total: 300, errors: 0, regions: { north: 300 }, rows: await table(12), title: '' }, 700),
  ).toEqual([]);
  expect(await judge({ total: 300 })).toEqual(['unusualOutput total']);
  expect(await judge({ total: 300 }, 10_000, 99)).toEqual([]);
});

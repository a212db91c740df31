import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { shared } from '../../support/product.js';
import { OFF_BY_ONE, RIGHT, SALES } from '../../support/revenue.js';
import { scratch } from '../../support/scratch.js';
import { savedTasks } from './support.js';

const files = scratch();
const savedTask = savedTasks();
const ABOVE = 'Only prices above min_price.';
const changing = (source: string) => ({
  plan: { json: { outdatedTests: ['test_boundary', 'test_the_sample'] } },
  code: { python: source },
  repair: { python: source },
  tests: { python: 'def test_above():\n    assert totals([{"price": "5", "units": "3"}], 5) == (0, 0)\n' },
});

async function withoutExamples() {
  const task = await savedTask();
  rmSync(join(task.path, 'examples.json'));
  return task;
}

test('refine shows the diff and the changed outputs, and keeps what was accepted', async () => {
  const task = await withoutExamples();
  const { cli } = await shared.scripted(changing(OFF_BY_ONE));
  await cli(['accept', task.path, files.file('april.csv', 'product,price,units\npen,8.5,2\n')]);
  const { tables } = JSON.parse(task.read('baseline.json'));
  const { code, stdout } = await cli(['refine', task.path, ABOVE, '--sample', SALES]);
  expect(code).toBe(0);
  expect(stdout).toMatch(/total_revenue +64 → 49\n.*\n-.* >= min_price\]\n\+.* > min_price\]/s);
  expect([task.read('solution.py'), task.read('README.md')]).toEqual([OFF_BY_ONE, expect.stringContaining(ABOVE)]);
  expect(JSON.parse(task.read('baseline.json')).tables).toEqual(tables);
  expect((await cli(['check', task.path, '--sample', SALES, '--json'])).json().updated).toEqual([]);
});

test('a refinement that fails leaves the task as it was', async () => {
  const task = await savedTask();
  const before = task.snapshot();
  const { cli } = await shared.scripted(changing(OFF_BY_ONE));
  const failed = await cli(['refine', task.path, ABOVE, '--sample', SALES, '--max-iterations', '1']);
  expect([failed.code, failed.stdout]).toEqual([1, expect.stringContaining('example 2')]);
  expect(task.snapshot()).toEqual(before);
});

test('with no sample it works from the folder alone, and undoes no hand edit without force', async () => {
  const task = await withoutExamples();
  task.edit('solution.py', 'import csv\n', 'import csv  # Mine.\n');
  const before = task.snapshot();
  const { coder, model } = await shared.scripted(changing(OFF_BY_ONE));
  const loaded = await coder.load(task.path);
  expect(await loaded.refine(ABOVE)).toMatchObject({ success: false, error: expect.stringContaining('# Mine.') });
  expect(task.snapshot()).toEqual(before);
  expect(model.requests.find(({ step }) => step === 'code').text).toMatch(/"units": int.*# Mine\./s);

  const calls = model.calls();
  expect(await loaded.refine(ABOVE, { force: true })).toMatchObject({ success: true, verdict: 'unconfirmed' });
  expect([model.calls(), await loaded.run({ sales: SALES })]).toEqual([calls, { total_revenue: 49, total_units: 2 }]);
  expect(task.read('README.md')).not.toContain('solution.py was edited by hand');
});

test('a refinement for a file that the task refuses takes its columns, and may add an output', async () => {
  const task = await withoutExamples();
  const source = `${RIGHT.replaceAll('"price"', '"cost"')}    Path("/var/outputs/even").write_text(str(units % 2 == 0))\n`;
  const { coder } = await shared.scripted({
    plan: {
      json: { outdatedTests: ['test_sums', 'test_leaves_out_cheap_orders', 'test_boundary', 'test_the_sample'] },
    },
    code: { python: source },
    tests: { python: 'def test_cost(run_solution):\n    assert run_solution()["total_revenue"] == 17\n' },
  });
  const sales = files.file('new.csv', 'product,cost,units\npen,8.5,2\n');
  const loaded = await coder.load(task.path);
  const { changes } = await loaded.refine('Price is now cost.', { samples: { sales }, outputs: { even: 'bool' } });
  expect(changes[0]).toMatchObject({ before: expect.stringContaining('lacks the column'), after: '17' });
  expect(await loaded.run({ sales })).toEqual({ total_revenue: 17, total_units: 2, even: true });
  expect(task.read('task.ts')).toContain('even: boolean');
  expect(task.read('README.md')).toContain('now takes its columns');
});

import { cpSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { shared } from '../../support/product.js';
import { CLEAN, REVENUE_FLAGS, SALES, TOTALS } from '../../support/revenue.js';
import { scratch } from '../../support/scratch.js';
import { folderAt, savedTasks } from './support.js';

const files = scratch();
const savedTask = savedTasks();
// No key and no endpoint is set, so any model call would fail.
const check = (folder, ...flags: string[]) => shared.cli(['check', folder.path, ...flags]);

test('an untouched task is left as it is, and the check says what it skipped', async () => {
  const task = await savedTask();
  const before = task.snapshot();
  const bare = await check(task, '--json');
  expect([bare.code, bare.json()]).toMatchObject([0, { verdict: 'unconfirmed', savedVerdict: 'verified' }]);
  expect(bare.json().skipped).toEqual([expect.stringMatching(/test_the_sample.*example 2.*--sample sales=PATH/)]);
  expect(bare.json().evidence.map(({ check }) => check)).toContain('example 1');
  expect(bare.json().evidence.map(({ check }) => check)).not.toContain('run');

  // What expects the first sample's totals says nothing about another file.
  const later = await check(task, '--sample', files.file('march.csv', 'product;price;units\npen;8,5;2\n'), '--json');
  expect([later.code, later.json().sampleOutputs]).toEqual([0, { total_revenue: 17, total_units: 2 }]);
  expect(later.json().skipped.join()).toMatch(/test_the_sample.*example 2/);
  expect(task.snapshot()).toEqual(before);
});

test('a broken edit fails the check, and is never overwritten without --force', async () => {
  const task = await savedTask();
  task.edit('solution.py', '>= min_price', '> min_price');
  const broken = await check(task);
  expect([broken.code, broken.stdout]).toEqual([1, expect.stringContaining('test_boundary')]);
  expect(task.read('README.md')).toContain('## Verdict: failed');
  expect((await shared.cli(['run', task.path, SALES])).stderr).toContain('failed its last check');

  const { cli, model } = await shared.scripted(CLEAN);
  const again = ['generate', ...REVENUE_FLAGS, '--out', task.path];
  expect(await cli(again)).toMatchObject({ code: 2, stderr: expect.stringMatching(/solution\.py.*--force/) });
  expect([model.calls(), task.read('solution.py')]).toEqual([0, expect.stringContaining('> min_price')]);
  expect((await cli([...again, '--force'])).code).toBe(0);
  expect([task.manifest().verdict, task.read('solution.py')]).toEqual(['verified', CLEAN.code.python]);
});

test('after an edit, the lock, the contract, the verdict and the README follow it', async () => {
  const task = await savedTask();
  const { coder } = await shared.scripted({});
  const unused = () => task.manifest().contracts.sales.columns.flatMap(({ name, unused }) => (unused ? name : []));
  const [lock, baseline] = [task.read('requirements.txt'), task.read('baseline.json')];
  expect(unused()).toEqual(['product']);
  task.edit('solution.py', 'import csv\n', 'import csv\n\nimport six\n');
  task.edit('solution.py', '>= min_price', '>= min_price and six.ensure_str(row.get("product", "")) != "gift"');
  task.edit('README.md', '## Changing it', 'Ask finance first.\n\n## Changing it');

  const loaded = await coder.load(task.path);
  expect(loaded.verdict).toBe('untested');
  expect(await loaded.check()).toMatchObject({ success: true, savedVerdict: 'unconfirmed' });
  expect([unused(), task.read('baseline.json')]).toEqual([[], baseline]);
  expect(task.read('requirements.txt')).toMatch(/^six==.*--hash/ms);
  expect(task.read('requirements.txt')).toContain(lock.trim());

  expect(await loaded.check({ samples: { sales: SALES } })).toMatchObject({ verdict: 'verified', skipped: [] });
  expect([loaded.verdict, await loaded.run({ sales: SALES })]).toEqual(['verified', TOTALS]);
  expect(task.read('README.md')).toMatch(/Verdict: verified.*edited by hand.*one unit\.\n\nAsk finance first/s);
});

test('under an edited test, the verdict says who changed it', async () => {
  const task = await savedTask();
  task.edit('test_solution.py', '"units": "3"}], 5) == (15, 3)', '"units": "4"}], 5) == (20, 4)');
  task.write('requirements.txt', `${task.read('requirements.txt')}six\n`);
  const { code, stdout } = await check(task, '--sample', SALES);
  expect([code, task.manifest().verdict]).toEqual([0, 'revised']);
  expect(stdout).toContain('edited by hand, not by the model: you changed test_boundary');
  expect(stdout).not.toContain('without sight of the code');
  expect(task.read('requirements.txt')).toMatch(/^six==.*--hash/ms);
});

test('a task of format 1 is checked, and moves to format 2 only once it is edited', async () => {
  const task = folderAt(files.folder());
  cpSync(fileURLToPath(new URL('../../fixtures/tasks/format-1', import.meta.url)), task.path, { recursive: true });
  expect([(await check(task)).code, task.manifest().formatVersion]).toEqual([0, 1]);
  task.write('solution.py', `# Mine.\n${task.read('solution.py')}`);
  expect((await check(task, '--sample', SALES)).code).toBe(0);
  expect(task.manifest()).toMatchObject({ formatVersion: 2, verdict: 'verified' });
  expect(task.read('README.md')).toContain('python run.py');
});

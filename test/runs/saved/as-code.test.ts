// A saved task among other code: compiled against, run with plain Python, and debugged.
import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { readSettings } from '../../../dist/common/settings.js';
import { findProgram } from '../../../dist/lib/programs/index.js';
import { node, shared } from '../../support/product.js';
import { CLEAN, RIGHT, SALES } from '../../support/revenue.js';
import { scratch } from '../../support/scratch.js';
import { savedTasks } from './support.js';

const files = scratch();
const savedTask = savedTasks();

test('a wrong argument does not compile', async () => {
  const task = await savedTask();
  mkdirSync(join(task.path, 'node_modules'));
  symlinkSync(resolve('.'), join(task.path, 'node_modules/temporal-autocoder'));
  task.write('package.json', '{ "type": "module" }');
  task.write(
    'use.ts',
    `import { AutoCoder } from 'temporal-autocoder';
import { load } from './task.js';

const task = await load(new AutoCoder(), '.');
export const units: number = (await task.run({ sales: 'march.csv' })).total_units;
// @ts-expect-error
await task.run({ sales: 'march.csv', min_price: '5' });
// @ts-expect-error
await task.run({ min_price: 5 });
// @ts-expect-error
(await task.run({ sales: [] })).revenue;
`,
  );
  const flags = '--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --types node'.split(' ');
  const compiled = await node(['node_modules/typescript/bin/tsc', ...flags, join(task.path, 'use.ts')]);
  expect(compiled).toMatchObject({ stdout: '', code: 0 });
});

test("the README's commands run and test the script with plain Python", async () => {
  const task = await savedTask();
  const uv = await findProgram('uv', readSettings());
  const sh = (command: string) => execFileSync('sh', ['-ec', command], { cwd: task.path, encoding: 'utf8' });
  const [, commands] = /## With plain Python\s+```sh\n.*\n.*\n([^`]*)```/.exec(task.read('README.md'));
  // uv stands in for the first two lines, venv and pip, which not every Python comes with.
  sh(`${uv} venv -q .venv && ${uv} pip install -q -p .venv -r requirements.txt`);
  expect(sh(`. .venv/bin/activate\n${commands.replace('FILE', SALES)}`)).toContain('3 passed, 1 skipped');
  expect(task.read('outputs/total_revenue')).toBe('64.0');
  expect(sh(`.venv/bin/pytest --sample sales=${SALES}`)).toContain('4 passed');
});

test("debug runs a task's script with the task's inputs, reader and tests", async () => {
  const task = await savedTask();
  const { cli, model } = await shared.scripted({ repair: CLEAN.code });
  const debug = async (...flags: string[]) =>
    (await cli(['debug', join(task.path, 'solution.py'), '--json', ...flags])).json();
  const european = files.file('march.csv', 'product;price;units\npen;8,5;2\n');
  expect((await debug('--input', `sales=${european}`)).verdict).toBe('no_failure');
  expect(JSON.stringify((await debug()).evidence)).toContain('--input sales=PATH');
  expect(model.calls()).toBe(0);

  task.edit('solution.py', '>= min_price', '> min_price');
  expect(await debug('--input', `sales=${SALES}`, '--write')).toMatchObject({ verdict: 'fixed', written: true });
  expect(task.read('solution.py')).toBe(RIGHT);
});

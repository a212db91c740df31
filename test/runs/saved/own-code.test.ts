import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { MAIN, shared } from '../../support/product.js';
import { CLEAN, OFF_BY_ONE, programPath, REVENUE, RIGHT, SALES, TOTALS } from '../../support/revenue.js';
import { scratch } from '../../support/scratch.js';
import { folderAt } from './support.js';

const files = scratch();
const JOB = [
  REVENUE.prompt,
  '--input',
  'min_price:float=5',
  '--output',
  'total_revenue:float',
  '--output',
  'total_units:int',
];
const withOwnTests = (code: string, ...flags: string[]) =>
  shared.cli(['generate', ...JOB, '--code', code, '--tests', programPath('revenue_tests.py'), '--json', ...flags]);

test('a script whose own tests pass needs no model and no key, and the evidence says that they were not blind', async () => {
  const task = folderAt(join(files.folder(), 'task'));
  const sample = files.file('march 2024.csv', 'product,price,units\npen,8.5,2\n');
  const made = await withOwnTests(programPath('revenue.py'), '--sample', sample, '--out', task.path);
  expect([made.code, made.json()]).toMatchObject([0, { verdict: 'verified', usage: { calls: 0 } }]);
  expect(task.read('README.md')).toMatch(/planted.*not blind/s);
  expect((await shared.cli(['run', task.path, SALES, '--json'])).json()).toEqual(TOTALS);
  expect((await shared.cli(['check', task.path, '--sample', sample, '--json'])).json().verdict).toBe('verified');
});

test('the commands and files that SKILL.md shows work together, with no model', async () => {
  const skill = readFileSync(new URL('../../../SKILL.md', import.meta.url), 'utf8');
  const orders = 'region;price;units\nNorth;5,5;2\nNorth;4,5;9\nSouth;10,5;2\n';
  const work = folderAt(dirname(dirname(files.file('inbox/april.csv', orders.replace('10,5', '11,5')))));
  for (const name of ['orders.csv', 'march.csv']) work.write(name, orders);
  for (const [, source, name] of skill.matchAll(/```python\n(# (\S+)\n[^`]*)```/g)) work.write(name, source);
  const commands = [...skill.matchAll(/```sh\n([^`]*)```/g)].map(([, text]) => text).join('');
  const script = `autocoder() { "${process.execPath}" "${MAIN}" "$@"; }\n${commands}`;
  const { stdout } = await promisify(execFile)('sh', ['-ec', script], {
    cwd: work.path,
    env: { ...process.env, ...shared.env },
  });
  expect(stdout).toMatch(/verified:.*no model call.*Every check passed.*total +32\n/s);
  expect(JSON.parse(work.read('results/results.jsonl'))).toMatchObject({ status: 'ok', outputs: { total: 34 } });
});

test('with no key, a script that fails its tests gives those failures', async () => {
  const { code, json } = await withOwnTests(files.file('mine.py', OFF_BY_ONE), '--sample', SALES);
  expect([code, json().verdict]).toEqual([1, 'failed']);
  expect(json().error).toMatch(/OPENAI_API_KEY.*test_boundary/s);
});

test('with a model, a script gets blind tests and repairs', async () => {
  const { coder, model } = await shared.scripted({ tests: CLEAN.tests, repair: CLEAN.code });
  const result = await coder.generate({ ...REVENUE, code: OFF_BY_ONE });
  expect(result).toMatchObject({ verdict: 'verified', solution: { source: RIGHT } });
  expect(result.evidence.find(({ check }) => check === 'own code').detail).toContain('The model changed');
  expect(model.requests.map(({ step }) => step)).toEqual(['plan', 'tests', 'diagnose', 'repair']);
  for (const { text } of model.requests.slice(0, 2)) expect(text).not.toContain('csv.DictReader');
});

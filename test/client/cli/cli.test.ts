import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { shared } from '../../support/product.js';
import { CLEAN, OFF_BY_ONE, REVENUE_FLAGS, SALES, TOTALS } from '../../support/revenue.js';
import { scratch } from '../../support/scratch.js';
import { serve } from '../../support/serve.js';

const files = scratch();

test('generate, list, show and run, with the model from .env', async () => {
  const { model } = await shared.scripted({ ...CLEAN, code: { python: OFF_BY_ONE }, repair: CLEAN.code });
  const cwd = dirname(files.file('.env', `OPENAI_BASE_URL=${model.url}\r\nOPENAI_API_KEY="from the file"\r\n`));
  const cli = (...args: string[]) => shared.cli(args, {}, cwd);

  const made = await cli('generate', ...REVENUE_FLAGS, '--out', 'tasks/by hand', '--json');
  const { id } = made.json();
  expect([made.code, made.json().verdict, made.json().sampleOutputs]).toEqual([0, 'verified', TOTALS]);
  expect(made.stderr).toMatch(/✗ attempt 1: check: 1 of 3 tests failed\n.*✓ attempt 2: check/s);
  expect(made.stderr).toContain("autocoder run 'tasks/by hand' --input sales=FILE");
  expect(made.stderr).not.toContain('\x1b');
  expect(model.requests[0].headers.authorization).toBe('Bearer from the file');

  const listed = (await cli('list', '--json', '--limit', '500')).json();
  expect(listed.find((row) => row.id === id)).toMatchObject({ name: 'by hand', type: 'generate' });
  expect((await cli('show', id)).stdout).toMatch(/Attempt 2, repair.*\n-.* > min_price\]\n\+.* >= min_price\]/s);

  const run = (...more: string[]) => cli('run', 'tasks/by hand', '--input', `sales=${SALES}`, '--json', ...more);
  expect((await run()).json()).toEqual(TOTALS);
  appendFileSync(join(cwd, 'tasks/by hand/solution.py'), '    raise ValueError("edited in")\n');
  const broken = await run();
  expect([broken.code, broken.json().error]).toEqual([1, expect.stringContaining('ValueError: edited in')]);
  expect(broken.stderr).toContain('was edited after the checks ran');

  const manifest = join(cwd, 'tasks/by hand/task.json');
  writeFileSync(manifest, readFileSync(manifest, 'utf8').replace('"formatVersion": 2', '"formatVersion": 99'));
  expect(await run()).toMatchObject({ code: 2, stderr: expect.stringContaining('Upgrade temporal-autocoder') });
});

test('a generation that fails exits with 1, and still prints its result', async () => {
  const { cli } = await shared.scripted({ plan: { json: { status: 'impossible', reason: 'No such column.' } } });
  const { code, json } = await cli(['generate', 'Profit.', '--json']);
  expect([code, json().verdict, json().error]).toEqual([1, 'failed', expect.stringContaining('No such column.')]);
});

test.each([
  [['generate'], "missing required argument 'prompt'"],
  [['generate', 'Sum.', '--output', 'total:number'], 'TYPE is one of str'],
  [['generate', 'Sum.', '--input', 'n:int=1.5'], 'Input "n"'],
  [['generate', 'Sum.', '--sample', 'sales=nowhere.csv'], 'nowhere.csv does not exist'],
  [['generate', 'Sum.', '--out', dirname(files.file('README.md', 'mine'))], 'would overwrite its README.md'],
  [['run', 'nowhere'], 'nowhere is not a saved task'],
  [['show', 'nothing'], 'There is no run "nothing"'],
])('%j is bad input', async (args, message) => {
  const { code, json } = await shared.cli([...args, '--json']);
  expect([code, json()]).toEqual([2, { success: false, code: 'bad_input', error: expect.stringContaining(message) }]);
});

test('doctor checks each part, and says how to mend one', async () => {
  const { cli } = await shared.scripted({});
  const well = (await cli(['doctor', '--json'])).json();
  expect(well.findings.filter(({ status }) => status === 'broken')).toEqual([]);
  expect(well.findings.map(({ part }) => part)).toEqual(
    expect.arrayContaining(['store', 'temporal', 'worker', 'python', 'uv', 'sandbox', 'model']),
  );

  const closed = await serve(() => {});
  closed.close();
  const ill = await shared.cli(['doctor'], { TEMPORAL_ADDRESS: new URL(closed.origin).host });
  expect(ill.code).toBe(1);
  expect(ill.stdout).toMatch(/✗ temporal: .*Check TEMPORAL_ADDRESS/);
  expect(ill.stdout).toMatch(/model: .*OPENAI_API_KEY/);
});

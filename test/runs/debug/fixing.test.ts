import { expect, test } from 'vitest';
import { shared } from '../../support/product.js';
import { edited } from '../../support/revenue.js';
import { CRASHING_TOTAL, MEAN, MEAN_TESTS, projects, python, SALES, TOTAL, WRONG_MEAN } from './support.js';

const project = projects();
const prompts = (model, step: string) => model.requests.filter((it) => it.step === step).map(({ text }) => text);

test('a failing test is reproduced, diagnosed and fixed, and the file is left alone', async () => {
  const { path, read, gitApply } = project({ 'stats.py': WRONG_MEAN, 'test_stats.py': MEAN_TESTS });
  const diagnose = { json: { rootCause: 'The count is one too high.', fix: 'Divide by len(values).' } };
  const { coder, model } = await shared.scripted({ diagnose, repair: python(MEAN) });
  const request = { file: path('stats.py'), tests: path('test_stats.py') };
  const result = await coder.debug(request);
  expect(result).toMatchObject({
    success: true,
    verdict: 'fixed',
    reproduced: true,
    originalCode: WRONG_MEAN,
    fixedCode: MEAN,
    rootCause: 'The count is one too high.',
    rounds: [
      { error: expect.stringContaining('2.0 == 3'), fix: 'Divide by len(values).', diff: result.diff, passed: true },
    ],
    packages: [],
    regressionTest: MEAN_TESTS,
    written: false,
  });
  expect(model.requests.map(({ step }) => step)).toEqual(['diagnose', 'repair']);
  expect(read('stats.py')).toBe(WRONG_MEAN);

  expect(await coder.debug(request)).toMatchObject({ cached: true, diff: result.diff, usage: { calls: 0 } });
  gitApply(result.diff);
  expect(read('stats.py')).toBe(MEAN);
});

test('swallowing the exception and deleting the failing code are refused, and the model is told', async () => {
  const { path } = project({ 'total.py': CRASHING_TOTAL, 'sales.csv': SALES });
  const line = 'total = sum(float(row["cost"]) for row in rows)\n';
  const swallowed = edited(CRASHING_TOTAL, line, `try:\n    ${line}except Exception:\n    total = 0\n`);
  const deleted = edited(CRASHING_TOTAL, `${line}print(total)\n`, '');
  const { coder, model } = await shared.scripted({ repair: python(swallowed, deleted, TOTAL) });
  const result = await coder.debug({ file: path('total.py') });
  expect(result).toMatchObject({ verdict: 'fixed', fixedCode: TOTAL, rootCause: "KeyError: 'cost'" });
  expect(result.rounds).toMatchObject([
    { rolledBack: true, summary: expect.stringContaining('swallows') },
    { rolledBack: true, summary: expect.stringContaining('deletes') },
    { rolledBack: false, passed: true },
  ]);
  expect(prompts(model, 'repair')[1]).toContain('only swallows');
  // The endpoint has no reply for the tests step, so the regression test repeats the run.
  expect(result.regressionTest).toContain('[sys.executable, "total.py"]');
});

test('after three rounds with no fix, nothing is claimed or written', async () => {
  const { path, read } = project({ 'stats.py': WRONG_MEAN, 'test_stats.py': MEAN_TESTS });
  const skipping = edited(
    WRONG_MEAN,
    '    total =',
    '    if values == [2, 4]:\n        __import__("pytest").skip()\n    total =',
  );
  const tests = `${MEAN_TESTS}\n\ndef test_zero():\n    assert mean([0]) == 0\n`;
  const { coder, model } = await shared.scripted({ repair: python(WRONG_MEAN, tests, skipping) });
  const more = project({ 'test_more.py': tests }).path('test_more.py');
  const result = await coder.debug({ file: path('stats.py'), tests: more, write: true });
  expect(result).toMatchObject({
    success: false,
    verdict: 'not_fixed',
    diff: '',
    fixedCode: WRONG_MEAN,
    written: false,
  });
  expect(result.error).toContain('test_mean from running');
  expect(model.calls('repair')).toBe(3);
  expect(read('stats.py')).toBe(WRONG_MEAN);
});

test('an assertion in the script is not bent to the code', async () => {
  const source = `${WRONG_MEAN}\n\nassert mean([2, 4]) == 3\n`;
  const { coder } = await shared.scripted({ repair: python(edited(source, '== 3', '== 2')) }, { maxIterations: 1 });
  const result = await coder.debug({ file: project({ 'stats.py': source }).path('stats.py') });
  expect(result).toMatchObject({ verdict: 'not_fixed', error: expect.stringContaining('alters an assertion') });
});

test('a hang is reproduced with its place, by tests that are plain assertions', async () => {
  const right =
    'def steps(n):\n    count = 0\n    while n > 1:\n        n //= 2\n        count += 1\n    return count\n';
  const { path } = project({
    'halve.py': edited(right, 'n //= 2', 'n //= 1'),
    'checks.py': 'from solution import steps\n\nassert steps(8) == 3\n',
  });
  const { coder } = await shared.scripted({ repair: python(right) }, { timeout: 3 });
  const result = await coder.debug({ file: path('halve.py'), tests: [path('checks.py')] });
  expect(result).toMatchObject({ verdict: 'fixed', failure: expect.stringContaining('did not finish') });
});

test('endless recursion is reproduced, and its thousand frames stay out of the prompt', async () => {
  const right = 'def factorial(n):\n    return 1 if n == 0 else n * factorial(n - 1)\n';
  const { path } = project({
    'factorial.py': edited(right, 'n - 1', 'n + 1'),
    'checks.py': 'from factorial import factorial\n\n\ndef test_three():\n    assert factorial(3) == 6\n',
  });
  const { coder, model } = await shared.scripted({ repair: python(right) });
  const result = await coder.debug({ file: path('factorial.py'), tests: path('checks.py') });
  expect(result).toMatchObject({ verdict: 'fixed', failure: expect.stringContaining('RecursionError') });
  expect(prompts(model, 'repair')[0].length).toBeLessThan(12_000);
});

test('a script that only lacks a package gets it, with no edit and no model call', async () => {
  const source = 'import helpers\n\nprint(helpers.VERSION)\n';
  const { path } = project({ 'main.py': source, 'helpers.py': 'import six\n\nVERSION = six.__version__\n' });
  const { coder, model } = await shared.scripted({});
  const result = await coder.debug({ file: path('main.py'), write: true });
  expect(result).toMatchObject({
    success: true,
    verdict: 'needs_packages',
    packages: ['six'],
    diff: '',
    written: false,
  });
  expect(result.failure).toContain("No module named 'six'");
  expect(model.calls()).toBe(0);
});

test('a package that no import names comes from the diagnosis', async () => {
  const { path } = project({ 'main.py': '__import__("".join(["s", "ix"]))\n' });
  const { coder, model } = await shared.scripted({
    diagnose: { json: { category: 'environment', packages: ['six'] } },
  });
  const result = await coder.debug({ file: path('main.py') });
  expect(result).toMatchObject({ verdict: 'needs_packages', packages: ['six'], rounds: [{ fix: 'Installed six.' }] });
  expect(model.calls('repair')).toBe(0);
});

test('with nothing failing, tests written from the intent find the bug and become the regression test', async () => {
  const { path } = project({ '2024 stats.v2.py': WRONG_MEAN });
  const tests = python(edited(MEAN_TESTS, 'stats', 'solution'));
  const { coder, model } = await shared.scripted({ tests, repair: python(MEAN) });
  const result = await coder.debug({ file: path('2024 stats.v2.py'), expected: 'mean([2, 4]) is 3.' });
  expect(result).toMatchObject({ verdict: 'fixed', fixedCode: MEAN, packages: [] });
  expect(result.regressionTest).toMatch(/"2024 stats\.v2\.py".*def test_mean/s);
  expect(model.requests.map(({ step }) => step)).toEqual(['tests', 'review', 'diagnose', 'repair']);
  expect(prompts(model, 'tests')[0]).toContain('The arithmetic mean.');
  expect(prompts(model, 'tests')[0] + prompts(model, 'review')[0]).not.toContain('len(values) + 1');
});

test('a sound script is not changed to suit a wrong generated test', async () => {
  const { path } = project({ 'stats.py': MEAN });
  const tests = python(`${MEAN_TESTS}\n\ndef test_wrong():\n    assert mean([1, 2]) == 1\n`);
  const { coder, model } = await shared.scripted({
    tests,
    review: { json: { decision: 'drop', reason: 'It is 1.5.' } },
  });
  const result = await coder.debug({ file: path('stats.py'), write: true });
  expect(result).toMatchObject({ success: true, verdict: 'no_failure', reproduced: false, diff: '', written: false });
  expect(result.evidence.at(-1).detail).toContain('test_wrong was dropped');
  expect(model.calls('repair')).toBe(0);
});

test('nor to suit a test whose review was refused', async () => {
  const { path } = project({ 'stats.py': MEAN });
  const tests = python(`${MEAN_TESTS}\n\ndef test_wrong():\n    assert mean([1, 2]) == 1\n`);
  const { coder, model } = await shared.scripted({ tests, review: { finish: 'refusal' } });
  const result = await coder.debug({ file: path('stats.py'), write: true });
  expect(result).toMatchObject({ reproduced: false, diff: '', written: false });
  expect(result.evidence.at(-1).detail).toContain('no review of test_wrong');
  expect(model.calls('repair')).toBe(0);
});

test('a reported error that never occurs is no success', async () => {
  const { coder } = await shared.scripted({ tests: python(MEAN_TESTS) });
  const result = await coder.debug({ file: project({ 'stats.py': MEAN }).path('stats.py'), error: 'KeyError: 1' });
  expect(result).toMatchObject({ success: false, verdict: 'not_reproduced', diff: '' });
});

test('a fix that ends the crash must also do what was expected', async () => {
  const { path } = project({ 'total.py': CRASHING_TOTAL, 'sales.csv': SALES });
  const tests = python('def test_total():\n    import total\n\n    assert total.total == 6.5\n');
  const counting = edited(TOTAL, 'float(row["price"])', 'len(row)');
  const { coder } = await shared.scripted({ tests, repair: python(counting, TOTAL) });
  const result = await coder.debug({ file: path('total.py'), expected: 'It prints the sum of the prices.' });
  expect(result).toMatchObject({ verdict: 'fixed', fixedCode: TOTAL, rounds: [{ passed: false }, { passed: true }] });
  expect(result.regressionTest).toBe(tests[0].python);
});

test.each([
  ['import sys\n\nprint(open(sys.argv[1]).read())\n', 'needs arguments'],
  ['print(input("Name? "))\n', 'standard input'],
  ['print(open("notes" + chr(46) + "md").read())\n', 'notes.md, which did not come along'],
])('what the sandbox lacks is not taken for a bug: %j', async (source, told) => {
  const { coder, model } = await shared.scripted({});
  const result = await coder.debug({ file: project({ 'main.py': source, 'notes.md': 'x' }).path('main.py') });
  expect(result).toMatchObject({ verdict: 'not_reproduced', error: expect.stringContaining(told) });
  expect(model.calls()).toBe(0);
});

test('a syntax error is fixed in a script that then stops for its arguments', async () => {
  const right =
    'import argparse\n\nparser = argparse.ArgumentParser()\nparser.add_argument("name")\nparser.parse_args()\n';
  const { coder } = await shared.scripted({ repair: python(right) }, { skipTests: true });
  const result = await coder.debug({ file: project({ greet: edited(right, '"name")', '"name"') }).path('greet') });
  expect(result).toMatchObject({ verdict: 'fixed', regressionTest: expect.stringContaining('"SyntaxError" not in') });
  expect(result.evidence[0]).toMatchObject({ status: 'warning', detail: expect.stringContaining('needs arguments') });
});

test('a filter gets its standard input, and an import that is never reached need not install', async () => {
  const right =
    'import sys\n\n\ndef upload():\n    import zzqx_no_such_package\n\n\nprint(sum(map(float, sys.stdin)))\n';
  const { path } = project({ 'add.py': edited(right, 'float', 'int'), numbers: '1\n2.5\n' });
  const { coder } = await shared.scripted({ repair: python(right) }, { skipTests: true });
  const result = await coder.debug({ file: path('add.py'), stdin: path('numbers') });
  expect(result).toMatchObject({ verdict: 'fixed', packages: [], failure: expect.stringContaining('2.5') });
  expect(result.regressionTest).toContain('HERE / "numbers"');
  expect(result.evidence.at(-1).detail).toContain('without zzqx-no-such-package');
});

test('deleting a line is a fix only when a test of results asks for it', async () => {
  const file = project({ 'stats.py': edited(MEAN, '    return', '    total += values\n    return') }).path('stats.py');
  const { coder } = await shared.scripted({ repair: python(MEAN) }, { maxIterations: 1 });
  expect((await coder.debug({ file, tests: MEAN_TESTS })).verdict).toBe('fixed');
  const merelyCalls = edited(MEAN_TESTS, 'assert mean([2, 4]) == 3', 'mean([2, 4])');
  expect((await coder.debug({ file, tests: merelyCalls })).error).toContain('only deletes');
});

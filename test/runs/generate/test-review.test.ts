import { expect, test } from 'vitest';
import { shared } from '../../support/product.js';
import { CLEAN, edited, OFF_BY_ONE, REVENUE, RIGHT, TESTS } from '../../support/revenue.js';

const WRONG_TESTS = edited(TESTS, '== (41, 5)', '== (40, 5)');
const CORRECTED = TESTS.split('\n\n\n')[1];
const blamesTest = { json: { category: 'test_error', rootCause: 'The script returns 41.0, which is right.' } };
const actions = (result) => result.history.map(({ action }) => action);

test('a wrong test changes only by a review that sees that test, and neither the code nor its result', async () => {
  const review = {
    json: { decision: 'revise', reason: 'Twenty and twenty-one make forty-one.', replacement: CORRECTED },
  };
  const { coder, model } = await shared.scripted({
    ...CLEAN,
    tests: { python: WRONG_TESTS },
    diagnose: blamesTest,
    review,
  });
  const result = await coder.generate(REVENUE);
  expect(result).toMatchObject({ success: true, verdict: 'revised', tests: TESTS });
  expect(result.revisions).toEqual([
    { test: 'test_sums', change: 'changed', reason: 'Twenty and twenty-one make forty-one.' },
  ]);
  const prompt = model.requests.find(({ step }) => step === 'review').text;
  expect(prompt).toContain('== (40, 5)');
  for (const unseen of ['41.0', 'DictReader', 'test_boundary']) expect(prompt).not.toContain(unseen);
});

test('a test that the review upholds is left alone, and the code is repaired', async () => {
  const { coder, model } = await shared.scripted({
    ...CLEAN,
    code: { python: OFF_BY_ONE },
    diagnose: blamesTest,
    repair: CLEAN.code,
  });
  const result = await coder.generate(REVENUE);
  expect(result).toMatchObject({ verdict: 'verified', tests: TESTS, revisions: [] });
  expect(actions(result)).toEqual(['draft', 'repair']);
  expect(model.calls('review')).toBe(1);
  expect(model.requests.find(({ step }) => step === 'repair').text).toContain('found to be right');
});

test('a review that is refused upholds nothing, and its test can be reviewed again', async () => {
  const refusal = { text: 'I cannot help with that.', finish: 'refusal' };
  const revised = { json: { decision: 'revise', reason: 'It is 41.', replacement: CORRECTED } };
  const script = { ...CLEAN, tests: { python: WRONG_TESTS }, diagnose: blamesTest, repair: CLEAN.code };
  const { coder, model } = await shared.scripted({ ...script, review: [refusal, refusal, refusal, revised] });
  const result = await coder.generate(REVENUE);
  expect(model.requests.find(({ step }) => step === 'repair').text).not.toContain('found to be right');
  expect(result).toMatchObject({ verdict: 'revised', tests: TESTS, solution: { source: RIGHT } });
});

test('a failure that survives a repair is tried as a test error', async () => {
  const review = { json: { decision: 'drop', reason: 'The request does not say so.' } };
  const { coder } = await shared.scripted({ ...CLEAN, tests: { python: WRONG_TESTS }, repair: CLEAN.code, review });
  const result = await coder.generate(REVENUE);
  expect(actions(result)).toEqual(['draft', 'repair', 'test review']);
  expect(result.verdict).toBe('revised');
  expect(result.tests).not.toContain('test_sums');
  expect(result.evidence).toContainEqual({
    check: 'revision',
    status: 'warning',
    detail: 'test_sums was dropped: The request does not say so.',
  });
});

test.each([
  ['no tests', 'import solution\n'],
  ['only skipped tests', `import pytest\npytestmark = pytest.mark.skip\n${TESTS}`],
])('a suite with %s is no pass, and is written again', async (_, useless) => {
  const { coder } = await shared.scripted({ ...CLEAN, tests: [{ python: useless }, CLEAN.tests] });
  const result = await coder.generate(REVENUE);
  expect(result.history.map(({ passed }) => passed)).toEqual([false, true]);
  expect(result).toMatchObject({ verdict: 'verified', tests: TESTS });
});

const HOLLOW =
  'from solution import totals\ndef test_runs():\n    assert totals([{"price": "9", "units": "2"}], 5) is not None\n';

test('a suite that catches no planted fault is written again, and the new one finds the bug', async () => {
  const { coder } = await shared.scripted({
    code: { python: OFF_BY_ONE },
    tests: [{ python: HOLLOW }, CLEAN.tests],
    repair: CLEAN.code,
  });
  const result = await coder.generate(REVENUE);
  expect(actions(result)).toEqual(['draft', 'new tests', 'repair']);
  expect(result).toMatchObject({ verdict: 'verified', solution: { source: RIGHT } });
});

test.each([
  ['catches nothing', HOLLOW, 'caught 0 of'],
  ['asserts nothing', 'def test_nothing():\n    assert True\n', 'assert nothing'],
])('a suite that %s is written again once, and never verifies', async (_, hollow, detail) => {
  const { coder, model } = await shared.scripted({ ...CLEAN, tests: { python: hollow } });
  const result = await coder.generate(REVENUE);
  expect(result).toMatchObject({ success: true, verdict: 'unconfirmed' });
  expect(result.evidence.find(({ check }) => check === 'test strength').detail).toContain(detail);
  expect(model.calls('tests')).toBe(2);
});

test("the user's tests and examples outrank generated tests, and never change", async () => {
  const lenient = TESTS.slice(0, TESTS.indexOf('\n\ndef test_boundary'));
  const script = { code: { python: OFF_BY_ONE }, tests: { python: lenient }, diagnose: blamesTest, repair: CLEAN.code };
  const { coder, model } = await shared.scripted({ ...script, review: { json: { decision: 'drop' } } });
  const examples = [
    { inputs: { sales: [{ product: 'pen', price: 0.1, units: 3 }], min_price: 0.1 }, outputs: { total_revenue: 0.3 } },
  ];
  const result = await coder.generate({ ...REVENUE, tests: TESTS, examples });
  expect(result.history[0].error).toMatch(/test_user\.py::test_boundary.*example 1: .*total_revenue/s);
  expect(result).toMatchObject({ verdict: 'verified', attempts: 2 });
  expect(result.evidence.map(({ detail }) => detail)).toEqual(
    expect.arrayContaining(['3 of 3 supplied tests passed.', 'The outputs match example 1.']),
  );
  expect(model.calls('review')).toBe(0);
});

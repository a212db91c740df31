import { expect, test } from 'vitest';
import { shared } from '../../support/product.js';
import { edited, OFF_BY_ONE, REVENUE, RIGHT, TESTS } from '../../support/revenue.js';
import { found, python } from './support.js';

const LENIENT = TESTS.slice(0, TESTS.indexOf('\n\ndef test_boundary'));
const ALSO_RIGHT = edited(RIGHT, 'float(row["price"]) >= min_price', 'min_price <= float(row["price"])');

async function generate(drafts: string[], tests: string, request, more = {}) {
  const { coder } = await shared.scripted({ code: python(...drafts), tests: { python: tests }, ...more });
  return coder.generate({ ...request, candidates: drafts.length });
}

test('a failing draft is passed over, and the others are compared on further inputs', async () => {
  const result = await generate([OFF_BY_ONE, RIGHT, ALSO_RIGHT], TESTS, REVENUE);
  expect(result).toMatchObject({ verdict: 'verified', attempts: 1, usage: { calls: 5 } });
  expect(found(result, 'agreement').detail).toMatch(/^All 2 passing drafts .* on the samples and on \d further inputs/);
});

test('passing drafts that differ on the sample are reported, and the majority is kept', async () => {
  const result = await generate([OFF_BY_ONE, RIGHT, ALSO_RIGHT], LENIENT, REVENUE);
  expect(result).toMatchObject({ verdict: 'unconfirmed', sampleOutputs: { total_revenue: 64 } });
  expect(found(result, 'agreement').detail).toContain(
    '2 of 3 agree with this one. For the samples, total_revenue: this draft gives 64, another 49',
  );
});

const AT_THREE = { ...REVENUE, inputs: { min_price: { type: 'float', default: 3 } } };

test('drafts that agree on the sample, but not at a value from its column, are not verified', async () => {
  const result = await generate([OFF_BY_ONE, RIGHT], LENIENT, AT_THREE);
  expect(result.verdict).toBe('unconfirmed');
  expect(found(result, 'agreement').detail).toMatch(/For min_price = (1\.25|5),/);
});

test('with privacy, a disagreement shows no value', async () => {
  const result = await generate([OFF_BY_ONE, RIGHT], LENIENT, { ...AT_THREE, privacy: true });
  expect(found(result, 'agreement').detail).toMatch(/1 of 2 agree with this one\.$/);
});

test('after a test is dropped, the candidates that failed it are compared too', async () => {
  const wrong = edited(TESTS, '== (15, 3)', '== (99, 3)');
  const review = { diagnose: { json: { category: 'test_error' } }, review: { json: { decision: 'drop' } } };
  const result = await generate([OFF_BY_ONE, RIGHT], wrong, REVENUE, review);
  expect(result).toMatchObject({ verdict: 'unconfirmed', attempts: 2 });
  expect(result.history.map(({ action }) => action)).toEqual(['draft', 'draft', 'test review', 'test review']);
});

const fn = (body: string) => `def second(numbers):\n    return ${body}\n`;
const SECOND = { prompt: 'second(numbers) is the second least of the numbers: second([4, 4, 9, 1]) is 4.' };
const suite = (cases: string) =>
  `import pytest\nfrom solution import second\n\n\n@pytest.mark.parametrize("given, expected", [${cases}])\ndef test_it(given, expected):\n    assert second(given) == expected\n`;

test('functions are compared on variations of the arguments in the tests and the request', async () => {
  const drafts = [fn('sorted(numbers)[1]'), fn('sorted(set(numbers))[1]')];
  const result = await generate(drafts, suite('([3, 1, 2], 2), ([5, 8], 8)'), SECOND);
  expect(result.verdict).toBe('unconfirmed');
  expect(found(result, 'agreement').detail).toMatch(/For second\(\[[\d, ]+\]\), result: this draft gives \d+, another/);
});

test('functions that differ only outside what the examples allow, or by refusing an input, agree', async () => {
  const drafts = [fn('sorted(numbers)[1]'), fn('sorted(map(abs, numbers))[1] * 1.0 if len(numbers) > 1 else 0')];
  const result = await generate(drafts, suite('([3, 1, 2], 2), ([5, 8], 8)'), SECOND);
  expect(result.verdict).toBe('verified');
  expect(found(result, 'agreement').detail).toMatch(/on \d{3} further inputs/);
});

test('three different drafts that fail one test, and agree, cast doubt on the one that passes it', async () => {
  const others = ['sorted(numbers)[1]', 'sorted(numbers)[:2][1]', 'sorted(numbers, reverse=True)[-2]'];
  const drafts = [fn('sorted(set(numbers))[1]'), ...others.map(fn)];
  const result = await generate(drafts, suite('([3, 1, 2], 2), ([5, 5, 8], 8)'), SECOND);
  expect(result).toMatchObject({ verdict: 'unconfirmed', solution: { source: drafts[0] } });
  expect(found(result, 'agreement').detail).toContain('3 other drafts fail a generated test');
});

test('copies of one failing draft cast no doubt', async () => {
  const drafts = [fn('sorted(set(numbers))[1]'), ...Array(3).fill(fn('sorted(numbers)[1]'))];
  const result = await generate(drafts, suite('([3, 1, 2], 2), ([5, 5, 8], 8)'), SECOND);
  expect(result.verdict).toBe('verified');
  expect(found(result, 'candidates').detail).toContain('Only one draft passed');
});

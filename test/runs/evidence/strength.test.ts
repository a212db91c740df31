import { expect, test } from 'vitest';
import { shared } from '../../support/product.js';
import { CLEAN, REVENUE } from '../../support/revenue.js';
import { found, python } from './support.js';

const SHOUT = 'def shout(text):\n    return text.upper()\n';
const testOf = (name: string, assertion: string) =>
  `from solution import ${name}\n\n\ndef test_it():\n    assert ${assertion}\n`;

test('code with nothing to mutate has its results changed, which tells a hollow suite from a sound one', async () => {
  const suites = python(testOf('shout', 'len(shout("ab")) == 2'), testOf('shout', 'shout("ab") == "AB"'));
  const { coder } = await shared.scripted({ code: { python: SHOUT }, tests: suites });
  const result = await coder.generate({ prompt: 'shout(text) gives the text in capitals.' });
  expect(result.history.map(({ action }) => action)).toEqual(['draft', 'new tests']);
  expect(result.verdict).toBe('verified');
  expect(found(result, 'test strength').detail).toContain('caught 1 of 1');
});

test('a fault that makes a loop endless is cut short, and the others are still counted', async () => {
  const code = 'def steps(n):\n    count = 0\n    while n > 0:\n        n -= 2\n        count += 1\n    return count\n';
  const { coder } = await shared.scripted({ code: { python: code }, tests: python(testOf('steps', 'steps(6) == 3')) });
  const result = await coder.generate({ prompt: 'steps(n) counts the steps of two from n down to zero.' });
  expect(found(result, 'test strength').detail).toMatch(/caught [2-8] of/);
});

test('tests that run the whole script catch faults too, and files that they leave do not reach the next', async () => {
  const tests = `import os\n\n\ndef test_sample(run_solution):\n    os.mkdir("left")\n    assert run_solution() == {"total_revenue": 64, "total_units": 5}\n`;
  const { coder } = await shared.scripted({ ...CLEAN, tests: { python: tests } });
  expect(found(await coder.generate(REVENUE), 'test strength').detail).toMatch(/caught ([3-8]) of \1 /);
});

test('the same check is not made twice, unless the cache is off', async () => {
  const code = `import random\n${SHOUT}\nif __name__ == "__main__":\n    print(random.random())\n`;
  const script = { code: { python: code }, tests: python(testOf('shout', 'shout("a") == "A"')) };
  const printed = async (options = {}) =>
    (await (await shared.scripted(script)).coder.generate({ prompt: 'Shout.', ...options })).output;
  const first = await printed();
  expect(await printed({ model: 'another' })).toBe(first);
  expect(await printed({ cache: 'disable' })).not.toBe(first);
});

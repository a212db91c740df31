import { expect, test } from 'vitest';
import { describeDeadEnd, describeSituation, errorWords } from '../../activities/prompts/situation.js';

const situation = (failures) => ({
  source: 'print(1)',
  tests: 'def test_a(): ...',
  packages: [],
  failures,
  passing: [],
  advice: [],
  upheld: [],
  tried: [],
});
const traceOf = (file: string, line: string, error: string) =>
  `Traceback (most recent call last):\n  File "${file}", line 8, in f\n    ${line}\n      rows = [1]\n${error}`;
const trace = traceOf('solution.py', 'ledger.settle(rows)', "KeyError: 'VIX'");
const crashed = { kind: 'run', id: 'run', message: `KeyError: 'VIX'\n${trace}`, trace };
const asserted = (id: string) => ({
  kind: 'test',
  id,
  message: `assert ${id} == 2`,
  trace: traceOf('test_solution.py', 'assert total == 2', `assert ${id} == 2`),
});

test('one crash is told once, and leaves room for the other failures', () => {
  const victims = Array.from({ length: 8 }, (_, n) => ({ ...crashed, kind: 'test', id: `test_${n}` }));
  const text = describeSituation(situation([...victims, asserted('test_x'), asserted('test_y'), crashed]), 1);
  for (const once of ["KeyError: 'VIX'", 'assert test_x == 2', 'assert test_y == 2'])
    expect(text.split(once)).toHaveLength(2);
  expect(text).toContain('same errors: test_0, test_1');
});

test('a limit is named beside the traceback that it cut short', () => {
  const failure = { ...crashed, message: `It hit the time limit.\n${trace}` };
  expect(describeSituation(situation([failure]), 1)).toContain(`It hit the time limit.\n\n${trace}\n\`\`\``);
});

test('a fresh draft hears the error, but no line of the old code', () => {
  const text = describeDeadEnd(situation([crashed]), 1);
  expect(text).toContain("KeyError: 'VIX'");
  expect(text).not.toContain('ledger.settle');
});

test('docs are searched for the error and the line that raised it', () => {
  expect(errorWords(situation([crashed]))).toBe("KeyError: 'VIX'\n    ledger.settle(rows)");
});

test.each([
  [1, 32_000],
  [1 / 16, 6500],
])('hundreds of long failures fit their share of %d', (share, limit) => {
  const long = 'x'.repeat(6000);
  const failures = Array.from({ length: 500 }, (_, n) => ({
    kind: 'test',
    id: `test_${n}`,
    message: long,
    trace: long,
  }));
  expect(describeSituation(situation(failures), share).length).toBeLessThan(limit);
});

import { describe, expect, test } from 'vitest';
import { judge } from '../../../workflows/generate/verdict.js';
import { nextMove, remedy, reviewable } from '../../../workflows/loop/decide.js';
import { currentOf, record, START } from '../../../workflows/loop/state.js';

const suite = { source: 'tests', packages: [] };
const probe = (name: string) => {
  const [kind, id = kind] = name.split(':');
  return { kind, id: kind === 'test' ? `test_solution.py::${id}` : id, message: `${id} failed` };
};

/** Each attempt is [action, what fails, what passes, anything else]. */
function stateAfter(...attempts) {
  return attempts.reduce(
    (state, [action, failing, passing = [], { report, ...rest } = {}], index) =>
      record(state, {
        number: index + 1,
        action,
        code: { source: `code ${index}`, explanation: '' },
        fingerprint: `code ${index}`,
        tests: 'tests',
        packages: [],
        systemPackages: [],
        report: { failures: failing.map(probe), passing: passing.map(probe), evidence: [], ...report },
        ...rest,
      }),
    { ...START, suite },
  );
}
const diagnosis = (category, packages = []) => ({ category, rootCause: '', fix: '', packages, systemPackages: [] });

describe('the next move', () => {
  test.each([
    ['a pass is accepted', [['draft', []]], 'accept'],
    ['a failing test is diagnosed', [['draft', ['test:a']]], 'diagnose'],
    ['a definite static error goes straight to repair', [['draft', ['static']]], 'repair'],
    ['an unresolved import is diagnosed', [['draft', ['import']]], 'diagnose'],
    ['an unusable suite is written again', [['draft', ['suite']]], 'new tests'],
    [
      'a suite that catches nothing is written again',
      [['draft', [], [], { report: { weakTests: true } }]],
      'new tests',
    ],
    [
      'two repairs without progress start a fresh draft',
      [
        ['draft', ['test:a']],
        ['repair', ['test:a']],
        ['repair', ['test:a']],
      ],
      'fresh draft',
    ],
    [
      'progress resets the count',
      [
        ['draft', ['test:a', 'test:b']],
        ['repair', ['test:a', 'test:b']],
        ['repair', ['test:a'], ['test:b']],
      ],
      'diagnose',
    ],
    [
      'three unusable suites end the run',
      [
        ['draft', ['suite']],
        ['new tests', ['suite']],
        ['new tests', ['suite']],
      ],
      'give up',
    ],
  ])('%s', (_, attempts, kind) => expect(nextMove(stateAfter(...attempts), 10).kind).toBe(kind));

  test('the last iteration ends the run', () =>
    expect(nextMove(stateAfter(['draft', ['run']]), 1).kind).toBe('give up'));
});

describe('the remedy', () => {
  const failing = ['draft', ['test:a']];
  test.each([
    ['logic is repaired', [failing], diagnosis('logic'), 'repair'],
    ['a test error is reviewed', [failing], diagnosis('test_error'), 'test review'],
    ['a missing package is added', [['draft', ['run']]], diagnosis('environment', ['lxml']), 'rebuild'],
    [
      'an environment diagnosis that names nothing is a repair',
      [['draft', ['run']]],
      diagnosis('environment'),
      'repair',
    ],
    [
      'a failure that survives a repair gets a review',
      [failing, ['repair', ['test:a']]],
      diagnosis('logic'),
      'test review',
    ],
    [
      'a failure that survives a review gets a repair',
      [failing, ['test review', ['test:a']]],
      diagnosis('test_error'),
      'repair',
    ],
    [
      'a failure that survives a rebuild gets a repair',
      [
        ['draft', ['run']],
        ['rebuild', ['run']],
      ],
      diagnosis('environment', ['x']),
      'repair',
    ],
    ["the user's test is never reviewed", [['draft', ['user_test:a', 'example']]], diagnosis('test_error'), 'repair'],
  ])('%s', (_, attempts, found, action) => expect(remedy(stateAfter(...attempts), found)).toBe(action));

  test('a test gets one review, whatever its parameters', () => {
    const state = stateAfter(['draft', ['test:a[1]', 'test:a[2]', 'test:b']]);
    expect(reviewable(state)).toEqual(['a', 'b']);
    expect(reviewable({ ...state, reviewed: ['a'] })).toEqual(['b']);
    expect(reviewable({ ...state, suite: { ...suite, locked: true } })).toEqual([]);
  });
});

describe('a repair', () => {
  test('is rolled back when it breaks a passing test, however many it mends', () => {
    const state = stateAfter(['draft', ['test:a', 'test:b'], ['test:c']], ['repair', ['test:c'], ['test:a', 'test:b']]);
    expect(currentOf(state).number).toBe(1);
    expect(state.attempts[1].broke).toEqual(['test_solution.py::c']);
  });

  test("is kept when it mends the user's example at the cost of a generated test", () => {
    expect(currentOf(stateAfter(['draft', ['example'], ['test:a']], ['repair', ['test:a'], ['example']])).number).toBe(
      2,
    );
  });

  test('is noticed when it repeats earlier code', () => {
    expect(stateAfter(['draft', ['run']], ['repair', ['run'], [], { fingerprint: 'code 0' }]).attempts[1].repeats).toBe(
      1,
    );
  });
});

describe('the verdict', () => {
  const pass = stateAfter(['draft', [], ['test:a']]);
  test.each([
    ['verified', pass, []],
    ['revised', { ...pass, revisions: [{ test: 'b', change: 'dropped', reason: '' }] }, []],
    ['untested', { ...stateAfter(['draft', [], [], { tests: '' }]), suite: undefined }, []],
    ['unconfirmed', stateAfter(['draft', [], [], { report: { weakTests: true } }]), []],
    ['unconfirmed', pass, [{ check: 'agreement', status: 'warning', detail: '' }]],
    ['failed', stateAfter(['draft', ['run']]), []],
    ['failed', START, []],
  ])('is %s', (verdict, state, agreement) => expect(judge(state, agreement).verdict).toBe(verdict));

  test('a pass of tests that were since replaced counts for nothing', () => {
    const state = stateAfter(['draft', [], ['test:a'], { tests: 'weak' }], ['new tests', ['test:b']]);
    expect(judge(state, [], 'Out of iterations.')).toMatchObject({ verdict: 'failed', attempt: { number: 2 } });
  });

  test('a failed run shows its best attempt, not its last', () => {
    const state = stateAfter(['draft', ['test:a'], ['test:b', 'run']], ['fresh draft', ['test:a', 'test:b']]);
    expect(judge(state, []).attempt.number).toBe(1);
  });
});

import { describe, expect, test } from 'vitest';
import { shared } from '../../support/product.js';
import { OFF_BY_ONE, REVENUE, RIGHT, TESTS, TOTALS } from '../../support/revenue.js';
import { agentRequests, Bash, DONE, Edit, Read, SOLVE, summariesOf, toolOutputs, turn, Write } from './support.js';

const tests = { python: TESTS };
const OWN_TEST = `def test_own(run_solution):\n    assert run_solution()["total_units"] == ${TOTALS.total_units}\n`;
const MEND = Edit('solution.py', '> min_price', '>= min_price');

describe.each([
  { backend: 'agent', model: 'gpt-6.2-sol', schemaOf: (tool) => tool.function.parameters },
  { backend: 'claude', model: 'claude-sonnet-5-5', schemaOf: (tool) => tool.input_schema },
])('backend $backend', ({ backend, model: modelName, schemaOf }) => {
  test('the agent writes, tests and mends a script, and blind tests give the verdict', async () => {
    const agent = [
      turn(Write('solution.py', OFF_BY_ONE), Write('/tmp/task/test_own.py', OWN_TEST), Bash('pytest -q')),
      turn(MEND, Read('solution.py'), Bash('pytest -q && cat *.py /var/task/spec.json | wc -c && ls')),
      DONE,
    ];
    const { coder, model } = await shared.scripted({ agent, tests }, { backend });
    const result = await coder.generate(REVENUE);

    expect(result).toMatchObject({ verdict: 'verified', attempts: 1, tests: TESTS, sampleOutputs: TOTALS });
    expect(result.solution).toMatchObject({ source: RIGHT, prefix: DONE });
    expect(result.toolCalls).toEqual({
      Write: { calls: 2, failed: 0 },
      Bash: { calls: 2, failed: 1 },
      Edit: { calls: 1, failed: 0 },
      Read: { calls: 1, failed: 0 },
    });
    expect(result.usage.steps.agent.calls).toBe(3);
    const [, , failing, , read, passing] = toolOutputs(model);
    expect(failing).toMatch(/1 failed.*exited with code 1/s);
    expect(read).toBe(RIGHT);
    expect(passing).toMatch(/1 passed.*packages.txt\nsolution.py\ntest_own.py\n/s);

    for (const { body, text } of agentRequests(model)) {
      expect(text).not.toContain('test_boundary');
      expect(body.model).toBe(modelName);
      expect(schemaOf(body.tools[1])).toMatchObject({
        properties: { file_path: { type: 'string' }, offset: { type: 'number' } },
        required: ['file_path'],
      });
    }
    expect(model.requests.find(({ step }) => step === 'tests').text).not.toContain('csv.DictReader');
    expect(await summariesOf(shared, result.id)).toEqual(
      expect.arrayContaining([
        'attempt 1: turn 1',
        'attempt 1: turn 1, Write solution.py',
        'attempt 1: turn 1, Bash pytest -q',
        'attempt 1: turn 2, after Bash failed (exit code 1)',
        'attempt 1: the agent finishes after 3 turns and 6 tool calls (Write 2, Bash 2 with 1 failed, Edit 1, Read 1)',
      ]),
    );
  });
});

test('its own word and its own tests count for nothing, and it repairs in the same workspace', async () => {
  const agent = [
    turn(Write('solution.py', OFF_BY_ONE), Write('notes.txt', 'mine')),
    'All tests pass.',
    turn(
      Write('test_solution.py', 'def test_nothing():\n    pass\n'),
      Edit('solution.py', 'kept', 'few', { replace_all: true }),
    ),
    'Now they pass.',
    turn(MEND, Bash('cat notes.txt; pytest -q test_solution.py')),
    DONE,
  ];
  const { coder, model } = await shared.scripted({ agent, tests }, { backend: 'agent' });
  const result = await coder.generate(REVENUE);
  expect(result.history.map(({ action, summary }) => `${action}: ${summary}`)).toEqual([
    'draft: 1 of 3 tests failed',
    'repair: 1 of 3 tests failed',
    'repair: 3 of 3 tests passed',
  ]);
  expect(result).toMatchObject({ verdict: 'verified', tests: TESTS });
  expect(agentRequests(model)[2].text).toContain('assert (0, 0) == (15, 3)');
  expect(toolOutputs(model)[1]).toMatch(/^mine.*3 passed/s);
});

test('agentMaxTurns holds over the whole run, repairs included', async () => {
  const agent = [turn(Write('solution.py', OFF_BY_ONE)), 'It works.', turn(Read('solution.py'))];
  const { coder, model } = await shared.scripted({ agent, tests }, { backend: 'agent', agentMaxTurns: 4 });
  const result = await coder.generate(REVENUE);
  expect(result).toMatchObject({ success: false, verdict: 'failed', toolCalls: { Read: { calls: 2 } } });
  expect(result.error).toMatch(/used its 4 turns. Raise agentMaxTurns.*test_boundary/s);
  expect(model.calls('agent')).toBe(4);
});

test('a script written in the last turn is still checked', async () => {
  const options = { backend: 'agent', agentMaxTurns: 1, skipTests: true };
  const { coder, model } = await shared.scripted({ agent: SOLVE }, options);
  expect(await coder.generate(REVENUE)).toMatchObject({ verdict: 'untested', sampleOutputs: TOTALS });
  expect(model.calls('agent')).toBe(1);
});

test('the budget stops an agent that never finishes', async () => {
  const agent = { ...turn(Read('packages.txt')), usage: { inputTokens: 9000, outputTokens: 1000 } };
  const options = { backend: 'agent', skipTests: true, budget: { tokens: 25_000 } };
  const { coder, model } = await shared.scripted({ agent }, options);
  const result = await coder.generate(REVENUE);
  expect(result).toMatchObject({ verdict: 'failed', toolCalls: { Read: { calls: 3, failed: 0 } } });
  expect(result.error).toContain('The budget of 25000 tokens ran out');
  expect(agentRequests(model).at(-1).body.max_tokens).toBeLessThan(5000);
});

test('a model that calls no tools is reminded, and then given up', async () => {
  const options = { backend: 'agent', skipTests: true };
  const { coder, model } = await shared.scripted({ agent: 'I would write it like this.' }, options);
  const result = await coder.generate(REVENUE);
  expect(result.error).toMatch(/There is no solution.py.*I would write it like this/);
  expect(agentRequests(model)[1].messages.at(-1).content).toContain('Mend that with the tools');
  expect(model.calls('agent')).toBe(6);
});

test('prompts stay bounded, and shrink when they overflow the context', async () => {
  const long = 'a line of twenty five ch\n'.repeat(300);
  const reads = turn(...Array(4).fill(Read('long.txt')));
  const overflow = { status: 400, error: { code: 'context_length_exceeded', message: 'Too long.' } };
  const agent = [turn(Write('long.txt', long)), ...Array(5).fill(reads), overflow, SOLVE, DONE];
  const { coder, model } = await shared.scripted({ agent }, { backend: 'agent', skipTests: true });
  expect((await coder.generate(REVENUE)).success).toBe(true);
  const sizes = agentRequests(model).map(({ text }) => text.length);
  expect(Math.max(...sizes)).toBeLessThan(sizes[0] + 100_000);
  expect(sizes[7]).toBeLessThan(sizes[6] / 2);
  expect(agentRequests(model).at(-1).text).toContain('- Read long.txt: 300 lines');
});

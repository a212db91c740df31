// Every cell of the private table is a marker, and every request that the model gets is searched for all of them.
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { shared } from '../../support/product.js';
import { edited } from '../../support/revenue.js';
import { scratch } from '../../support/scratch.js';
import { program } from './support.js';

const files = scratch();
const ROWS = [
  ['Zqmarkann', 'zqmark@secret.test', '00731', '7654321.25', '1987-06-05'],
  ['Zqmarkbo', 'zqmark2@secret.test', '00947', '8765432.5', '1983-11-27'],
];
const TOTAL = 16_419_753.75;
const MARKERS = /zqmark|secret\.test|00731|00947|7654321|8765432|1987-06|1983-11|1641975/i;
const STAFF = `Zqmark payroll\n\nname,email,zip,pay,born\n${ROWS.join('\n')}\n`;
const RIGHT = program('leaky.py');
const faulty = (fault) => ({ python: edited(RIGHT, 'FAULT = "none"', `FAULT = "${fault}"`) });
const TESTS = { python: program('leaky_tests.py') };

function request() {
  const staff = files.file('staff.csv', STAFF);
  return {
    prompt: 'Total pay.',
    samples: { staff },
    outputs: { total: 'float' },
    constraints: ['Pay is below 100.'],
    examples: [{ inputs: { staff }, outputs: { total: TOTAL } }],
    tests: `import pytest\n\n@pytest.mark.parametrize("name", ["Zqmarkann"])\ndef test_mine(run_solution, name):\n    assert run_solution()["total"] == ${TOTAL}, name\n`,
  } as const;
}

function expectNoLeak(model) {
  expect(model.requests.length).toBeGreaterThan(0);
  const leaks = model.requests.flatMap(({ step, headers, body }) => {
    const text = JSON.stringify([headers, body]);
    const at = text.search(MARKERS);
    return at < 0 ? [] : `${step}: ${text.slice(Math.max(0, at - 300), at + 50)}`;
  });
  expect(leaks).toEqual([]);
}

const stepsOf = (model) => [...new Set(model.requests.map(({ step }) => step))];

test('without privacy the markers do reach the model', async () => {
  const { coder, model } = await shared.scripted({ plan: { json: { status: 'impossible', reason: 'No.' } } });
  await coder.generate(request());
  expect(model.requests.find(({ step }) => step === 'plan').text).toMatch(MARKERS);
});

test('no cell reaches the model through crashes, logs, outputs, tests, examples or repairs', async () => {
  const drafts = [...['always', 'message', 'class', 'exit', 'type', 'sum'].map(faulty), { python: RIGHT }];
  const next = () => (drafts.length > 1 ? drafts.shift() : drafts[0]);
  const checks = [{ constraint: 1, sample: 'staff', column: 'pay', kind: 'lt', values: ['100'] }];
  const { coder, model } = await shared.scripted(
    { constraints: { json: { checks } }, code: next, repair: next, tests: TESTS, reflect: 'Try again.' },
    { privacy: true, reflect: true },
  );
  const result = await coder.generate(request());
  expectNoLeak(model);
  expect(result).toMatchObject({ success: true, attempts: 7, sampleOutputs: { total: TOTAL } });
  expect(stepsOf(model)).toEqual(
    expect.arrayContaining(['plan', 'constraints', 'code', 'tests', 'diagnose', 'repair']),
  );

  const told = model.requests.map(({ text }) => text).join('\n');
  expect(told).toContain('"pay": float');
  expect(told).toMatch(/raised ValueError at line \d+ of solution\.py/);
  // A failure that made-up rows cause too is shown in full, and the user sees everything.
  expect(told.match(/ValueError: name,email.{0,99}/s)?.[0]).toContain('person1@example.com');
  expect(result.history[0].error).toContain('Zqmarkann');
  expect(result.dataContext).not.toMatch(MARKERS);
  expect(JSON.stringify(result.evidence)).toMatch(MARKERS);
  expect(JSON.stringify(result.asTask().evidence)).not.toMatch(MARKERS);
});

test('nor through a log, a JSON document or the names in a folder', async () => {
  const { coder, model } = await shared.scripted(
    { plan: { json: { status: 'impossible', reason: 'No.' } } },
    { privacy: true },
  );
  const samples = {
    log: files.file('app.log', 'Zqmarkann logged in\n'),
    document: files.file('pay.json', '{"Zqmarkann": 7654321.25, "Zqmarkbo": 8765432.5}'),
    folder: dirname(files.file('Zqmarkann.csv', STAFF)),
    rows: [{ name: 'Zqmarkann', nested: { Zqmarkbo: 7_654_321 } }],
  };
  await coder.generate({ prompt: 'Count them.', samples, outputs: { total: 'int' } });
  expectNoLeak(model);
  expect(model.requests[0].text).toContain('file-1.csv');
});

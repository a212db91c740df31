import { expect, test } from 'vitest';
import { PATIENTLY, shared } from '../../support/product.js';
import { CLEAN, edited, OFF_BY_ONE, REVENUE, RIGHT, TESTS } from '../../support/revenue.js';
import { scratch } from '../../support/scratch.js';

const files = scratch();
const QUESTION = { json: { status: 'question', reason: 'Is the price per unit?' } };
/** Without test_boundary. */
const LENIENT = `${TESTS.slice(0, TESTS.indexOf('\n\ndef test_boundary'))}`;
const STRICTLY_ABOVE = edited(edited(TESTS.split('\n\n\n')[3], '(15, 3)', '(0, 0)'), 'boundary', 'above');
const CHANGE = {
  plan: [{ json: {} }, { json: { outdatedTests: ['test_boundary'] } }],
  code: [CLEAN.code, { python: OFF_BY_ONE }],
  tests: [CLEAN.tests, { python: `from solution import totals\n\n\n${STRICTLY_ABOVE}` }],
};

async function waitingFor(handle, id: number) {
  await expect.poll(async () => (await handle.state()).pending?.id, PATIENTLY).toBe(id);
  return (await handle.state()).pending;
}

test('the model asks, the user answers and edits the tests, and the task is accepted only on approval', async () => {
  const script = { plan: [QUESTION, { json: {} }], code: { python: OFF_BY_ONE }, tests: { python: LENIENT } };
  const { coder, cli, model } = await shared.scripted({ ...script, repair: CLEAN.code }, { interactive: true });
  const handle = await coder.start(REVENUE);
  expect(await waitingFor(handle, 1)).toMatchObject({ kind: 'question', question: 'Is the price per unit?' });
  await expect(handle.answer({ approve: true })).rejects.toThrow('waits for an answer in words');
  await handle.answer('Yes, for one unit.');

  expect(await waitingFor(handle, 2)).toMatchObject({ kind: 'approval', source: OFF_BY_ONE });
  expect(model.requests.at(-1).text).toContain('Yes, for one unit.');
  expect((await cli(['answer', handle.id, '--tests', files.file('mine.py', TESTS)])).code).toBe(0);

  expect(await waitingFor(handle, 3)).toMatchObject({ source: RIGHT, tests: TESTS, verdict: 'verified' });
  await handle.answer({ approve: true });
  expect(await handle.result()).toMatchObject({ verdict: 'verified', tests: TESTS, solution: { source: RIGHT } });
  expect((await handle.result()).evidence.find(({ check }) => check === 'tests').detail).toMatch(/You edited them\.$/);
  await expect(handle.answer({ approve: true })).rejects.toThrow('has ended');
});

test('a rejection with feedback changes the task', async () => {
  const { coder, cli, model } = await shared.scripted(CHANGE, { interactive: true });
  const handle = await coder.start(REVENUE);
  await waitingFor(handle, 1);
  await handle.answer({ reject: 'Only prices above min_price.' });
  expect(await waitingFor(handle, 2)).toMatchObject({ source: OFF_BY_ONE, verdict: 'verified' });
  expect(model.requests.at(-1).text).toContain('Only prices above min_price.');
  expect((await cli(['show', handle.id])).stdout).toMatch(
    /total_revenue +49\n.*\n-.* >= min.*\n\+.* > min.*verified:/s,
  );
  await handle.cancel();
  await expect(handle.result()).rejects.toMatchObject({ code: 'cancelled' });
});

test('with nobody there, a question gives way to assumptions, and an unapproved task is no success', async () => {
  const options = { interactive: true, answerTimeout: 0.2, skipTests: true };
  const { coder } = await shared.scripted({ ...CLEAN, plan: [QUESTION, { json: {} }] }, options);
  const result = await coder.generate(REVENUE);
  expect(result).toMatchObject({ success: false, solution: { source: RIGHT } });
  expect(result.error).toContain('Nobody approved the task');
});

test('an unattended run is offered no question, and lists its assumptions', async () => {
  const plan = { json: { assumptions: ['The price is for one unit.'] } };
  const { coder, model } = await shared.scripted({ ...CLEAN, plan }, { skipTests: true });
  const result = await coder.generate(REVENUE);
  expect(model.requests[0].body.response_format.json_schema.schema.properties.status.enum).not.toContain('question');
  expect(result.evidence.find(({ check }) => check === 'assumptions').detail).toContain('The price is for one unit.');
});

test('refine changes the task, and keeps the tests that still apply', async () => {
  const { coder, model } = await shared.scripted(CHANGE);
  const refined = await (await coder.generate(REVENUE)).refine('Only prices above min_price.');
  expect(refined).toMatchObject({ verdict: 'verified', sampleOutputs: { total_revenue: 49, total_units: 2 } });
  expect(refined.tests.match(/test_\w+/g)).toEqual(['test_sums', 'test_leaves_out_cheap_orders', 'test_above']);
  expect(refined.evidence.find(({ check }) => check === 'refinement').detail).toContain('outdates test_boundary');
  const last = (step) => model.requests.findLast((request) => request.step === step).text;
  expect(last('code')).toContain('csv.DictReader');
  expect(last('tests')).not.toContain('csv.DictReader');
});

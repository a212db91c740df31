import { expect, test } from 'vitest';
import { gate, shared } from '../../support/product.js';
import { CLEAN, edited, OFF_BY_ONE, REVENUE, RIGHT, SALES, TOTALS } from '../../support/revenue.js';

const python = (...sources: string[]) => sources.map((source) => ({ python: source }));
const promptsOf = (model, wanted: string) =>
  model.requests.filter(({ step }) => step === wanted).map(({ text }) => text);

test.each([
  ['an undefined name', edited(RIGHT, 'str(units)', 'str(unit_count)'), 'unit_count'],
  ['a missing output', edited(RIGHT, 'outputs/total_units', 'outputs/units'), 'total_units'],
  ['a mistyped output', edited(RIGHT, 'str(units)', '"many"'), 'total_units'],
  ['a pasted answer', edited(RIGHT, 'write_text(str(revenue))', 'write_text("64.0")'), '64'],
  [
    'a fixed file name',
    edited(RIGHT, 'open(args.sales', 'open("/var/inputs/sales.csv"'),
    'must read the file that it is given',
  ],
  ['an invented file name', edited(RIGHT, 'open(args.sales', 'open("data.csv"'), 'data.csv'],
  ['an invented package', `import zzqx_no_such_package\n${RIGHT}`, 'zzqx'],
])('%s goes back to the model, though the tests would pass', async (_, source, told) => {
  const { coder, model } = await shared.scripted({ ...CLEAN, code: { python: source }, repair: CLEAN.code });
  const result = await coder.generate(REVENUE);
  expect(result).toMatchObject({ verdict: 'verified', attempts: 2, sampleOutputs: TOTALS, detectedPackages: [] });
  expect(result.history[0].error).toContain(told);
  expect(promptsOf(model, 'repair')[0].split('## What failed')[1]).toContain(told);
});

test('an answer that rightly stays the same on a changed sample passes', async () => {
  const source = edited(RIGHT, 'str(units)', 'str(len(open(args.sales).readline().split(",")))');
  const { coder } = await shared.scripted({ ...CLEAN, code: { python: source } });
  const result = await coder.generate({ ...REVENUE, outputs: { total_units: 'int' } });
  expect(result).toMatchObject({ verdict: 'verified', attempts: 1, sampleOutputs: { total_units: 3 } });
});

test('an environment failure adds the package and rebuilds, with no edit', async () => {
  const source = `${RIGHT}    __import__("".join(["s", "ix"]))\n`;
  const diagnose = { json: { category: 'environment', packages: ['six'] } };
  const { coder, model } = await shared.scripted({ ...CLEAN, code: { python: source }, diagnose });
  const result = await coder.generate(REVENUE);
  expect(result.history.map(({ action }) => action)).toEqual(['draft', 'rebuild']);
  expect(result).toMatchObject({ verdict: 'verified', detectedPackages: ['six'], solution: { source } });
  expect(model.calls('repair')).toBe(0);
  expect(await result.run()).toEqual(TOTALS);
});

test('a system package that the sandbox cannot install is named in the error', async () => {
  const diagnose = { json: { category: 'environment', systemPackages: ['libzzqx-dev'] } };
  const { coder } = await shared.scripted({ ...CLEAN, code: { python: OFF_BY_ONE }, diagnose }, { maxIterations: 2 });
  expect((await coder.generate(REVENUE)).error).toContain('libzzqx-dev');
});

test('basePackages are installed, and a wrong one ends the run without a repair', async () => {
  const { coder, model } = await shared.scripted(CLEAN, { skipTests: true });
  expect((await coder.generate({ ...REVENUE, basePackages: ['six'] })).detectedPackages).toEqual(['six']);
  expect((await coder.generate({ ...REVENUE, basePackages: ['zzqx_no_such_package'] })).error).toContain(
    'basePackages names zzqx',
  );
  expect(model.calls('diagnose')).toBe(0);
});

test('a harmful repair is rolled back, a repeat is noticed, and then a fresh draft starts', async () => {
  const harmful = edited(RIGHT, '"]) * int', '"]) + int');
  const script = { ...CLEAN, code: python(OFF_BY_ONE, RIGHT), repair: python(harmful, `# again\n${OFF_BY_ONE}`) };
  const { coder, model } = await shared.scripted(
    { ...script, reflect: { json: { reflection: 'I misread at least.' } } },
    { reflect: true },
  );
  const result = await coder.generate(REVENUE);
  expect(result.history.map(({ action, rolledBack }) => (rolledBack ? 'rolled back' : action))).toEqual([
    'draft',
    'rolled back',
    'repair',
    'fresh draft',
  ]);
  expect(result.verdict).toBe('verified');
  const second = promptsOf(model, 'repair')[1];
  expect(second).toContain(OFF_BY_ONE.trim());
  expect(second).toMatch(/broke .*test_sums.* and was rolled back/);
  expect(second).toContain('I misread at least.');
  expect(promptsOf(model, 'code')[1]).not.toContain('DictReader');
});

test('prompts stay bounded over ten iterations', async () => {
  const { coder, model } = await shared.scripted({
    ...CLEAN,
    code: { python: OFF_BY_ONE },
    repair: { python: OFF_BY_ONE },
  });
  expect(await coder.generate(REVENUE)).toMatchObject({ verdict: 'failed', attempts: 10 });
  const lengths = promptsOf(model, 'repair').map((text) => text.length);
  expect(lengths.at(-1) - lengths[0]).toBeLessThan(1000);
  expect(model.calls('review')).toBe(1);
  expect(promptsOf(model, 'repair').at(-1)).toContain('the same code as attempt 1');
});

test('the model may say that the job cannot be done', async () => {
  const { coder, model } = await shared.scripted({
    plan: { json: { status: 'impossible', reason: 'There is no cost column.' } },
  });
  const result = await coder.generate({
    prompt: 'Total profit.',
    samples: { sales: SALES },
    outputs: { profit: 'float' },
  });
  expect(result).toMatchObject({
    success: false,
    attempts: 0,
    error: 'The model says that the job cannot be done: There is no cost column.',
  });
  expect(model.calls()).toBe(1);
});

test('a model that only refuses ends the run after two drafts', async () => {
  const { coder } = await shared.scripted({ ...CLEAN, code: { text: 'I cannot help with that.', finish: 'refusal' } });
  expect(await coder.generate(REVENUE)).toMatchObject({
    success: false,
    attempts: 2,
    error: expect.stringContaining('no usable code'),
  });
});

const usage = { inputTokens: 1000, outputTokens: 0 };
const costly = {
  plan: { json: {}, usage },
  tests: { ...CLEAN.tests, usage },
  code: [
    { text: 'Hm.', usage },
    { python: OFF_BY_ONE, usage },
  ],
};

test.each([
  ['tokens', { tokens: 3500 }, 'The budget of 3500 tokens ran out (4000 used)'],
  ['dollars', { dollars: 0.007, prices: { input: 2, output: 2 } }, 'The budget of $0.007 ran out ($0.0080 used)'],
])('a run out of %s returns its best attempt, and malformed replies count', async (_, budget, error) => {
  const { coder, model } = await shared.scripted(costly, { budget });
  const result = await coder.generate(REVENUE);
  expect(result).toMatchObject({
    success: false,
    solution: { source: OFF_BY_ONE },
    error: expect.stringContaining(error),
  });
  expect(model.calls()).toBe(4);
});

test('a run out of time stops in the middle of a call', async () => {
  const { coder } = await shared.scripted({ plan: gate('never').reply }, { budget: { time: '1s' } });
  expect(await coder.generate(REVENUE)).toMatchObject({
    success: false,
    error: expect.stringContaining('The budget of 1 seconds ran out'),
  });
});

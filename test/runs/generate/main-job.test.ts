import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { AutoCoder } from 'temporal-autocoder';
import { expect, test } from 'vitest';
import { gate, shared } from '../../support/product.js';
import { CLEAN, OFF_BY_ONE, program, REVENUE, RIGHT, SALES, TESTS, TOTALS } from '../../support/revenue.js';
import { scratch } from '../../support/scratch.js';

const files = scratch();

test('a clean first pass takes three calls, and gives a task that runs, saves and loads', async () => {
  const tests = gate(CLEAN.tests);
  // The code is held back until the tests are asked for, so the two calls must overlap.
  const code = () => tests.reached.then(tests.open).then(() => ({ text: 'Filters, then sums.', python: RIGHT }));
  const plan = { json: { description: 'Sum the orders.', trialInputs: [{ name: 'min_price', value: '5' }] } };
  const { coder, model } = await shared.scripted({ plan, code, tests: tests.reply }, { name: 'revenue' });
  const result = await coder.generate({ ...REVENUE, inputs: { min_price: 'float' } });

  expect(result).toMatchObject({
    success: true,
    verdict: 'verified',
    attempts: 1,
    exitCode: 0,
    tests: TESTS,
    cached: false,
  });
  expect(result.sampleOutputs).toEqual(TOTALS);
  expect(result.solution).toMatchObject({ prefix: 'Filters, then sums.', source: RIGHT });
  expect(result.solution.imports).toContain('import csv');
  expect(result.solution.code).not.toContain('import csv');
  expect(result.plan.description).toBe('Sum the orders.');
  expect(result.output).toContain('PASSED test_solution.py::test_boundary');
  expect(result.evidence.map(({ check, status }) => `${check} ${status}`)).toEqual([
    'static analysis passed',
    'tests passed',
    'run passed',
    'columns warning',
    'rows passed',
    'changed sample passed',
    'test strength passed',
  ]);
  expect(result.dataContext).toContain('stapler');
  expect(result.generatedSchemas.sales).toContain('"price"');
  expect(result.image).toBeTruthy();
  expect(await result.originalSamples.sales.text()).toBe(readFileSync(SALES, 'utf8'));
  expect(result.messages.map(({ step }) => step).sort()).toEqual(['check', 'code', 'plan', 'request', 'tests']);
  expect(model.calls()).toBe(3);
  expect(Object.keys(result.usage.steps).sort()).toEqual(['code', 'plan', 'tests']);
  expect(result.usage.totalTokens).toBe(
    Object.values(result.usage.steps).reduce((sum, step) => sum + step.inputTokens + step.outputTokens, 0),
  );
  expect(result.toMarkdown()).toMatch(
    /^Filters, then sums\.\n\n## Imports\n\n```python\nimport argparse.*## Code\n\n```python\ndef totals/s,
  );

  expect(await result.run({ min_price: 6 })).toEqual({ total_revenue: 49, total_units: 2 });
  const march = files.file('march.csv', 'product,price,units\npen,8.5,2\n');
  expect(await result.asTask({ retries: 3 }).run({ sales: march, min_price: 5 })).toEqual({
    total_revenue: 17,
    total_units: 2,
  });

  const folder = join(files.folder(), 'revenue');
  await result.save(folder);
  expect(readdirSync(folder).sort()).toEqual([
    'README.md',
    'baseline.json',
    'conftest.py',
    'requirements.txt',
    'run.py',
    'solution.py',
    'task.json',
    'task.ts',
    'test_solution.py',
  ]);
  expect(readFileSync(join(folder, 'requirements.txt'), 'utf8')).toMatch(/pytest==.*--hash=sha256:/s);
  expect(readFileSync(join(folder, 'README.md'), 'utf8')).toContain('3 of 3 generated tests passed');
  const loaded = await coder.load(folder);
  const rows = [{ product: 'pen', price: 7.5, units: 4 }];
  expect(await loaded.run({ sales: rows, min_price: 1 })).toEqual({ total_revenue: 30, total_units: 4 });
  await expect(loaded.run({ min_price: 1 })).rejects.toThrow('needs a value for: sales (file)');
  expect(model.calls()).toBe(3);
});

test('a logic bug is diagnosed and repaired, and the Web UI tells the story', async () => {
  const diagnose = { json: { category: 'logic', rootCause: 'It uses > for at least.', fix: 'Use >=.' } };
  const { coder, model } = await shared.scripted({
    ...CLEAN,
    code: { python: OFF_BY_ONE },
    diagnose,
    repair: { python: RIGHT },
  });
  const handle = await coder.start({ ...REVENUE, name: 'repaired' });
  const result = await handle.result();

  expect(result).toMatchObject({ verdict: 'verified', attempts: 2, tests: TESTS });
  expect(result.history.map(({ action, summary }) => `${action}: ${summary}`)).toEqual([
    'draft: 1 of 3 tests failed',
    'repair: 3 of 3 tests passed',
  ]);
  const prompt = model.requests.find(({ step }) => step === 'repair').text;
  expect(prompt).toContain('assert (0, 0) == (15, 3)');
  expect(prompt).toMatch(/must keep passing\n.*test_sums/);
  expect(prompt).toContain('It uses > for at least.');
  expect(model.requests.find(({ step }) => step === 'tests').text).not.toContain('csv.DictReader');
  expect(new Set(model.requests.map(({ messages }) => JSON.stringify(messages.slice(0, 3)))).size).toBe(1);
  expect(await handle.state()).toMatchObject({
    code: RIGHT,
    iteration: 2,
    output: result.output,
    messages: result.messages,
  });

  const workflow = (await shared.temporal()).client.workflow.getHandle(handle.id);
  expect((await workflow.describe()).searchAttributes).toMatchObject({
    AutoCoderName: ['repaired'],
    AutoCoderVerdict: ['verified'],
    AutoCoderAttempts: [2],
  });
  const scheduled = (await workflow.fetchHistory()).events.filter(
    (event) => event.activityTaskScheduledEventAttributes,
  );
  const summaries = scheduled.map((event) => JSON.parse(Buffer.from(event.userMetadata.summary.data).toString()));
  expect(summaries).toContain('attempt 2: repair the code, because 1 of 3 tests failed in attempt 1');
  expect(handle.id).toMatch(/^generate-repaired-[0-9a-f]{16}$/);
  expect((await workflow.query('__temporal_workflow_metadata')).currentDetails).toMatch(
    /^### Attempt 1.*1 of 3 tests failed\n\n- \*\*test.*### Attempt 2: the code was repaired.*Diagnosis:.*```diff.*\n\+.*>=/s,
  );
  expect((await fetch(handle.url)).status).toBe(200);
  expect(await (await (await coder.attach(handle.id)).result()).run()).toEqual(TOTALS);
});

test('the one-call form writes a plain function, with no samples, inputs or outputs', async () => {
  const { model } = await shared.scripted({
    code: { python: program('clamp.py') },
    tests: { python: program('clamp_tests.py') },
  });
  const result = await AutoCoder.generate({
    prompt: 'Write a function clamp(x, low, high).',
    model: 'small-one',
    systemPrompt: 'Write British English.',
    modelParams: { seed: 7 },
    apiKeyEnv: 'OTHER_KEY',
    apiBase: model.url,
    settings: { ...shared.env, OTHER_KEY: 'the-other-key' },
  });
  expect(result.verdict).toBe('verified');
  expect(await result.run()).toEqual({});
  for (const { body, headers, messages } of model.requests) {
    expect(body).toMatchObject({ model: 'small-one', seed: 7 });
    expect(headers.authorization).toBe('Bearer the-other-key');
    expect(messages[0].content).toContain('Write British English.');
  }
});

test('with skipTests the script still runs on the samples, and the verdict is untested', async () => {
  const { coder, model } = await shared.scripted(CLEAN, { skipTests: true, maxSampleRows: 0 });
  const result = await coder.generate({ ...REVENUE, schema: 'One row is one order.' });
  expect(result).toMatchObject({ success: true, verdict: 'untested', tests: '', sampleOutputs: TOTALS });
  expect(model.calls('tests')).toBe(0);
  expect(model.requests[0].text).toContain('One row is one order.');
  expect(model.requests[0].text).not.toContain('lamp,24.5,2');
});

test('code that never passes is a failed result with no task', async () => {
  const { coder } = await shared.scripted(
    { ...CLEAN, code: { python: OFF_BY_ONE }, repair: { python: OFF_BY_ONE } },
    { maxIterations: 2 },
  );
  const result = await coder.generate(REVENUE);
  expect(result).toMatchObject({ success: false, verdict: 'failed', attempts: 2, exitCode: 1 });
  expect(result.error).toMatch(/No attempt passed in 2 iterations.*test_boundary/s);
  await expect(result.run()).rejects.toThrow('The generation failed');
  await expect(result.save(files.folder())).rejects.toThrow('The generation failed');
});

test('a refused key ends the run at once, naming the setting', async () => {
  const { coder, model } = await shared.scripted({ plan: { status: 401, error: 'Incorrect API key provided' } });
  await expect(coder.generate(REVENUE)).rejects.toThrow('OPENAI_API_KEY');
  expect(model.calls()).toBe(1);
});

test('a rate limit and a server error use up no iteration', async () => {
  const limited = { status: 429, headers: { 'retry-after': '1' } };
  const { coder, model } = await shared.scripted(
    { ...CLEAN, code: [limited, { status: 503 }, CLEAN.code] },
    { maxIterations: 1, skipTests: true },
  );
  expect(await coder.generate(REVENUE)).toMatchObject({ success: true, attempts: 1 });
  expect(model.calls('code')).toBe(3);
});

test('a prompt that overflows the context is sent again with less data', async () => {
  const rows = Array.from({ length: 300 }, (_, n) => ({ product: `product number ${n}`, price: n + 0.5, units: n }));
  const overflow = { status: 400, error: { code: 'context_length_exceeded', message: 'Too long.' } };
  const { coder, model } = await shared.scripted({ code: [overflow, CLEAN.code] }, { skipTests: true });
  expect((await coder.generate({ ...REVENUE, samples: { sales: rows } })).success).toBe(true);
  const [first, second] = model.requests
    .filter(({ step }) => step === 'code')
    .map(({ text }) => text.split('product number').length);
  expect(second).toBeLessThan(first / 2);
});

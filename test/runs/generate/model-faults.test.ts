// Endpoints that misbehave, met by a whole run.
import { request as forward } from 'node:http';
import { expect, test } from 'vitest';
import { opening } from '../../lib/model/support.js';
import { shared } from '../../support/product.js';
import { CLEAN, OFF_BY_ONE, REVENUE, TOTALS } from '../../support/revenue.js';
import { serve } from '../../support/serve.js';

const ONE_TRY = { maxIterations: 1, skipTests: true };
const overflow = { status: 400, error: { code: 'context_length_exceeded', message: 'The context is 4096 tokens.' } };

test('a dropped connection, a stall and a 500 use up no iteration and cost nothing', async () => {
  const { coder, model } = await shared.scripted(CLEAN, {
    ...ONE_TRY,
    settings: { AUTOCODER_MODEL_STALL_TIMEOUT: '3s' },
  });
  const faults = [
    (response) => response.writeHead(200).write(opening('gpt-4.1'), () => response.destroy()),
    (response) => response.writeHead(200).write(opening('gpt-4.1')),
    (response) => response.writeHead(500).end('<h1>Internal Server Error</h1>'),
  ];
  const gateway = await serve((incoming, response) => {
    const { url, method, headers } = incoming;
    if (headers['x-autocoder-step'] === 'code' && faults.length > 0) return faults.shift()(response);
    const onward = forward(new URL(url, model.url), { method, headers }, (reply) => reply.pipe(response));
    incoming.pipe(onward);
  });
  const result = await coder.generate({ ...REVENUE, apiBase: `${gateway.origin}/v1` });
  expect(faults).toEqual([]);
  expect(result).toMatchObject({ success: true, attempts: 1, sampleOutputs: TOTALS, usage: { calls: 2 } });
});

test('a call that stalls is made twice, and no more', async () => {
  const { coder, model } = await shared.scripted(
    { plan: () => new Promise(() => {}) },
    { settings: { AUTOCODER_MODEL_STALL_TIMEOUT: '3s' } },
  );
  await expect(coder.generate(REVENUE)).rejects.toThrow(/sent nothing for 3 s.*unanswered twice/);
  expect(model.calls('plan')).toBe(2);
});

test('a retry waits for Retry-After', async () => {
  const times: number[] = [];
  const plan = () => (times.push(Date.now()) === 1 ? { status: 429, headers: { 'retry-after': '4' } } : { json: {} });
  const { coder } = await shared.scripted({ ...CLEAN, plan }, ONE_TRY);
  expect(await coder.generate(REVENUE)).toMatchObject({ success: true, attempts: 1 });
  expect(times[1] - times[0]).toBeGreaterThanOrEqual(3900);
});

test.each([
  ['a bad key', { status: 401 }, { apiKeyEnv: 'MY_KEY', settings: { MY_KEY: 'wrong' } }, 'refused the key in MY_KEY'],
  ['a bad Anthropic key', { status: 401 }, { model: 'anthropic/claude-test' }, 'refused the key in ANTHROPIC_API_KEY'],
  ['an unknown model', { status: 404 }, { model: 'gpt-typo' }, 'does not know the model "gpt-typo". Check the model'],
  ['an empty quota', { status: 429, error: { type: 'insufficient_quota' } }, {}, 'for the key in OPENAI_API_KEY'],
])('%s fails at once, naming the setting', async (_, code, options, told) => {
  const { coder, model } = await shared.scripted({ ...CLEAN, code }, options);
  await expect(coder.generate(REVENUE)).rejects.toMatchObject({
    code: 'model',
    message: expect.stringContaining(told),
  });
  expect(model.calls('code')).toBe(1);
});

test('what an endpoint refuses in the first step is not sent in the next', async () => {
  const picky =
    (reply) =>
    ({ body }) => {
      const name = ['temperature', 'max_tokens'].find((parameter) => parameter in body);
      return name ? { status: 400, error: `Unsupported parameter: '${name}'` } : reply;
    };
  const { coder, model } = await shared.scripted(
    { plan: picky({ json: {} }), code: picky(CLEAN.code) },
    { ...ONE_TRY, modelParams: { temperature: 0, max_tokens: 900 } },
  );
  expect((await coder.generate(REVENUE)).success).toBe(true);
  expect(model.requests.map(({ step }) => step)).toEqual(['plan', 'plan', 'plan', 'code']);
  expect(model.requests.at(-1).body.max_completion_tokens).toBe(900);
});

test('in a small context every step shrinks its data, and keeps the request and the columns', async () => {
  const sales = Array.from({ length: 300 }, (_, n) => ({
    product: `${'long name '.repeat(20)}${n}`,
    price: n,
    units: 1,
  }));
  const accepted = [];
  const small = (reply) => (request) => (request.text.length > 9000 ? overflow : accepted.push(request) && reply);
  const { coder, model } = await shared.scripted({
    plan: small({ json: {} }),
    code: small({ python: OFF_BY_ONE }),
    tests: small(CLEAN.tests),
    diagnose: small({ json: {} }),
    repair: small(CLEAN.code),
  });
  expect(await coder.generate({ ...REVENUE, samples: { sales } })).toMatchObject({ verdict: 'verified', attempts: 2 });
  expect(model.calls()).toBeGreaterThanOrEqual(2 * accepted.length);
  for (const { text } of accepted) for (const kept of [REVENUE.prompt, '"price": int']) expect(text).toContain(kept);
  expect(accepted.at(-1).text).toContain('assert (0, 0) == (15, 3)');
});

test('a prompt that never fits ends the run with the cure', async () => {
  const { coder } = await shared.scripted({ plan: overflow });
  await expect(coder.generate(REVENUE)).rejects.toThrow(/larger context.*The context is 4096 tokens/);
});

test("anthropic/<model> runs the loop through Anthropic's API, and every prompt has the same opening", async () => {
  const script = { ...CLEAN, code: { python: OFF_BY_ONE }, repair: CLEAN.code };
  const { coder, model } = await shared.scripted(script, { model: 'anthropic/claude-test', reflect: true });
  expect(await coder.generate(REVENUE)).toMatchObject({ verdict: 'verified', attempts: 2, usage: { calls: 6 } });
  const [first] = model.requests;
  expect(first.messages[1].content).toContain(REVENUE.prompt);
  for (const { headers, body, messages } of model.requests) {
    expect(headers).toHaveProperty('anthropic-version');
    expect(body.model).toBe('claude-test');
    expect(messages.slice(0, 3)).toEqual(first.messages.slice(0, 3));
    expect(JSON.stringify(body.messages.slice(0, 2))).toContain('cache_control');
  }
});

test('a plan that rambles is cut short, and a refusal with no reason is not believed', async () => {
  const assumptions = Array.from({ length: 200 }, (_, n) => `${n} ${'and so on '.repeat(200)}`);
  const plan = { json: { status: 'impossible', reason: ' ', approach: 'On and on. '.repeat(9000), assumptions } };
  const { coder, model } = await shared.scripted({ ...CLEAN, plan }, ONE_TRY);
  expect((await coder.generate(REVENUE)).success).toBe(true);
  expect(model.requests.at(-1).text.length).toBeLessThan(22_000);
});

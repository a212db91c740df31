import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { serve } from '../../support/serve.js';
import { behind, delta, event, failureOf, MODELS, opening, request, scripted } from './support.js';

const KEY = 'sk-made-up/4f9a7c21+e8b3d605';

describe.each(MODELS)('%s', (name) => {
  const options = { model: name };
  const prefix = name.startsWith('anthropic/') ? 'ANTHROPIC' : 'OPENAI';

  test.each([
    ['a 429 with Retry-After', { status: 429, headers: { 'retry-after': '7' } }, 7],
    ['a 429 with retry-after-ms', { status: 429, headers: { 'retry-after-ms': '250' } }, 0.25],
    [
      'a 429 that only speaks of quota',
      { status: 429, error: 'You exceeded your current quota for this minute.' },
      undefined,
    ],
    ['a 429 that a LiteLLM proxy passes on', { status: 429, headers: { 'llm_provider-retry-after': '7' } }, 7],
    ['a 500', { status: 500 }, undefined],
    ['a 503 that mentions a model', { status: 503, error: 'Loading model' }, undefined],
    ['a 529', { status: 529, error: { type: 'overloaded_error' } }, undefined],
  ])('leaves %s for Temporal to retry', async (_, reply, retryAfterSeconds) => {
    const { model, server } = await scripted({ code: reply }, options);
    expect(await failureOf(model.complete(request))).toMatchObject({
      name: 'TransientError',
      code: 'model',
      retryAfterSeconds,
    });
    expect(server.calls()).toBe(1);
  });

  test.each([
    ['a bad key', { status: 401 }, `refused the key in ${prefix}_API_KEY`],
    ['a forbidden key', { status: 403 }, `${prefix}_API_KEY`],
    ['a bad key as a 400', { status: 400, error: 'API key not valid.' }, `${prefix}_API_KEY`],
    [
      'a bad key at a LiteLLM proxy',
      { status: 400, error: 'No connected db.' },
      `refused the key in ${prefix}_API_KEY`,
    ],
    ['an unknown model', { status: 404 }, `model option (--model) and ${prefix}_BASE_URL`],
    ['an unknown model as a 400', { status: 400, error: 'Invalid model name passed in' }, 'does not know the model'],
    [
      'an empty quota',
      { status: 429, error: { type: 'insufficient_quota' } },
      `no quota left for the key in ${prefix}_API_KEY`,
    ],
    ['a spend limit', { status: 429, error: { code: 'project_spend_limit_exceeded' } }, 'no quota left'],
    ['no credit', { status: 400, error: 'Your credit balance is too low to access the API.' }, 'no quota left'],
    ['a 402', { status: 402 }, 'no quota left'],
  ])('fails at once on %s, naming the setting', async (_, reply, words) => {
    const { model, server } = await scripted({ code: reply }, options);
    expect(await failureOf(model.complete(request))).toMatchObject({
      name: 'AutoCoderError',
      message: expect.stringContaining(words),
    });
    expect(server.calls()).toBe(1);
  });

  test('a dropped connection is transient', async () => {
    const { model } = await behind((_, response) => response.write(opening(name), () => response.destroy()), options);
    expect(await failureOf(model.complete(request))).toMatchObject({ name: 'TransientError' });
  });

  test.each(['', 'data: {"cho\n\n'])('a stream that ends early is not taken for a reply %j', async (tail) => {
    const { model } = await behind((_, response) => response.end(opening(name) + tail), options);
    expect(await failureOf(model.complete(request))).toMatchObject({
      name: 'TransientError',
      message: expect.stringContaining('incomplete'),
    });
  });

  test('an error inside the stream is transient', async () => {
    const error = event({ type: 'error', error: { type: 'overloaded_error', message: 'Overloaded' } });
    const { model } = await behind((_, response) => response.end(opening(name) + error), options);
    expect(await failureOf(model.complete(request))).toMatchObject({
      name: 'TransientError',
      message: expect.stringContaining('Overloaded'),
    });
  });

  test.each(['before', 'after'])('a stall %s the first byte is transient', async (when) => {
    const variables = { AUTOCODER_MODEL_STALL_TIMEOUT: '100ms' };
    const { model } = await behind(
      (_, response) => when === 'after' && response.write(opening(name)),
      options,
      variables,
    );
    const error = await failureOf(model.complete(request));
    expect(error).toMatchObject({
      name: 'TransientError',
      message: expect.stringContaining('AUTOCODER_MODEL_STALL_TIMEOUT'),
    });
  });

  test('a refused connection is transient, and names the address and the setting', async () => {
    const { model, server } = await behind(() => {}, options);
    server.close();
    const error = await failureOf(model.complete(request));
    expect(error.name).toBe('TransientError');
    expect(error.message).toMatch(new RegExp(`${server.origin}.*ECONNREFUSED.*${prefix}_BASE_URL`));
  });

  test('cancelling hangs up, and throws the reason', async () => {
    const cancel = new AbortController();
    let hungUp: Promise<unknown> | undefined;
    const { model } = await behind((_, response) => {
      hungUp = new Promise((resolve) => response.on('close', resolve));
      response.write(opening(name), () => cancel.abort('stop now'));
    }, options);
    expect(await failureOf(model.complete(request, cancel.signal))).toBe('stop now');
    await hungUp;
  });

  test.each([400, 401, 413, 500])('a %i that echoes the key shows none of it', async (status) => {
    const error = `Got ${KEY}, ${encodeURIComponent(KEY)} and ${KEY.slice(0, 12)}****${KEY.slice(-4)}.`;
    const { model } = await scripted({ code: { status, error } }, options, { [`${prefix}_API_KEY`]: KEY });
    const shown = inspect(await model.complete(request).catch((failure) => failure), { depth: 9 });
    expect(shown).toContain('Got [key], [key] and [key].');
    expect(shown).not.toMatch(/made-up|4f9a|d605/);
  });

  test('a redirect does not carry the key elsewhere', async () => {
    const other = await serve((_, response) => response.end());
    const { model } = await behind((_, response) => response.writeHead(307, { location: other.origin }).end(), options);
    expect((await failureOf(model.complete(request))).message).toContain(`redirects to ${other.origin}`);
    expect(other.paths).toEqual([]);
  });

  test('a web page in place of an API fails at once', async () => {
    const { model } = await behind((_, response) => response.end('<!doctype html><p>Chat</p>'), options);
    expect(await failureOf(model.complete(request))).toMatchObject({
      name: 'AutoCoderError',
      message: expect.stringContaining('web page'),
    });
  });
});

test('a key that comes back as the reply is hidden too', async () => {
  const { model } = await scripted({ code: `Bad key ${KEY}` }, {}, { OPENAI_API_KEY: KEY });
  expect(await model.complete(request)).toMatchObject({ text: 'Bad key [key]' });
});

test('Retry-After may be a date', async () => {
  const headers = { 'retry-after': new Date(Date.now() + 3_600_000).toUTCString() };
  const { model } = await scripted({ code: { status: 503, headers } });
  expect((await failureOf(model.complete(request))).retryAfterSeconds / 3600).toBeCloseTo(1, 1);
});

test('a slow stream is no stall while it keeps coming', async () => {
  const { model } = await behind(
    async (_, response) => {
      for (let beat = 0; beat < 12; beat++) {
        response.write(': still thinking\n\n');
        await new Promise((resolve) => setTimeout(resolve, 100));
      }
      response.end(delta({ content: 'done' }, 'stop'));
    },
    {},
    { AUTOCODER_MODEL_STALL_TIMEOUT: '1s' },
  );
  expect(await model.complete(request)).toMatchObject({ text: 'done' });
});

test.each([
  ['OpenAI', 400, { error: { code: 'context_length_exceeded', message: 'Input tokens exceed the configured limit.' } }],
  [
    "OpenAI's limit for a minute",
    429,
    { error: { message: 'Request too large for gpt-4.1 on tokens per min (TPM): Limit 30000' } },
  ],
  ['Anthropic', 400, { error: { message: 'prompt is too long: 208310 tokens > 200000 maximum' } }],
  [
    'Anthropic, with the reply',
    400,
    { error: { message: 'input length and `max_tokens` exceed context limit: 188240 + 21333 > 200000' } },
  ],
  [
    'vLLM',
    400,
    {
      object: 'error',
      message: "This model's maximum context length is 6048 tokens (6616 in the messages, 9 in the completion).",
    },
  ],
  [
    'Gemini',
    400,
    [{ error: { message: 'The input token count (2000000) exceeds the maximum number of tokens allowed.' } }],
  ],
  ['llama.cpp', 400, { error: { type: 'exceed_context_size_error', message: 'too long' } }],
  ['a proxy', 413, 'Request Entity Too Large'],
])('an overflow at %s is a reply, not an error', async (_, status, body) => {
  const { model } = await behind((_, response) => response.writeHead(status).end(JSON.stringify(body)));
  const reply = await model.complete({ ...request, maxOutputTokens: 5000 });
  expect(reply).toMatchObject({ finish: 'overflow', text: expect.stringMatching(/^\w/), usage: { calls: 0 } });
});

test("Azure's content filter is a refusal", async () => {
  const { model } = await scripted({ code: { status: 400, error: { code: 'content_filter', message: 'Filtered.' } } });
  expect(await model.complete(request)).toMatchObject({ finish: 'refusal', text: 'Filtered.' });
});

import { json } from 'node:stream/consumers';
import OpenAI from 'openai';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { askForJson } from '../../../lib/model/index.js';
import { behind, event, failureOf, messages, request, scripted } from './support.js';

const RESPONSES = { AUTOCODER_OPENAI_API: 'responses' };
const tools = [{ name: 'Read', description: 'Reads.', parameters: { type: 'object' } }];
const toolCalls = [{ name: 'Read', arguments: { path: 'a.py' } }];

test.each([true, false])(
  'a reply with a schema is asked for unstored, under the names of this API (stream: %s)',
  async (stream) => {
    const modelParams = { stream, reasoning_effort: 'low', verbosity: 'low', max_tokens: 900 };
    const usage = { inputTokens: 7, outputTokens: 3 };
    const { model, bodies } = await scripted({ code: { json: {}, usage } }, { modelParams }, RESPONSES);
    const answer = await askForJson(model, request, z.object({ done: z.boolean() }));
    expect(answer).toMatchObject({ value: { done: false }, usage });
    expect(bodies()).toEqual([
      {
        model: 'gpt-6.2-sol',
        input: [messages[0], expect.objectContaining({ role: 'user' })],
        store: false,
        ...(stream && { stream }),
        max_output_tokens: 900,
        reasoning: { effort: 'low' },
        text: {
          verbosity: 'low',
          format: expect.objectContaining({ type: 'json_schema', name: 'reply', strict: true }),
        },
      },
    ]);
  },
);

test.each([
  [{ text: 'No.', finish: 'refusal' }, 'refusal'],
  [{ finish: 'refusal' }, 'refusal'],
  [{ text: 'x = ', finish: 'length' }, 'length'],
  [{ status: 400, error: { code: 'context_length_exceeded' } }, 'overflow'],
])('%j ends in %s', async (reply, finish) => {
  expect(await (await scripted({ code: reply }, {}, RESPONSES)).model.complete(request)).toMatchObject({ finish });
});

test('encrypted reasoning goes back with the items that followed it', async () => {
  const output = [
    { type: 'reasoning', id: 'rs_1', summary: [], encrypted_content: 'sealed' },
    {
      type: 'message',
      id: 'msg_1',
      role: 'assistant',
      phase: 'commentary',
      content: [{ type: 'output_text', text: 'Looking.' }],
    },
    { type: 'function_call', id: 'fc_1', call_id: 'call_1', name: 'Read', arguments: '{}' },
  ];
  const bodies = [];
  const listener = async (incoming, response) => {
    bodies.push(await json(incoming));
    response.end(event({ type: 'response.completed', response: { status: 'completed', output } }));
  };
  const { model, server } = await behind(listener, {}, RESPONSES);
  const reply = await model.complete({ ...request, tools });
  const turn = [
    { role: 'assistant', content: reply.text, toolCalls: reply.toolCalls },
    { role: 'tool', content: 'x = 1', toolCallId: 'call_1' },
  ];
  await model.complete({ ...request, tools, messages: [...messages, ...turn] });
  expect(server.paths).toEqual(['/v1/responses', '/v1/responses']);
  expect(bodies[1]).toMatchObject({
    include: ['reasoning.encrypted_content'],
    tools: [{ type: 'function', name: 'Read', strict: false }],
  });
  expect(bodies[1].input).toEqual([
    ...messages,
    ...output,
    { type: 'function_call_output', call_id: 'call_1', output: 'x = 1' },
  ]);
});

test.each([
  [
    'fails',
    { type: 'response.failed', response: { status: 'failed', error: { code: 'server_error', message: 'Oops.' } } },
    'Oops.',
  ],
  ['has an error', { type: 'error', code: 'rate_limit_exceeded', message: 'Later.' }, 'limiting the rate'],
  ['stops short', { type: 'response.output_text.delta', delta: 'x = ' }, 'incomplete reply'],
])('a stream that %s is a passing fault', async (_, last, words) => {
  const { model } = await behind((_, response) => response.end(event(last)), {}, RESPONSES);
  expect(await failureOf(model.complete(request))).toMatchObject({
    name: 'TransientError',
    message: expect.stringContaining(words),
  });
});

test('what a model refuses is left out', async () => {
  const code = ({ body }) => {
    if (body.include) return { status: 400, error: 'Encrypted content is not supported with this model.' };
    return 'seed' in body ? { status: 400, error: "Unknown parameter: 'seed'." } : 'ok';
  };
  const { model } = await scripted({ code }, { modelParams: { seed: 1 } }, RESPONSES);
  expect(await model.complete({ ...request, tools })).toMatchObject({ text: 'ok' });
});

test('an endpoint that refuses tools on Chat Completions gets this API from then on, unless a setting forbids it', async () => {
  const error = 'Function tools with reasoning_effort are not supported in /v1/chat/completions. Use /v1/responses.';
  const script = { code: ({ body }) => (body.input ? { toolCalls } : { status: 400, error }) };
  const { open, bodies } = await scripted(script);
  for (const _ of [1, 2])
    expect((await open().complete({ ...request, tools })).toolCalls).toMatchObject([{ name: 'Read' }]);
  expect(bodies().map((body) => 'input' in body)).toEqual([false, true, true]);
  const { model } = await scripted(script, {}, { AUTOCODER_OPENAI_API: 'chat' });
  expect((await failureOf(model.complete({ ...request, tools }))).message).toContain(
    'Set AUTOCODER_OPENAI_API to responses',
  );
});

test("OpenAI's own stream reader takes the scripted model's events", async () => {
  const text = 'long '.repeat(200);
  const { server } = await scripted({ '': { text, toolCalls } });
  const stream = new OpenAI({ baseURL: server.url, apiKey: 'scripted' }).responses.stream({
    model: 'any',
    input: 'Go.',
  });
  let joined = '';
  stream.on('response.output_text.delta', ({ snapshot }) => (joined = snapshot));
  expect((await stream.finalResponse()).output).toMatchObject([{ type: 'message' }, { arguments: '{"path":"a.py"}' }]);
  expect(joined).toBe(text);
});

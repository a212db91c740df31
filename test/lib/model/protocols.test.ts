import { json } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import type { Message } from '../../../lib/model/model.js';
import { behind, delta, event, MODELS, messages, request, scripted } from './support.js';

const parameters = { type: 'object', properties: { path: { type: 'string' } } };
const tools = [{ name: 'read', description: 'Reads a file.', parameters }];

describe.each(MODELS.flatMap((name) => [true, false].map((stream) => [name, stream] as const)))(
  '%s, stream %s',
  (name, stream) => {
    const options = { model: name, modelParams: { stream, top_p: 0.5 } };

    test('text, usage, the step and modelParams travel whole', async () => {
      const text = 'é🙂 "x"\n\n'.repeat(300);
      const { model, server } = await scripted(
        { code: { text, usage: { inputTokens: 12, outputTokens: 34 } } },
        options,
      );
      expect(await model.complete(request)).toEqual({
        text,
        toolCalls: [],
        finish: 'stop',
        usage: { calls: 1, inputTokens: 12, outputTokens: 34 },
      });
      expect(server.requests).toMatchObject([
        { step: 'code', messages, body: { model: name.replace('anthropic/', ''), top_p: 0.5 } },
      ]);
      expect(Boolean(server.requests[0]?.body.stream)).toBe(stream);
    });

    test('parallel tool calls go out and their results come back', async () => {
      const toolCalls = [{ path: 'a'.repeat(900) }, {}].map((input) => ({ name: 'read', arguments: input }));
      const { model, server } = await scripted({ code: [{ text: 'Looking.', toolCalls }, 'Done.'] }, options);
      const reply = await model.complete({ ...request, tools });
      expect(reply.toolCalls.map((call) => ({ name: call.name, arguments: JSON.parse(call.arguments) }))).toEqual(
        toolCalls,
      );
      const results = reply.toolCalls.map(
        ({ id }): Message => ({ role: 'tool', toolCallId: id, content: `result of ${id}` }),
      );
      const turn: Message = { role: 'assistant', content: reply.text, toolCalls: reply.toolCalls };
      await model.complete({ step: 'code', messages: [...messages, turn, ...results], tools });
      expect(server.requests[1]?.messages.slice(2)).toEqual([
        { role: 'assistant', content: 'Looking.' },
        { role: 'tool', content: 'result of call_0_0' },
        { role: 'tool', content: 'result of call_0_1' },
      ]);
    });
  },
);

test('Anthropic gets alternating turns, its own form of tools, and cache breakpoints', async () => {
  const { model, server } = await scripted({ code: 'ok' }, { model: 'anthropic/claude-test' });
  const toolCalls = [
    { id: 'a', name: 'read', arguments: '{"path": "x"}' },
    { id: 'b', name: 'read', arguments: '{"pa' },
  ];
  const later: Message[] = [
    { role: 'assistant', content: '', toolCalls },
    { role: 'tool', toolCallId: 'a', content: 'text' },
    { role: 'tool', toolCallId: 'b', content: 'bad JSON', isError: true },
  ];
  await model.complete({ step: 'code', messages: [...messages, ...later], tools });
  const cache_control = { type: 'ephemeral' };
  expect(server.requests[0]?.headers['user-agent']).toMatch(/^Anthropic/);
  expect(server.requests[0]?.body).toEqual({
    model: 'claude-test',
    max_tokens: 16_384,
    stream: true,
    tools: [{ name: 'read', description: 'Reads a file.', input_schema: parameters }],
    system: [{ type: 'text', text: 'You write Python.', cache_control }],
    messages: [
      { role: 'user', content: [{ type: 'text', text: 'Add two numbers.', cache_control }] },
      {
        role: 'assistant',
        content: [
          { type: 'tool_use', id: 'a', name: 'read', input: { path: 'x' } },
          { type: 'tool_use', id: 'b', name: 'read', input: {} },
        ],
      },
      {
        role: 'user',
        content: [
          { type: 'tool_result', tool_use_id: 'a', content: 'text' },
          { type: 'tool_result', tool_use_id: 'b', content: 'bad JSON', is_error: true, cache_control },
        ],
      },
    ],
  });
});

/** Calls twice with the same reply, and gives the reply and the assistant's turn as it was sent back. */
async function roundTrip(name: string, body: string) {
  let sent: { messages: unknown[] } | undefined;
  const { model } = await behind(
    async (incoming, response) => {
      sent = (await json(incoming)) as typeof sent;
      response.end(body);
    },
    { model: name },
  );
  const reply = await model.complete(request);
  const turn: Message = { role: 'assistant', content: reply.text, toolCalls: reply.toolCalls };
  await model.complete({ step: 'code', messages: [...messages, turn, { role: 'user', content: 'Go on.' }] });
  return { reply, turn: sent?.messages.at(-2) };
}

test("Claude's cached tokens are counted, and its signed thinking goes back with its call", async () => {
  const usage = { input_tokens: 5, cache_read_input_tokens: 100, cache_creation_input_tokens: 20 };
  const events = [
    { type: 'message_start', message: { usage } },
    { type: 'content_block_start', index: 0, content_block: { type: 'thinking', thinking: '', signature: '' } },
    { type: 'content_block_delta', index: 0, delta: { type: 'thinking_delta', thinking: 'Hm.' } },
    { type: 'content_block_delta', index: 0, delta: { type: 'signature_delta', signature: 'signed' } },
    { type: 'content_block_start', index: 1, content_block: { type: 'tool_use', id: 'a', name: 'read', input: {} } },
    { type: 'message_delta', delta: { stop_reason: 'tool_use' }, usage: { input_tokens: null, output_tokens: 9 } },
  ];
  const { reply, turn } = await roundTrip('anthropic/claude-test', events.map(event).join(''));
  expect(reply).toMatchObject({ text: '', usage: { inputTokens: 125, outputTokens: 9 } });
  expect(turn).toMatchObject({ content: [{ type: 'thinking', thinking: 'Hm.', signature: 'signed' }, { id: 'a' }] });
});

test("calls with no number are told apart, and Gemini's signature goes back with them", async () => {
  const extra_content = { google: { thought_signature: 'signed' } };
  const calls = [
    { function: { name: 'read', arguments: '{"path":"a"}' }, extra_content },
    { function: { name: 'read', arguments: { path: 'b' } } },
  ];
  const usage = event({ choices: [], usage: { prompt_tokens: 10, completion_tokens: 5, total_tokens: 115 } });
  const { reply, turn } = await roundTrip('gemini', delta({ tool_calls: calls }, 'stop') + usage);
  expect(reply.usage).toMatchObject({ inputTokens: 10, outputTokens: 105 });
  expect(turn).toMatchObject({
    tool_calls: [
      { id: 'call_0', function: { arguments: '{"path":"a"}' }, extra_content },
      { id: 'call_1', function: { arguments: '{"path":"b"}' } },
    ],
  });
});

test('interleaved pieces of tool calls are joined by number', async () => {
  const pieces = [
    { index: 0, id: 'a', function: { name: 'read', arguments: '{"path"' } },
    { index: 1, id: 'b', function: { name: 'read', arguments: '{"pa' } },
    { index: 0, function: { arguments: ':"x"}' } },
  ];
  const { reply, turn } = await roundTrip(
    'gpt-4.1',
    `${pieces.map((piece) => delta({ tool_calls: [piece] })).join('')}data: [DONE]\n\n`,
  );
  expect(reply.toolCalls.map((call) => call.arguments)).toEqual(['{"path":"x"}', '{"pa']);
  expect(turn).toHaveProperty('tool_calls.1.function.arguments', '{}');
});

test.each([
  ['answers whole when asked to stream', JSON.stringify({ choices: [{ message: { content: 'hello' } }] })],
  ['sends content as blocks', delta({ content: [{ type: 'thinking' }, { type: 'text', text: 'hello' }] }, 'stop')],
  [
    'sends reasoning in its own field',
    delta({ reasoning_content: 'hm', content: null }) + delta({ content: 'hello' }, 'stop'),
  ],
  [
    'starts with a chunk of no choices',
    event({ choices: [], prompt_filter_results: [] }) + delta({ content: 'hello' }, 'stop'),
  ],
  ['ends with no blank line', delta({ content: 'hello' }, 'stop').trimEnd()],
])('a server that %s is understood', async (_, body) => {
  const { model } = await behind((_, response) => response.end(body));
  expect(await model.complete(request)).toMatchObject({ text: 'hello', finish: 'stop' });
});

import Anthropic from '@anthropic-ai/sdk';
import OpenAI from 'openai';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { askForJson } from '../../../lib/model/ask.js';
import { failureOf, MODELS, messages, request, scripted } from '../model/support.js';

const plan = z.object({
  kind: z.enum(['script', 'impossible']),
  summary: z.string(),
  steps: z.array(z.object({ text: z.string(), risky: z.boolean() })),
  question: z.string().nullable(),
  effort: z.object({ minutes: z.int() }),
});
const blank = { kind: 'script', summary: '', steps: [], question: null, effort: { minutes: 0 } };

test('a list is played in order, its last reply repeats, and steps count apart', async () => {
  const { model, server } = await scripted({
    code: ['one', async ({ text }) => `two: ${text}`, 'three'],
    tests: 'other',
  });
  const texts = [];
  for (const step of ['code', 'tests', 'code', 'code', 'code'])
    texts.push((await model.complete({ step, messages })).text);
  expect(texts).toEqual(['one', 'other', 'two: You write Python.\n\nAdd two numbers.', 'three', 'three']);
  expect([server.calls('code'), server.calls('tests'), server.calls('plan'), server.calls()]).toEqual([4, 1, 0, 5]);
});

test('Python is fenced so that its own backticks cannot close the fence', async () => {
  const { model } = await scripted({ code: { text: 'Why.', python: 'x = "```"' } });
  expect((await model.complete(request)).text).toBe('Why.\n\n````python\nx = "```"\n````');
});

test.each(MODELS)('for %s, structured steps are filled in from their schema', async (name) => {
  const { model } = await scripted(
    { plan: { json: { steps: [{ text: 'Add.' }], question: 'Why?' } } },
    { model: name },
  );
  expect(await askForJson(model, { step: 'unscripted', messages }, plan)).toHaveProperty('value', blank);
  expect(await askForJson(model, { step: 'plan', messages }, plan)).toHaveProperty('value', {
    ...blank,
    steps: [{ text: 'Add.', risky: false }],
    question: 'Why?',
  });
});

test.each([
  ['an unscripted step', {}, 'The scripted model has no reply for the step "code"'],
  ['a script that throws', { code: () => Promise.reject(new Error('my mistake')) }, 'my mistake'],
])('%s is a final error', async (_, script, words) => {
  const { model } = await scripted(script);
  expect(await failureOf(model.complete(request))).toMatchObject({
    name: 'AutoCoderError',
    message: expect.stringContaining(words),
  });
});

test("the SDKs' own stream readers accept its replies, which say that they are scripted", async () => {
  const { server } = await scripted({ code: { text: 'Hi.', toolCalls: [{ name: 'read', arguments: { path: 'a' } }] } });
  const client = { apiKey: 'unused', defaultHeaders: { 'X-AutoCoder-Step': 'code' } };
  const body = { model: 'any', max_tokens: 9, messages: [{ role: 'user' as const, content: 'Hello.' }] };
  expect(
    await new OpenAI({ ...client, baseURL: server.url }).chat.completions.stream(body).finalChatCompletion(),
  ).toMatchObject({
    model: 'scripted-model',
    choices: [
      {
        finish_reason: 'tool_calls',
        message: { content: 'Hi.', tool_calls: [{ function: { arguments: '{"path":"a"}' } }] },
      },
    ],
  });
  const anthropic = new Anthropic({ ...client, baseURL: server.env.ANTHROPIC_BASE_URL });
  expect(await anthropic.messages.stream(body).finalMessage()).toMatchObject({
    model: 'scripted-model',
    stop_reason: 'tool_use',
    content: [{ text: 'Hi.' }, { input: { path: 'a' } }],
  });
});

test('it keeps no process alive', async () => {
  const servers = () => process.getActiveResourcesInfo().filter((kind) => kind === 'TCPServerWrap').length;
  const before = servers();
  await scripted({});
  expect(servers()).toBeLessThanOrEqual(before);
});

import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { askForJson } from '../../../lib/model/ask.js';
import { MODELS, messages, scripted } from './support.js';

const question = { step: 'diagnose', messages };
const diagnosis = z.strictObject({
  kind: z.enum(['logic', 'test_error']),
  cause: z.string(),
  packages: z.array(z.strictObject({ name: z.string(), version: z.string().optional() })),
  question: z.string().nullable(),
});
const value = { kind: 'logic', cause: 'a "}" and ``` in {text}', packages: [], question: null };
const json = JSON.stringify(value);

describe('the object is read in one call from', () => {
  test.each([
    ['bare JSON', json],
    ['fenced JSON', `\`\`\`json\n${json}\n\`\`\``],
    ['JSON among prose with braces', `The set {1, 2} is wrong. ${json} I hope that helps :}`],
    ['JSON after a brace that never closes', `The code has {"a: 1 in it.\n\`\`\`json\n${json}\n\`\`\``],
    ['JSON after <think> text', `<think>{"kind": "test_error", "cause": "no"}</think>${json}`],
    ['a second attempt', `{"kind": "test_error", "cause": "no"}\nOn reflection:\n${json}`],
    ['an echo of the schema, then the answer', `{"type": "object", "properties": {"kind": {}}}\n${json}`],
    ['an object with extra keys', JSON.stringify({ ...value, confidence: 0.9 })],
    ['an object with no empty list and no null', JSON.stringify({ kind: 'logic', cause: value.cause })],
    ['an object with null for a list', JSON.stringify({ ...value, packages: null })],
    ['an enum in capitals', JSON.stringify({ ...value, kind: 'LOGIC' })],
  ])('%s', async (_, reply) => {
    const { model, server } = await scripted({ diagnose: reply });
    expect(await askForJson(model, question, diagnosis)).toHaveProperty('value', value);
    expect(server.calls()).toBe(1);
  });
});

test('nested objects are read leniently too', async () => {
  const packages = [{ name: 'pandas', version: null, why: 'tables' }];
  const { model } = await scripted({ diagnose: JSON.stringify({ ...value, packages }) });
  expect(await askForJson(model, question, diagnosis)).toHaveProperty('value.packages', [{ name: 'pandas' }]);
});

test('a union is read by its tag, and defaults apply', async () => {
  const action = z.discriminatedUnion('type', [
    z.object({ type: z.literal('keep') }),
    z.object({ type: z.literal('drop'), tests: z.array(z.string()) }),
  ]);
  const { model } = await scripted({ diagnose: '{"action": {"type": "drop"}, "tries": null}' });
  const answer = await askForJson(model, question, z.object({ action, tries: z.int().default(2) }));
  expect(answer).toHaveProperty('value', { action: { type: 'drop', tests: [] }, tries: 2 });
});

test.each(MODELS)('prose from %s is asked again, and then a wrong field is named', async (name) => {
  const { model, server } = await scripted(
    { diagnose: ['It is a logic bug.', { json: { kind: 'typo' } }, json] },
    { model: name },
  );
  expect(await askForJson(model, question, diagnosis)).toMatchObject({ status: 'ok', value, usage: { calls: 3 } });
  expect(server.requests[1]?.messages.at(-1)?.content).toContain('no valid JSON');
  expect(server.requests[2]?.messages.at(-1)?.content).toMatch(/kind: .*logic/);
});

describe('a schema that needs nothing is still not met by', () => {
  const lists = z.object({ steps: z.array(z.object({ steps: z.array(z.string()) })) });
  test.each([
    ['an empty object', '{}', 'none of the fields steps'],
    ['another object', '{"error": "busy"}', 'none of the fields steps'],
    ['a part of a cut-off object', { text: '{"steps": [{"steps": []}, {"ste', finish: 'length' }, 'was cut off'],
  ] as const)('%s', async (_, reply, reason) => {
    const { model } = await scripted({ diagnose: reply });
    const answer = await askForJson(model, question, lists);
    expect(answer).toMatchObject({ status: 'unusable', reason: expect.stringContaining(reason), usage: { calls: 3 } });
  });
});

test('the schema is sent strict and flat, and is shown in the prompt', async () => {
  const point = z.object({ x: z.int() }).meta({ id: 'Point' });
  const schema = z.object({ from: point, to: point.optional(), score: z.int().min(1).describe('How sure.') });
  const { model, server } = await scripted({ diagnose: { json: { score: 1 } } });
  await askForJson(model, question, schema);
  const flat = { type: 'object', properties: { x: { type: 'integer' } }, required: ['x'], additionalProperties: false };
  const expected = {
    type: 'object',
    properties: {
      from: flat,
      to: { anyOf: [flat, { type: 'null' }] },
      score: { type: 'integer', description: 'How sure. (minimum: 1)' },
    },
    required: ['from', 'to', 'score'],
    additionalProperties: false,
  };
  expect(server.requests[0]?.body.response_format).toEqual({
    type: 'json_schema',
    json_schema: { name: 'reply', strict: true, schema: expected },
  });
  expect(server.requests[0]?.text).toContain(JSON.stringify(expected));
});

test('a schema that cannot be strict is refused before any call', async () => {
  const { model } = await scripted({});
  expect(() => askForJson(model, question, z.object({ map: z.record(z.string(), z.string()) }))).toThrow('record');
});

import { expect, test } from 'vitest';
import type { ScriptedRequest } from '../../../lib/scripted-model/index.js';
import { failureOf, request, scripted } from './support.js';

const schema = { type: 'object', properties: {}, required: [], additionalProperties: false };
const refuse = (message: string, status = 400) => ({ status, error: message });

function reasoningModel({ body }: ScriptedRequest) {
  if ('max_tokens' in body) {
    return refuse(
      "Unsupported parameter: 'max_tokens' is not supported with this model. Use 'max_completion_tokens' instead.",
    );
  }
  if ((body.temperature ?? 1) !== 1)
    return refuse("Unsupported value: 'temperature' does not support 0.2 with this model.");
  return 'fine';
}

test('refusals of temperature and max_tokens are adapted to, and remembered for other workers', async () => {
  const modelParams = { temperature: 0.2, max_tokens: 900, reasoning_effort: 'low' };
  const { model, open, server, bodies } = await scripted({ code: reasoningModel }, { modelParams });
  expect(await model.complete(request)).toMatchObject({ text: 'fine', usage: { calls: 1 } });
  expect(bodies()[2]).toMatchObject({ max_completion_tokens: 900, reasoning_effort: 'low' });
  await open().complete(request);
  expect(server.calls()).toBe(4);
  expect(bodies()[3]).toEqual(bodies()[2]);
});

test('what one model refused is still sent to another, and so is another value', async () => {
  const { model, open, bodies } = await scripted({ code: reasoningModel }, { modelParams: { temperature: 0.2 } });
  await model.complete(request);
  await open({ model: 'other' }).complete(request);
  expect(bodies()[2]).toMatchObject({ model: 'other', temperature: 0.2 });
  await open({ modelParams: { temperature: 1 } }).complete(request);
  expect(bodies().at(-1)).toMatchObject({ temperature: 1 });
});

test.each([400, 422])('a %i for json_schema falls back to json_object, then to the prompt alone', async (status) => {
  const code = ({ body }: ScriptedRequest) =>
    body.response_format ? refuse('This response_format type is unavailable now', status) : '{}';
  const { model, bodies } = await scripted({ code });
  await model.complete({ ...request, schema });
  await model.complete({ ...request, schema });
  expect(bodies().map((body) => body.response_format?.type)).toEqual([
    'json_schema',
    'json_object',
    undefined,
    undefined,
  ]);
});

test('a Claude model with no structured output is asked without it', async () => {
  const code = ({ body }: ScriptedRequest) =>
    body.output_config?.format ? refuse('This model does not support output_config.format.') : '{}';
  const { model, bodies } = await scripted(
    { code },
    { model: 'anthropic/old', modelParams: { output_config: { effort: 'low' } } },
  );
  await model.complete({ ...request, schema });
  expect(bodies().map((body) => body.output_config)).toEqual([
    { effort: 'low', format: { type: 'json_schema', schema } },
    { effort: 'low' },
  ]);
});

test.each([
  ['gpt-4.1', 100_000, 'max_tokens is too large: 100000. This model supports at most 4096 completion tokens.'],
  ['deepseek-chat', 100_000, 'Invalid max_tokens value, the valid range of max_tokens is [1, 4096]'],
  [
    'anthropic/claude-3',
    undefined,
    'max_tokens: 16384 > 4096, which is the maximum allowed number of output tokens for claude-3-20240229',
  ],
])("a limit above %s's own is lowered to it", async (name, maxOutputTokens, message) => {
  const code = ({ body }: ScriptedRequest) => (Number(body.max_tokens) > 4096 ? refuse(message) : 'fine');
  const { model, bodies } = await scripted({ code }, { model: name });
  await model.complete({ ...request, maxOutputTokens });
  await model.complete({ ...request, maxOutputTokens: 5000 });
  await model.complete({ ...request, maxOutputTokens: 300 });
  expect(bodies().map((body) => body.max_tokens)).toEqual([maxOutputTokens ?? 16_384, 4096, 4096, 300]);
});

test("the user's own limit keeps its name, and a smaller budget lowers it", async () => {
  const { model, bodies } = await scripted({ code: reasoningModel }, { modelParams: { max_completion_tokens: 900 } });
  await model.complete({ ...request, maxOutputTokens: 5000 });
  await model.complete({ ...request, maxOutputTokens: 300 });
  expect(bodies().map((body) => body.max_completion_tokens)).toEqual([900, 300]);
});

test('a budget beyond any reply sends no limit', async () => {
  const { model, bodies } = await scripted({ code: 'fine' });
  await model.complete({ ...request, maxOutputTokens: 1_000_000 });
  expect(bodies()[0]).not.toHaveProperty('max_tokens');
});

test('a large budget on a small context is no overflow', async () => {
  const message = "This model's maximum context length is 8192 tokens. However, you requested 90000 output tokens.";
  const { model } = await scripted({ code: ({ body }) => (body.max_tokens ? refuse(message) : 'fine') });
  expect(await model.complete({ ...request, maxOutputTokens: 90_000 })).toMatchObject({ text: 'fine', finish: 'stop' });
});

test.each([
  ['stream_options', 'Invalid JSON payload received. Unknown name "stream_options": Cannot find field.'],
  ['stream', 'Your organization must be verified to stream this model.'],
])('an endpoint that refuses %s is called without it', async (field, message) => {
  const { model } = await scripted({ code: ({ body }) => (body[field] ? refuse(message) : 'fine') });
  expect(await model.complete(request)).toMatchObject({ text: 'fine' });
});

test('a model with no system role gets the system prompt from the user', async () => {
  const code = ({ messages }: ScriptedRequest) =>
    messages[0]?.role === 'system' ? refuse('System role not supported') : 'fine';
  const { model, server } = await scripted({ code });
  await model.complete(request);
  expect(server.requests[1]?.messages).toEqual([{ role: 'user', content: 'You write Python.\n\nAdd two numbers.' }]);
});

test('a change that did not help is not remembered', async () => {
  const code = [refuse('Bad temperature.'), refuse('Bad temperature.'), 'fine'];
  const { model, bodies } = await scripted({ code }, { modelParams: { temperature: 0 } });
  expect(await failureOf(model.complete(request))).toMatchObject({ name: 'AutoCoderError' });
  await model.complete(request);
  expect(bodies().map((body) => body.temperature)).toEqual([0, undefined, 0]);
});

test('a misspelt parameter is an error, not dropped in silence', async () => {
  const { model, server } = await scripted(
    { code: refuse('Unrecognized request argument: temprature') },
    { modelParams: { temprature: 0 } },
  );
  expect((await failureOf(model.complete(request))).message).toMatch(/modelParams.*temprature/);
  expect(server.calls()).toBe(1);
});

// With no model named, the endpoint's own list settles what the default cannot.
import { json } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { modelOptionsSchema } from '../../../common/contracts/options.js';
import { resolveEndpoint } from '../../../lib/model/endpoint.js';
import { examineModel, judgeModel } from '../../../lib/model/examine-model.js';
import { serve } from '../../support/serve.js';
import { behind, delta, event, failureOf, opening, request } from './support.js';

const NOT_FOUND = [404, { code: 'model_not_found', message: 'No such model.' }];
const options = (given = {}) => modelOptionsSchema.parse(given);

/** It lists `listed`, if anything, and answers for `works`. */
async function serving(
  listed: string[] | undefined,
  { works = listed, refusal = (_) => NOT_FOUND, given = {}, variables = {} } = {},
) {
  const asked: string[] = [];
  const listener = async (incoming, response) => {
    if (incoming.method === 'GET')
      return response.writeHead(listed ? 200 : 404).end(JSON.stringify({ data: listed?.map((id) => ({ id })) }));
    const { model } = await json(incoming);
    asked.push(model);
    const [status, error] = refusal(model);
    if (!works.includes(model)) return response.writeHead(status).end(JSON.stringify({ error }));
    const ending = event({ type: 'message_delta', delta: { stop_reason: 'end_turn' } });
    response.end(incoming.url.includes('messages') ? opening('anthropic/') + ending : delta({ content: 'ok' }, 'stop'));
  };
  return { asked, ...(await behind(listener, given, variables)) };
}

test.each([
  ['its only model', ['llama3:8b'], 'llama3:8b'],
  ['its only model that writes', ['nomic-embed-text', 'llama3:8b'], 'llama3:8b'],
  ['the most preferred', ['gpt-4.1', 'gpt-6-luna', 'gpt-6-sol', 'gpt-6-sol-healthcare'], 'gpt-6-sol'],
  ["a preferred one under a gateway's name", ['x', 'anthropic/claude-sonnet-5.5'], 'anthropic/claude-sonnet-5.5'],
])('an endpoint without the default is asked for %s, once', async (_, listed, chosen) => {
  const { model, asked } = await serving(listed);
  for (const _ of [1, 2]) expect((await model.complete(request)).usage.fallbackModel).toBe(chosen);
  expect(asked).toEqual(['gpt-6.2-sol', chosen, chosen]);
});

test('so is Anthropic', async () => {
  const variables = { OPENAI_BASE_URL: '', ANTHROPIC_API_KEY: 'k' };
  const { model, asked } = await serving(['claude-haiku-5-5', 'claude-sonnet-5'], { variables });
  await model.complete(request);
  expect(asked).toEqual(['claude-sonnet-5-5', 'claude-sonnet-5']);
});

test.each([
  ['refuses in its own words', ['mine'], { refusal: (name) => [400, { message: `No route for ${name}` }] }, 'mine'],
  ['lists more than it serves', ['gpt-6.2-sol', 'gpt-6-sol', 'gpt-6-luna'], { works: ['gpt-6-luna'] }, 'gpt-6-luna'],
  ['has no list, and was set up for the last release', undefined, { works: ['gpt-4.1'] }, 'gpt-4.1'],
])('a gateway that %s still answers', async (_, listed, ways, chosen) => {
  expect((await (await serving(listed, ways)).model.complete(request)).usage.fallbackModel).toBe(chosen);
});

test('the default stays when it is served, and a fault of another kind changes no model', async () => {
  const served = await serving(['gpt-6.2-sol', 'other']);
  expect((await served.model.complete(request)).usage).not.toHaveProperty('fallbackModel');
  const broken = await serving(['other'], { refusal: () => [400, { message: 'The model dislikes this.' }] });
  expect((await failureOf(broken.model.complete(request))).message).toContain('dislikes');
  expect(broken.asked).toEqual(['gpt-6.2-sol']);
});

test('when the list does not settle it, the error gives the list', async () => {
  const { model } = await serving(['alpha', 'beta']);
  expect(await failureOf(model.complete(request))).toMatchObject({
    name: 'AutoCoderError',
    message: expect.stringMatching(/AUTOCODER_MODEL\. It lists: alpha, beta\./),
  });
});

test.each([
  [{ given: { model: 'gpt-6.2-sol' } }, 'gpt-6.2-sol'],
  [{ variables: { AUTOCODER_MODEL: 'mine' } }, 'mine'],
  [{ variables: { AUTOCODER_ALLOW_MODELS: 'allowed' } }, 'allowed'],
])('a model named by %j is never replaced', async (ways, name) => {
  const { model, asked } = await serving(['gpt-6-sol'], ways);
  expect((await failureOf(model.complete(request))).message).toContain(`does not know the model "${name}"`);
  expect(asked).toEqual([name]);
});

test.each([
  [undefined, [{ id: 'llama3' }], 'ok', /^llama3 at .*does not list the default/],
  [undefined, [{ id: 'a' }, { id: 'b' }], 'warning', /It lists: a, b/],
  ['old', [{ id: 'old', shutdown_date: '2027-03-01' }], 'warning', /shutdown date of old is 2027-03-01/],
  ['anthropic/old', [{ id: 'old-20250101', retires_at: '2027-01-22T00:00:00Z' }], 'warning', /2027-01-22/],
  ['anthropic/old', [{ id: 'old', lifecycle: 'retired' }], 'warning', /does not list "old"/],
  ['new', [{ id: 'new', shutdown_date: null }], 'ok', /^new at/],
])('the doctor, asked about %s among %j', async (model, data, status, detail) => {
  const { origin } = await serve((_, response) => response.end(JSON.stringify({ data })));
  const finding = await examineModel(options({ model, apiBase: `${origin}/v1` }), {});
  expect(finding).toMatchObject({ status, detail: expect.stringMatching(detail) });
});

test("the doctor knows the provider's own shutdown dates where the list gives none", () => {
  const endpoint = resolveEndpoint(options({ model: 'gpt-4.1' }), { OPENAI_API_KEY: 'k' });
  expect(judgeModel(endpoint, [{ id: 'gpt-4.1' }])).toMatchObject({
    status: 'warning',
    detail: expect.stringContaining('2027-01-14'),
  });
});

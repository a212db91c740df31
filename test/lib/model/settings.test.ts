import { afterEach, describe, expect, test, vi } from 'vitest';
import { modelOptionsSchema } from '../../../common/contracts/options.js';
import { modelVariables } from '../../../common/model-variables.js';
import { missingKey, resolveEndpoint } from '../../../lib/model/endpoint.js';
import { endpointOf, examineModel, openModel } from '../../../lib/model/index.js';
import { FolderStore } from '../../../lib/store/folder-store.js';
import { scratch } from '../../support/scratch.js';
import { serve } from '../../support/serve.js';
import { behind, delta, failureOf, MODELS, request, scripted } from './support.js';

const store = new FolderStore(scratch().root);
const options = (given = {}) => modelOptionsSchema.parse(given);
const NO_KEYS = { OPENAI_API_KEY: '', ANTHROPIC_API_KEY: undefined };

afterEach(() => vi.unstubAllEnvs());

test.each([
  ['no key and no endpoint', {}, {}, /Set OPENAI_API_KEY, or set OPENAI_BASE_URL/],
  ['the wrong provider’s key', { model: 'anthropic/x' }, { OPENAI_API_KEY: 'k' }, /Set ANTHROPIC_API_KEY/],
  ['an apiKeyEnv that is not set', { apiKeyEnv: 'MY_KEY' }, { OPENAI_API_KEY: 'k' }, /apiKeyEnv.*MY_KEY/],
  ['an address with no scheme', {}, { OPENAI_BASE_URL: 'localhost:8000' }, /OPENAI_BASE_URL to an http/],
  ['a password in the address', { apiBase: 'http://me:pw@localhost/v1' }, {}, /password out of the apiBase/],
  ['a key with a line break', {}, { OPENAI_API_KEY: 'one\ntwo' }, /OPENAI_API_KEY holds a line break/],
  ['an unknown API', {}, { OPENAI_API_KEY: 'k', AUTOCODER_OPENAI_API: 'rest' }, /OPENAI_API to responses or chat/],
  ['a bad stall timeout', {}, { OPENAI_API_KEY: 'k', AUTOCODER_MODEL_STALL_TIMEOUT: 'soon' }, /STALL_TIMEOUT/],
])('%s fails before any call, naming the setting', (_, given, variables, message) => {
  expect(() => openModel(options(given), { variables, store })).toThrow(message);
});

test.each(MODELS)(
  "%s takes nothing from the process's environment, and a custom endpoint needs no key",
  async (name) => {
    const decoy = await serve((_, response) => response.end());
    for (const prefix of ['OPENAI', 'ANTHROPIC']) {
      for (const suffix of ['API_KEY', 'AUTH_TOKEN', 'ADMIN_KEY', 'ORG_ID', 'PROJECT_ID'])
        vi.stubEnv(`${prefix}_${suffix}`, 'leaked');
      vi.stubEnv(`${prefix}_CUSTOM_HEADERS`, 'x-extra: leaked\nauthorization: leaked');
      vi.stubEnv(`${prefix}_BASE_URL`, decoy.origin);
    }
    const { model, server } = await scripted({ code: 'ok' }, { model: name }, NO_KEYS);
    expect(await model.complete(request)).toMatchObject({ text: 'ok' });
    expect(JSON.stringify(server.requests)).not.toMatch(/leaked|authorization/);
    expect(decoy.paths).toEqual([]);
  },
);

test.each(MODELS)('apiBase and apiKeyEnv outrank the variables of %s', async (name) => {
  const chosen = await scripted({ code: 'chosen' });
  const { model } = await scripted(
    {},
    { model: name, apiBase: chosen.server.url, apiKeyEnv: 'MY_KEY' },
    { MY_KEY: 'mine\n' },
  );
  expect(await model.complete(request)).toMatchObject({ text: 'chosen' });
  expect(chosen.server.requests[0]?.headers.authorization).toBe('Bearer mine');
});

test('an endpoint that wants a key says which variable to set', async () => {
  const { model } = await scripted({ code: { status: 401 } }, {}, NO_KEYS);
  expect((await failureOf(model.complete(request))).message).toContain('needs a key. Set OPENAI_API_KEY');
});

test("a pasted address keeps its query, as Azure's need", async () => {
  const { server } = await behind((_, response) => response.end(delta({ content: 'ok' }, 'stop')));
  const apiBase = `${server.origin}/openai/v1/chat/completions?api-version=preview`;
  await openModel(options({ apiBase }), { variables: {}, store }).complete(request);
  expect(server.paths).toEqual(['/openai/v1/chat/completions?api-version=preview']);
});

test.each([
  ['openai/gpt-oss-20b', 'openai/gpt-oss-20b'],
  ['openai/anthropic/claude-test', 'anthropic/claude-test'],
])('a gateway gets the model %s as %s', async (name, sent) => {
  const { model, server } = await scripted({ code: 'ok' }, { model: name });
  await model.complete(request);
  expect(server.requests[0]).toMatchObject({
    body: { model: sent },
    headers: { 'user-agent': expect.stringMatching(/^OpenAI/) },
  });
});

test('the endpoint for cache keys follows the settings and needs no key', () => {
  expect(endpointOf(options(), {})).toBe('https://api.openai.com/v1');
  expect(endpointOf(options(), { OPENAI_BASE_URL: 'http://localhost:1/v1/?key=k' })).toBe('http://localhost:1/v1');
  expect(endpointOf(options({ model: 'anthropic/x' }), { OPENAI_BASE_URL: 'http://localhost:1' })).toBe(
    'https://api.anthropic.com',
  );
});

test.each([
  {},
  { model: 'x' },
  { model: 'claude-x' },
  { model: 'anthropic/x' },
  { model: 'x', apiKeyEnv: 'MY_KEY', apiBase: 'http://localhost:1' },
])('modelVariables names what %j reads', (given) => {
  const read = new Set<string | symbol>();
  for (const keys of [/KEY$/, /ANTHROPIC_API_KEY|MY_KEY/]) {
    const variables = new Proxy(
      {},
      { get: (_, name) => read.add(name) && (keys.test(String(name)) ? 'key' : undefined) },
    );
    if (!missingKey(options(given), variables)) openModel(options(given), { variables, store });
  }
  expect(read).toEqual(new Set(modelVariables(options(given))));
});

test.each([
  [{}, { OPENAI_API_KEY: 'k', ANTHROPIC_API_KEY: 'k' }, 'responses', 'gpt-6.2-sol'],
  [{}, { ANTHROPIC_API_KEY: 'k', OPENAI_API_KEY: '' }, 'messages', 'claude-sonnet-5-5'],
  [{ model: 'claude-opus-5-5' }, { ANTHROPIC_API_KEY: 'k' }, 'messages', 'claude-opus-5-5'],
  [{}, { ANTHROPIC_API_KEY: 'k', OPENAI_BASE_URL: 'http://localhost:1/v1' }, 'chat', 'gpt-6.2-sol'],
  [{}, { OPENAI_API_KEY: 'k', OPENAI_BASE_URL: 'https://eu.api.openai.com/v1' }, 'responses', 'gpt-6.2-sol'],
  [{}, { OPENAI_API_KEY: 'k', AUTOCODER_OPENAI_API: 'chat', AUTOCODER_MODEL: 'mine' }, 'chat', 'mine'],
  [{ model: 'named' }, { OPENAI_API_KEY: 'k', AUTOCODER_MODEL: 'mine' }, 'responses', 'named'],
  [{}, { ANTHROPIC_API_KEY: 'k', AUTOCODER_MODEL: 'anthropic/mine' }, 'messages', 'mine'],
  [{}, { OPENAI_API_KEY: 'k', AUTOCODER_ALLOW_MODELS: 'first, second' }, 'responses', 'first'],
  [{ backend: 'claude' }, { ANTHROPIC_API_KEY: 'k', AUTOCODER_MODEL: 'gpt-6-luna' }, 'messages', 'claude-sonnet-5-5'],
])('%j with %j takes the %s API and %s', (given, variables, api, model) => {
  expect(resolveEndpoint({ ...options(), ...given }, variables)).toMatchObject({ api, model });
});

describe.each(MODELS)('doctor, for %s,', (name) => {
  const list = (...ids: string[]) => JSON.stringify({ data: ids.map((id) => ({ id })) });
  test.each([
    ['a listed model', 200, list('gpt-4.1', 'claude-test-20260101'), 'ok', ' at http://127.0.0.1'],
    ['a model that is not listed', 200, list('llama3:latest'), 'warning', 'It lists: llama3:latest'],
    ['an endpoint with no list', 404, '', 'warning', 'does not list its models'],
    ['a bad key', 401, '{"error": "bad key my-secret-key"}', 'broken', 'bad key [key]'],
  ])('reports %s with no paid call', async (_, code, body, status, words) => {
    const server = await serve((_, response) => response.writeHead(code).end(body));
    const finding = await examineModel(options({ model: name, apiBase: `${server.origin}/v1`, apiKeyEnv: 'K' }), {
      K: 'my-secret-key',
    });
    expect(finding).toEqual({ part: 'model', status, detail: expect.stringContaining(words) });
    expect(server.paths).toEqual([expect.stringMatching(/^\/v1\/models/)]);
  });

  test('reports a missing key', async () => {
    expect(await examineModel(options({ model: name }), {})).toMatchObject({
      status: 'broken',
      detail: expect.stringContaining('_API_KEY'),
    });
  });
});

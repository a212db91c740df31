import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FolderStore } from '../../../lib/store/folder-store.js';
import { shared } from '../../support/product.js';
import { startProxy } from '../../support/proxy.js';
import { CLEAN, REVENUE, REVENUE_FLAGS, TOTALS } from '../../support/revenue.js';
import { scratch } from '../../support/scratch.js';
import { DONE, SOLVE, toolOutputs } from '../agent/support.js';

const files = scratch();

test('with no key, generate says so before it downloads or starts anything', async () => {
  const [home, cache] = [files.folder(), join(files.folder(), 'cache')];
  // Another job's result is no reason to go on.
  await new FolderStore(join(home, 'store')).setRecord('results/other', { task: { request: { prompt: 'Another.' } } });
  const ran = await shared.cli(['generate', ...REVENUE_FLAGS], { AUTOCODER_HOME: home, AUTOCODER_CACHE: cache });
  expect(ran.code).not.toBe(0);
  expect(ran.stderr).toMatch(/no key.*OPENAI_API_KEY.*ANTHROPIC_API_KEY/);
  expect([cache, join(home, 'temporal')].filter(existsSync)).toEqual([]);
});

test('with only an Anthropic key Claude is used, and its cached result needs no key', async () => {
  const settings = { OPENAI_API_KEY: '', OPENAI_BASE_URL: '' };
  const { coder, model } = await shared.scripted(CLEAN, { settings, skipTests: true });
  expect(await coder.generate(REVENUE)).toMatchObject({ sampleOutputs: TOTALS });
  expect(model.requests.map(({ body }) => body.model)).toEqual(['claude-sonnet-5-5', 'claude-sonnet-5-5']);

  const keyed = { apiKeyEnv: 'MY_KEY', apiBase: model.url, skipTests: true };
  for (const MY_KEY of ['mine', '']) {
    const again = await shared.scripted({}, { ...keyed, settings: { MY_KEY } });
    expect(await again.coder.generate(REVENUE)).toMatchObject({ success: true, cached: !MY_KEY });
  }
});

test('an agent works by the Responses API, behind a proxy, with the only model that is served, and says so', async () => {
  const served = (reply) => (request) => (request.body.model === 'scripted-model' ? reply(request) : { status: 404 });
  const agent = served(({ messages }) => (messages.at(-1).role === 'tool' ? DONE : SOLVE));
  const { model, cli } = await shared.scripted({ plan: served(() => ({ json: {} })), agent });
  const proxy = await startProxy();
  const ran = await cli(['generate', ...REVENUE_FLAGS, '--backend', 'agent', '--skip-tests'], {
    OPENAI_BASE_URL: `http://inside.test:${new URL(model.url).port}/v1`,
    AUTOCODER_OPENAI_API: 'responses',
    http_proxy: proxy.url,
  });
  expect(ran.code, ran.stderr).toBe(0);
  expect(ran.stdout).toContain('3 model calls to scripted-model (the endpoint does not serve the default model)');
  expect(toolOutputs(model)).toEqual([expect.stringContaining('solution.py')]);
  expect(model.requests.filter(({ body }) => !body.input)).toEqual([]);
  expect(proxy.asked).toContain('POST inside.test');
});

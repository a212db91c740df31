import type { RequestListener } from 'node:http';
import { onTestFinished } from 'vitest';
import { modelOptionsSchema } from '../../../common/contracts/options.js';
import { openModel } from '../../../lib/model/open-model.js';
import { type Script, startScriptedModel } from '../../../lib/scripted-model/index.js';
import { FolderStore } from '../../../lib/store/folder-store.js';
import { scratch } from '../../support/scratch.js';
import { serve } from '../../support/serve.js';

const files = scratch();

export const MODELS = ['gpt-4.1', 'anthropic/claude-test'];
export const messages = [
  { role: 'system' as const, content: 'You write Python.' },
  { role: 'user' as const, content: 'Add two numbers.' },
];
export const request = { step: 'code', messages };

/** The real client in front of a scripted model. `open` gives another client on the same store, as on another worker. */
export async function scripted(script: Script, options = {}, variables = {}) {
  const server = await startScriptedModel(script);
  onTestFinished(server.close);
  const store = new FolderStore(files.folder());
  const open = (changes = {}) =>
    openModel(modelOptionsSchema.parse({ ...options, ...changes }), {
      variables: { ...server.env, ...variables },
      store,
    });
  return { server, store, open, model: open(), bodies: () => server.requests.map(({ body }) => body) };
}

/** The real client in front of a server that misbehaves in a way the scripted model cannot. */
export async function behind(listener: RequestListener, options = {}, variables = {}) {
  const server = await serve(listener);
  const addresses = { OPENAI_BASE_URL: `${server.origin}/v1`, ANTHROPIC_BASE_URL: server.origin };
  const store = new FolderStore(files.folder());
  return {
    server,
    model: openModel(modelOptionsSchema.parse(options), { variables: { ...addresses, ...variables }, store }),
  };
}

export const event = (data: { type?: string; [key: string]: unknown }) =>
  `${data.type ? `event: ${data.type}\n` : ''}data: ${JSON.stringify(data)}\n\n`;
export const delta = (part: object, finish_reason: string | null = null) =>
  event({ choices: [{ index: 0, delta: part, finish_reason }] });

/** The start of a reply in the protocol of `model`. */
export const opening = (model: string) =>
  model.startsWith('anthropic/')
    ? event({ type: 'message_start', message: { content: [], usage: { input_tokens: 5 } } }) +
      event({ type: 'content_block_start', index: 0, content_block: { type: 'text', text: 'x = ' } })
    : delta({ content: 'x = ' });

export const failureOf = (promise: Promise<unknown>) =>
  promise.then(
    (value) => Promise.reject(new Error(`Expected a failure, got ${JSON.stringify(value)}`)),
    (error) => error,
  );

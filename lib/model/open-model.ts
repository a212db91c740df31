import type { ModelOptions } from '../../common/contracts/options.js';
import { NO_USAGE, type TokenUsage } from '../../common/contracts/usage.js';
import { AutoCoderError, TransientError } from '../../common/errors.js';
import { hashOf } from '../../common/hash.js';
import type { Variables } from '../../common/settings.js';
import type { Store } from '../store/index.js';
import { type Adaptations, acceptedParams, adapt, LIMIT_NAMES, limitNameFor, type Params } from './adaptations.js';
import { locate, resolveEndpoint } from './endpoint.js';
import { loadProvider } from './load-provider.js';
import type { Model, ModelReply, ModelRequest } from './model.js';
import type { Provider, ProviderReply } from './provider.js';
import { Rejection } from './rejection.js';
import { estimateTokens } from './tokens.js';
import type { Call } from './transport.js';

export { examineModel } from './examine-model.js';

/** Tokens. A budget above this is no limit on one reply, and sending it would only be refused. */
const LONGEST_REPLY = 128_000;
/** Shorter keys are stand-ins such as "test", which code may rightly hold. */
const REAL_KEY_LENGTH = 16;

/** Throws at once when a setting is missing or malformed. Reads nothing but `variables`. */
export function openModel(options: ModelOptions, { variables, store }: { variables: Variables; store: Store }): Model {
  const endpoint = resolveEndpoint(options, variables);
  const record = `endpoints/${hashOf([endpoint.provider, endpoint.address, endpoint.model])}`;

  async function complete(request: ModelRequest, signal?: AbortSignal): Promise<ModelReply> {
    const [provider, stored] = await Promise.all([loadProvider(endpoint), store.getRecord<Adaptations>(record)]);
    const known = stored ?? { refused: [] };
    let adaptations = known;
    const budget = Number(request.maxOutputTokens) < LONGEST_REPLY ? request.maxOutputTokens : undefined;
    let limit = smallest(budget, ...LIMIT_NAMES.map((name) => options.modelParams[name]));
    // This ends: each round gives up a feature, lowers the limit, or drops it.
    for (;;) {
      const { refused, maxOutputTokens } = adaptations;
      const wanted = limit ?? provider.defaultLimit;
      const body = provider.encode(request, {
        model: endpoint.model,
        params: acceptedParams(options.modelParams, adaptations),
        maxOutputTokens: wanted && smallest(wanted, maxOutputTokens),
        limitName: limitNameFor(options.modelParams, adaptations),
        takes: (feature) => !refused.includes(feature),
      });
      try {
        const { tokens, ...reply } = await callOnce(provider, { endpoint, step: request.step, signal }, body);
        // Only a change that worked is remembered.
        if (adaptations !== known) await store.setRecord(record, adaptations);
        return { ...reply, usage: usageOf(request, { ...reply, tokens }) };
      } catch (error) {
        if (!(error instanceof Rejection)) throw error;
        if (error.isOverflow && limit && /completion|output tokens|max_tokens/.test(error.detail)) {
          // The limit counted towards the context. What room is left is less than the limit, so it still holds.
          limit = undefined;
          continue;
        }
        if (error.isOverflow || error.isFiltered) {
          const finish = error.isOverflow ? 'overflow' : 'refusal';
          return { text: error.quote(endpoint), toolCalls: [], finish, usage: NO_USAGE };
        }
        const next = adapt(adaptations, body, error);
        if (!next) throw error.explain(endpoint);
        adaptations = next;
      }
    }
  }
  return { complete };
}

/** The address that calls go to, without anything secret. It needs no key. */
export function endpointOf(options: ModelOptions, variables: Variables): string {
  return locate(options, variables).address;
}

async function callOnce(provider: Provider, call: Call, body: Params): Promise<ProviderReply> {
  const text = await provider.send(call, body);
  const reply = await provider.decode(text);
  const { address, addressSetting, key = '' } = call.endpoint;
  if (reply) return key.length < REAL_KEY_LENGTH ? reply : { ...reply, text: reply.text.replaceAll(key, '[key]') };
  if (/^\s*</.test(text)) {
    throw new AutoCoderError(
      'model',
      `${address} answers with a web page. Set ${addressSetting} to the API's address, which often ends in /v1.`,
    );
  }
  throw new TransientError(
    'model',
    `The model at ${address} sent an incomplete reply. If this goes on, check ${addressSetting}.`,
  );
}

function usageOf({ messages, tools }: ModelRequest, { tokens, text, toolCalls }: ProviderReply): TokenUsage {
  if (tokens) return { calls: 1, inputTokens: tokens.input, outputTokens: tokens.output };
  const inputTokens = estimateTokens(JSON.stringify([messages, tools]));
  const outputTokens = estimateTokens(text + toolCalls.map((call) => call.arguments).join(''));
  return { calls: 1, inputTokens, outputTokens, estimated: true };
}

function smallest(...limits: unknown[]): number | undefined {
  const numbers = limits.filter((limit) => typeof limit === 'number');
  return numbers.length > 0 ? Math.max(1, Math.floor(Math.min(...numbers))) : undefined;
}

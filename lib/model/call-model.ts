// One call to one model. A request that the endpoint refuses costs nothing, and is changed until it is taken.
import type { ModelOptions } from '../../common/contracts/options.js';
import { NO_USAGE, type TokenUsage } from '../../common/contracts/usage.js';
import { AutoCoderError, TransientError } from '../../common/errors.js';
import { hashOf } from '../../common/hash.js';
import type { Store } from '../store/index.js';
import { type Adaptations, acceptedParams, adapt, LIMIT_NAMES, limitNameFor, type Params } from './adaptations.js';
import { loadProvider } from './load-provider.js';
import type { ModelReply, ModelRequest } from './model.js';
import type { Provider, ProviderReply } from './provider.js';
import { Rejection } from './rejection.js';
import { stripSignedThinking, withoutReasoning } from './thinking.js';
import { estimateTokens } from './tokens.js';
import type { Call } from './transport.js';

/** Tokens. A budget above this is no limit on one reply, and sending it would only be refused. */
const LONGEST_REPLY = 128_000;
/** The least room that a reply gets after thinking has cut it off. */
const ROOM_TO_THINK = 32_000;
/** Shorter keys are stand-ins such as "test", which code may rightly hold. */
const REAL_KEY_LENGTH = 16;

/** Throws a `Rejection` that no change gets round. */
export async function callModel(
  call: Call,
  given: ModelRequest,
  { modelParams }: ModelOptions,
  store: Store,
): Promise<ModelReply> {
  const { endpoint } = call;
  const record = `endpoints/${hashOf([endpoint.provider, endpoint.address, endpoint.model])}`;
  const known = (await store.getRecord<Adaptations>(record)) ?? { refused: [] };
  let adaptations = known;
  let request = given;
  const budget = Number(request.maxOutputTokens) < LONGEST_REPLY ? request.maxOutputTokens : undefined;
  const cap = smallest(budget, ...LIMIT_NAMES.map((name) => modelParams[name]));
  let limit = cap ?? request.room;
  /** Chat Completions' answer that the request needs the Responses API. */
  let referral: Rejection | undefined;
  // This ends: each round gives up a feature, lowers the limit, or drops it.
  for (;;) {
    const { refused, maxOutputTokens: ceiling } = adaptations;
    const maySwitch = endpoint.api === 'chat' && !endpoint.isApiChosen;
    const provider = await loadProvider(maySwitch && refused.includes('chat') ? 'responses' : endpoint.api);
    const wanted = limit ?? provider.defaultLimit;
    const sent = wanted && smallest(wanted, ceiling);
    const body = provider.encode(request, {
      model: endpoint.model,
      params: acceptedParams(modelParams, adaptations),
      maxOutputTokens: sent,
      limitName: limitNameFor(modelParams, adaptations),
      takes: (feature) => !refused.includes(feature),
    });
    try {
      const { tokens, ...reply } = await callOnce(provider, call, body);
      // Only a change that worked is remembered.
      if (adaptations !== known) await store.setRecord(record, adaptations);
      const usage = usageOf(request, { ...reply, tokens });
      const had = sent ?? usage.outputTokens;
      const moreRoom = smallest(Math.max(4 * had, ROOM_TO_THINK), LONGEST_REPLY, ceiling, cap) ?? had;
      return { ...reply, usage, ...(wasCutOffThinking(reply, usage) && moreRoom > had && { moreRoom }) };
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
      const messages = error.refusesThinking && stripSignedThinking(request.messages);
      if (messages) request = { ...request, messages };
      else if (error.wantsResponses && maySwitch && !refused.includes('chat')) {
        referral = error;
        adaptations = { ...adaptations, refused: [...refused, 'chat'] };
      } else {
        const next = adapt(adaptations, body, error);
        if (!next) throw referral && error.status === 404 ? referral.explain(endpoint) : error;
        adaptations = next;
      }
    }
  }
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

/** Endpoints report thinking each in its own way, or not at all. All count it, and none shows it as the answer. */
function wasCutOffThinking({ finish, text, toolCalls }: ProviderReply, { outputTokens }: TokenUsage): boolean {
  const answer = withoutReasoning(text).trim() + toolCalls.map((call) => call.arguments).join('');
  return finish === 'length' && 2 * estimateTokens(answer) <= outputTokens;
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

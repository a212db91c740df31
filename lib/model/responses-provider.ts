// OpenAI's Responses API. Nothing is stored there, so a model's reasoning travels, encrypted, with its tool calls.
import type { OpenAI } from 'openai';
import { isObject, parseJson } from '../../common/json.js';
import type { Params } from './adaptations.js';
import type { Message, ModelRequest, ToolCall } from './model.js';
import { callOpenai, listModels, readEvents, wellFormed } from './openai-client.js';
import type { Provider, ProviderReply, RequestSettings } from './provider.js';
import { Rejection } from './rejection.js';

type Reply = Partial<OpenAI.Responses.Response>;
type Item = OpenAI.Responses.ResponseOutputItem;

/** A call's `providerState`. The API wants reasoning back with the very items that followed it. */
interface CallState {
  itemId: string | undefined;
  itemsBefore: Item[];
}

const SHORTEST_LIMIT = 16;

export const responsesProvider: Provider = {
  encode,
  decode,
  send: (call, body) =>
    callOpenai(call, (client) => client.responses.create(body as OpenAI.Responses.ResponseCreateParams)),
  listModels,
};

function encode(
  { messages, schema, tools }: ModelRequest,
  { model, params, maxOutputTokens, takes }: RequestSettings,
): Params {
  // The first two are the names that Chat Completions has for these settings.
  const { reasoning_effort: effort, verbosity, stream, ...rest } = params;
  const objectIn = (value: unknown): Params => (isObject(value) ? value : {});
  const format = schema && encodeFormat(schema, takes);
  const text = { ...objectIn(rest.text), ...(verbosity !== undefined && { verbosity }), ...(format && { format }) };
  return {
    ...rest,
    model,
    input: messages.flatMap(encodeMessage),
    store: false,
    ...(stream !== false && takes('stream') && { stream: true }),
    ...(effort !== undefined && { reasoning: { effort, ...objectIn(rest.reasoning) } }),
    ...(Object.keys(text).length > 0 && { text }),
    ...(maxOutputTokens &&
      takes('max_output_tokens') && { max_output_tokens: Math.max(maxOutputTokens, SHORTEST_LIMIT) }),
    // Tools are strict unless they say otherwise, and ours have optional parameters.
    ...(tools?.length && { tools: tools.map((tool) => ({ type: 'function', ...tool, strict: false })) }),
    ...(tools?.length && takes('include') && { include: ['reasoning.encrypted_content'] }),
  };
}

function encodeFormat(schema: Params, takes: RequestSettings['takes']): Params | undefined {
  if (takes('json_schema')) return { type: 'json_schema', name: 'reply', strict: true, schema };
  return takes('json_object') ? { type: 'json_object' } : undefined;
}

function stateOf({ providerState: state }: ToolCall): CallState | undefined {
  return isObject(state) && 'itemsBefore' in state ? (state as unknown as CallState) : undefined;
}

function encodeMessage(message: Message): object[] {
  const { role, content } = message;
  if (message.role === 'tool') return [{ type: 'function_call_output', call_id: message.toolCallId, output: content }];
  if (message.role !== 'assistant' || !message.toolCalls?.length) return [{ role, content }];
  const calls = message.toolCalls.flatMap((call) => {
    const { itemId: id, itemsBefore = [] } = stateOf(call) ?? {};
    const item = {
      type: 'function_call',
      id,
      call_id: call.id,
      name: call.name,
      arguments: wellFormed(call.arguments),
    };
    return [...itemsBefore, item];
  });
  return content && !calls.some(({ type }) => type === 'message') ? [{ role, content }, ...calls] : calls;
}

async function decode(body: string): Promise<ProviderReply | undefined> {
  const whole = parseJson(body);
  const reply = isObject(whole) ? (whole as Reply) : await readStream(body);
  if (reply?.error) throw Rejection.within(reply.error);
  const { status = 'completed', output, usage, incomplete_details: cut } = reply ?? {};
  if (!Array.isArray(output) || !['completed', 'incomplete'].includes(status)) return undefined;

  const parts = output.flatMap((item) => (item.type === 'message' ? item.content : []));
  const refusal = parts.map((part) => (part.type === 'refusal' ? part.refusal : '')).join('');
  return {
    text: refusal || parts.flatMap((part) => (part.type === 'output_text' ? part.text : [])).join('\n\n'),
    toolCalls: callsIn(output),
    finish: refusal || cut?.reason === 'content_filter' ? 'refusal' : status === 'incomplete' ? 'length' : 'stop',
    ...(usage?.input_tokens && { tokens: { input: usage.input_tokens, output: usage.output_tokens ?? 0 } }),
  };
}

/** The last event holds the whole reply. Some gateways leave its items to the events before. */
async function readStream(body: string): Promise<Reply | undefined> {
  const items: Item[] = [];
  for (const event of await readEvents<OpenAI.Responses.ResponseStreamEvent>(body)) {
    if (event.type === 'error') throw Rejection.within(event);
    if (event.type === 'response.output_item.done') items.push(event.item);
    if (
      event.type === 'response.completed' ||
      event.type === 'response.incomplete' ||
      event.type === 'response.failed'
    ) {
      return { ...event.response, output: event.response.output?.length ? event.response.output : items };
    }
  }
  return undefined;
}

function callsIn(output: Item[]): ToolCall[] {
  const reasoning = output.filter((item) => item.type === 'reasoning');
  // Reasoning without its content would be looked up by its id, among stored responses.
  const isPortable = reasoning.length > 0 && reasoning.every((item) => item.encrypted_content);
  const calls: ToolCall[] = [];
  let itemsBefore: Item[] = [];
  for (const item of output) {
    if (item.type !== 'function_call') {
      itemsBefore.push(item);
      continue;
    }
    const providerState: CallState = { itemId: item.id, itemsBefore };
    calls.push({
      id: item.call_id,
      name: item.name,
      arguments: item.arguments || '{}',
      ...(isPortable && { providerState }),
    });
    itemsBefore = [];
  }
  return calls;
}

// Chat Completions, which nearly every server and gateway speaks.
import type { OpenAI } from 'openai';
import { isObject, parseJson } from '../../common/json.js';
import type { Params } from './adaptations.js';
import type { Message, ModelRequest, ToolCall } from './model.js';
import { callOpenai, listModels, readEvents, wellFormed } from './openai-client.js';
import type { Provider, ProviderReply, RequestSettings } from './provider.js';
import { Rejection } from './rejection.js';

/** A streamed chunk or a whole completion. Compatible servers leave out almost any part. */
interface Chunk {
  choices?: { index?: number; delta?: Part; message?: Part; finish_reason?: string | null }[];
  usage?: Partial<OpenAI.CompletionUsage> | null;
}

interface Part {
  content?: string | { text?: string }[] | null;
  refusal?: string | null;
  tool_calls?: CallPart[] | null;
}

interface CallPart {
  index?: number;
  id?: string;
  function?: { name?: string; arguments?: string | object };
  /** Gemini's signed reasoning. */
  extra_content?: unknown;
}

export const chatProvider: Provider = {
  encode,
  decode,
  send: (call, body) =>
    callOpenai(call, (client) => client.chat.completions.create(body as unknown as OpenAI.ChatCompletionCreateParams)),
  listModels,
};

function encode({ messages, schema, tools }: ModelRequest, settings: RequestSettings): Params {
  const { model, params, maxOutputTokens, limitName, takes } = settings;
  const { stream: wantsStream = true, ...rest } = params;
  const stream = wantsStream !== false && takes('stream');
  return {
    ...rest,
    model,
    messages: (takes('system') ? messages : withoutSystemRole(messages)).map(encodeMessage),
    ...(stream && { stream }),
    ...(stream && takes('stream_options') && { stream_options: { include_usage: true } }),
    ...(maxOutputTokens && limitName && { [limitName]: maxOutputTokens }),
    ...(tools?.length && { tools: tools.map((tool) => ({ type: 'function', function: tool })) }),
    ...(schema && encodeFormat(schema, takes)),
  };
}

function encodeFormat(schema: Params, takes: RequestSettings['takes']): Params {
  if (takes('json_schema')) {
    return { response_format: { type: 'json_schema', json_schema: { name: 'reply', strict: true, schema } } };
  }
  return takes('json_object') ? { response_format: { type: 'json_object' } } : {};
}

function withoutSystemRole(messages: Message[]): Message[] {
  const system = messages.filter(({ role }) => role === 'system').map(({ content }) => `${content}\n\n`);
  return messages
    .filter(({ role }) => role !== 'system')
    .map((message, at) => (at === 0 ? { ...message, content: system.join('') + message.content } : message));
}

function encodeMessage(message: Message): Params {
  const { role, content } = message;
  if (message.role === 'tool') return { role, content, tool_call_id: message.toolCallId };
  if (message.role !== 'assistant' || !message.toolCalls?.length) return { role, content };
  const calls = message.toolCalls.map(({ id, name, arguments: text, providerState }) => ({
    id,
    type: 'function',
    function: { name, arguments: wellFormed(text) },
    extra_content: providerState,
  }));
  return { role, content: content || null, tool_calls: calls };
}

async function decode(body: string): Promise<ProviderReply | undefined> {
  const whole = parseJson(body);
  const chunks = isObject(whole) ? [whole as Chunk] : await readEvents<Chunk>(body);
  if (isObject(whole) && whole.error) throw Rejection.within(whole.error);

  const choices = chunks.flatMap((chunk) => chunk.choices ?? []).filter((choice) => !choice.index);
  const reason = choices.findLast((choice) => choice.finish_reason)?.finish_reason;
  const ended = reason || isObject(whole) || /^data: ?\[DONE\]/m.test(body);
  if (!ended || choices.length === 0 || reason === 'error') return undefined;

  const parts = choices.map((choice) => choice.message ?? choice.delta ?? {});
  const refusal = parts.map((part) => part.refusal ?? '').join('');
  const usage = chunks.findLast((chunk) => chunk.usage?.prompt_tokens)?.usage;
  const input = usage?.prompt_tokens ?? 0;
  // Gemini counts reasoning in the total only.
  const output = Math.max(usage?.completion_tokens ?? 0, (usage?.total_tokens ?? 0) - input);
  return {
    text: refusal || parts.map(textOf).join(''),
    toolCalls: joinCalls(parts.flatMap((part) => part.tool_calls ?? [])),
    finish: refusal || reason === 'content_filter' ? 'refusal' : reason === 'length' ? 'length' : 'stop',
    ...(usage && { tokens: { input, output } }),
  };
}

function textOf({ content }: Part): string {
  return Array.isArray(content) ? content.map((block) => block.text ?? '').join('') : (content ?? '');
}

/** Some servers number every call 0, and some give no number or no id. */
function joinCalls(parts: CallPart[]): ToolCall[] {
  const calls: ToolCall[] = [];
  const byIndex = new Map<number | undefined, ToolCall>();
  for (const { index, id, function: fragment, extra_content } of parts) {
    let call = byIndex.get(index);
    if (!call || (fragment?.name && (id ? id !== call.id : index === undefined))) {
      call = { id: id || `call_${calls.length}`, name: '', arguments: '' };
      calls.push(call);
      byIndex.set(index, call);
    }
    const text = fragment?.arguments ?? '';
    call.name ||= fragment?.name ?? '';
    call.arguments += typeof text === 'string' ? text : JSON.stringify(text);
    if (extra_content) call.providerState = extra_content;
  }
  return calls.map((call) => ({ ...call, arguments: call.arguments || '{}' }));
}

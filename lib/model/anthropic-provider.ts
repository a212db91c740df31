import Anthropic from '@anthropic-ai/sdk';
import { Stream } from '@anthropic-ai/sdk/streaming';
import { isObject, parseJson } from '../../common/json.js';
import type { Params } from './adaptations.js';
import type { Message, ModelReply, ModelRequest } from './model.js';
import type { Provider, ProviderReply, RequestSettings } from './provider.js';
import { Rejection } from './rejection.js';
import { type ClientOptions, exchange } from './transport.js';

type Turn = { role: 'user' | 'assistant'; content: Anthropic.ContentBlockParam[] };
type Block = Anthropic.ContentBlock & { partialInput?: string };
type Answer = { content: Block[]; stop_reason?: string | null; usage?: Partial<Record<string, unknown>> };

const BREAKPOINT = { cache_control: { type: 'ephemeral' } };
const FINISHES: Record<string, ModelReply['finish']> = {
  max_tokens: 'length',
  model_context_window_exceeded: 'length',
  refusal: 'refusal',
};

/** Tracing is off because the SDK would take its settings from the process, and can record prompts. */
const connect = (options: Partial<ClientOptions>): Anthropic => new Anthropic({ ...options, openTelemetry: false });

export const anthropicProvider: Provider = {
  defaultLimit: 16_384,
  encode,
  decode,
  send: (call, body) =>
    exchange(call, (options) =>
      connect(options)
        .messages.create(body as unknown as Anthropic.MessageCreateParams)
        .asResponse(),
    ),
  listModels: (call) => exchange(call, (options) => connect(options).models.list({ limit: 1000 }).asResponse()),
};

function encode(
  { messages, schema, tools }: ModelRequest,
  { model, params, maxOutputTokens, takes }: RequestSettings,
): Params {
  const system = messages.filter(({ role }) => role === 'system').flatMap(({ content }) => textBlocks(content));
  const turns = encodeTurns(messages.filter(({ role }) => role !== 'system'));
  if (takes('cache_control')) {
    // Every step shares the system prompt, and repairs share the first message. An agent's turn extends its last.
    for (const block of [system.at(-1), turns[0]?.content[0], turns.at(-1)?.content.at(-1)]) {
      if (block) Object.assign(block, BREAKPOINT);
    }
  }
  const outputConfig = isObject(params.output_config) ? params.output_config : {};
  return {
    ...params,
    model,
    max_tokens: maxOutputTokens,
    stream: params.stream !== false && takes('stream'),
    ...(system.length > 0 && { system }),
    messages: turns,
    ...(tools?.length && { tools: tools.map(({ parameters, ...tool }) => ({ ...tool, input_schema: parameters })) }),
    ...(schema &&
      takes('json_schema') && { output_config: { ...outputConfig, format: { type: 'json_schema', schema } } }),
  };
}

/** Roles must alternate, and the results of parallel tool calls belong in one turn. */
function encodeTurns(messages: Message[]): Turn[] {
  const turns: Turn[] = [];
  for (const message of messages) {
    const role = message.role === 'assistant' ? 'assistant' : 'user';
    const content = blocksOf(message);
    const last = turns.at(-1);
    if (last?.role === role) last.content.push(...content);
    else if (content.length > 0) turns.push({ role, content });
  }
  return turns;
}

function blocksOf(message: Message): Anthropic.ContentBlockParam[] {
  if (message.role === 'tool') {
    const { toolCallId, content, isError } = message;
    return [{ type: 'tool_result', tool_use_id: toolCallId, content: content || '(no output)', is_error: isError }];
  }
  const calls = (message.role === 'assistant' && message.toolCalls) || [];
  const reasoning = calls.flatMap(({ providerState }) => (Array.isArray(providerState) ? providerState : []));
  const uses = calls.map(({ id, name, arguments: text }): Anthropic.ToolUseBlockParam => {
    const input = parseJson(text);
    return { type: 'tool_use', id, name, input: isObject(input) ? input : {} };
  });
  return [...reasoning, ...textBlocks(message.content), ...uses];
}

function textBlocks(text: string): Anthropic.TextBlockParam[] {
  return text.trim() ? [{ type: 'text', text }] : [];
}

async function decode(body: string): Promise<ProviderReply | undefined> {
  const whole = parseJson(body);
  if (isObject(whole) && whole.error) throw Rejection.within(whole.error);
  const answer = isObject(whole) ? (whole as Answer) : await readEvents(body);
  if (!answer?.stop_reason || !Array.isArray(answer.content)) return undefined;

  const { content, stop_reason, usage } = answer;
  const reasoning = content.filter(({ type }) => type === 'thinking' || type === 'redacted_thinking');
  const tokens = (name: string): number => Number(usage?.[name] ?? 0);
  const input = tokens('input_tokens') + tokens('cache_creation_input_tokens') + tokens('cache_read_input_tokens');
  return {
    text: content.map((block) => (block.type === 'text' ? block.text : '')).join(''),
    toolCalls: content
      .filter((block) => block.type === 'tool_use')
      .map((block, at) => ({
        id: block.id,
        name: block.name,
        arguments: block.partialInput || JSON.stringify(block.input ?? {}),
        ...(at === 0 && reasoning.length > 0 && { providerState: reasoning }),
      })),
    finish: FINISHES[stop_reason] ?? 'stop',
    ...(input > 0 && { tokens: { input, output: tokens('output_tokens') } }),
  };
}

async function readEvents(body: string): Promise<Answer | undefined> {
  const answer: Answer = { content: [] };
  const quiet = connect({ apiKey: 'unused', logLevel: 'off' });
  const events = Stream.fromSSEResponse<Anthropic.RawMessageStreamEvent>(
    new Response(`${body}\n\n`),
    new AbortController(),
    quiet,
  );
  try {
    for await (const event of events) {
      if (event.type === 'message_start') answer.usage = { ...event.message.usage };
      if (event.type === 'content_block_start') answer.content[event.index] = event.content_block;
      if (event.type === 'content_block_delta') extend(answer.content[event.index], event.delta);
      if (event.type === 'message_delta') {
        const counted = Object.entries(event.usage ?? {}).filter(([, value]) => value);
        answer.usage = { ...answer.usage, ...Object.fromEntries(counted) };
        answer.stop_reason = event.delta.stop_reason;
      }
    }
  } catch (error) {
    if (!(error instanceof Anthropic.APIError) || !isObject(error.error)) return undefined;
    throw Rejection.within(error.error.error ?? error.error);
  }
  return answer;
}

function extend(block: Block | undefined, delta: Anthropic.RawContentBlockDelta): void {
  if (block?.type === 'text' && delta.type === 'text_delta') block.text += delta.text;
  if (block?.type === 'thinking' && delta.type === 'thinking_delta') block.thinking += delta.thinking;
  if (block?.type === 'thinking' && delta.type === 'signature_delta') block.signature = delta.signature;
  if (block && delta.type === 'input_json_delta') block.partialInput = (block.partialInput ?? '') + delta.partial_json;
}

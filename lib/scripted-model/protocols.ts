// Chat Completions and Anthropic's Messages API, as the scripted model speaks them.
import type { Answer, ScriptedRequest } from './script.js';

export const MODEL_NAME = 'scripted-model';

export interface Protocol {
  whole(answer: Answer): unknown;
  /** The server-sent events of a streamed reply. */
  stream(answer: Answer): string[];
}

export type Content = string | null | undefined | { type?: string; text?: string; content?: Content }[];

export function messagesOf(body: Record<string, unknown>): ScriptedRequest['messages'] {
  const { system, messages = [] } = body as { system?: Content; messages?: { role: string; content: Content }[] };
  return [...(system ? [{ role: 'system', content: system }] : []), ...messages].flatMap(({ role, content }) => {
    const blocks = Array.isArray(content) ? content : [];
    const results = blocks.filter(({ type }) => type === 'tool_result');
    const own = results.length > 0 && results.length === blocks.length ? [] : [{ role, content: textOf(content) }];
    return [...results.map((result) => ({ role: 'tool', content: textOf(result.content) })), ...own];
  });
}

export function textOf(content: Content): string {
  return Array.isArray(content) ? content.flatMap((block) => block.text ?? []).join('\n\n') : (content ?? '');
}

/** Streams come in pieces, so that a client has to join them. */
export function pieces(text: string): string[] {
  return text.match(/[\s\S]{1,400}/gu) ?? [];
}

export function namedEvent(event: { type: string }): string {
  return `event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`;
}

function chatParts({ text, toolCalls, finish, usage }: Answer) {
  const { inputTokens = 0, outputTokens = 0 } = usage ?? {};
  return {
    head: { id: 'chatcmpl-scripted', created: Math.floor(Date.now() / 1000), model: MODEL_NAME },
    field: finish === 'refusal' && text ? 'refusal' : 'content',
    calls: toolCalls.map(({ id, ...call }, index) => ({ index, id, type: 'function', function: call })),
    finish_reason: {
      stop: toolCalls.length > 0 ? 'tool_calls' : 'stop',
      length: 'length',
      refusal: text ? 'stop' : 'content_filter',
    }[finish],
    counted: usage && {
      usage: { prompt_tokens: inputTokens, completion_tokens: outputTokens, total_tokens: inputTokens + outputTokens },
    },
  };
}

export const chatCompletions: Protocol = {
  whole(answer) {
    const { head, field, calls, finish_reason, counted } = chatParts(answer);
    const message = {
      role: 'assistant',
      content: null,
      [field]: answer.text,
      ...(calls.length > 0 && { tool_calls: calls }),
    };
    return { ...head, object: 'chat.completion', choices: [{ index: 0, message, finish_reason }], ...counted };
  },
  stream(answer) {
    const { head, field, calls, finish_reason, counted } = chatParts(answer);
    const deltas = [
      { role: 'assistant' },
      ...pieces(answer.text).map((piece) => ({ [field]: piece })),
      ...calls.map((call) => ({ tool_calls: [call] })),
    ];
    const chunks = [
      ...deltas.map((delta) => ({ choices: [{ index: 0, delta, finish_reason: null }] })),
      { choices: [{ index: 0, delta: {}, finish_reason }] },
      ...(counted ? [{ choices: [], ...counted }] : []),
    ];
    const data = chunks.map((chunk) => JSON.stringify({ ...head, object: 'chat.completion.chunk', ...chunk }));
    return [...data, '[DONE]'].map((line) => `data: ${line}\n\n`);
  },
};

function messageParts({ toolCalls, finish, usage }: Answer) {
  return {
    head: { id: 'msg_scripted', type: 'message', role: 'assistant', model: MODEL_NAME },
    stop_reason: { stop: toolCalls.length > 0 ? 'tool_use' : 'end_turn', length: 'max_tokens', refusal: 'refusal' }[
      finish
    ],
    counted: usage && { usage: { input_tokens: usage.inputTokens, output_tokens: usage.outputTokens } },
  };
}

export const anthropicMessages: Protocol = {
  whole(answer) {
    const { head, stop_reason, counted } = messageParts(answer);
    const uses = answer.toolCalls.map(({ id, name, arguments: text }) => ({
      type: 'tool_use',
      id,
      name,
      input: JSON.parse(text),
    }));
    return {
      ...head,
      content: [...(answer.text ? [{ type: 'text', text: answer.text }] : []), ...uses],
      stop_reason,
      ...counted,
    };
  },
  stream(answer) {
    const { head, stop_reason, counted } = messageParts(answer);
    const text = {
      start: { type: 'text', text: '' },
      deltas: pieces(answer.text).map((piece) => ({ type: 'text_delta', text: piece })),
    };
    const uses = answer.toolCalls.map(({ id, name, arguments: input }) => ({
      start: { type: 'tool_use', id, name, input: {} },
      deltas: pieces(input).map((piece) => ({ type: 'input_json_delta', partial_json: piece })),
    }));
    const events = [
      { type: 'message_start', message: { ...head, content: [], stop_reason: null, ...counted } },
      ...[...(answer.text ? [text] : []), ...uses].flatMap(({ start, deltas }, index) => [
        { type: 'content_block_start', index, content_block: start },
        ...deltas.map((delta) => ({ type: 'content_block_delta', index, delta })),
        { type: 'content_block_stop', index },
      ]),
      { type: 'message_delta', delta: { stop_reason }, ...counted },
      { type: 'message_stop' },
    ];
    return events.map(namedEvent);
  },
};

// OpenAI's Responses API, as the scripted model speaks it.
import { type Content, MODEL_NAME, namedEvent, type Protocol, pieces, textOf } from './protocols.js';
import type { Answer, ScriptedRequest } from './script.js';

interface InputItem {
  type?: string;
  role?: string;
  content?: Content;
  output?: Content;
}

export function messagesOfInput(body: Record<string, unknown>): ScriptedRequest['messages'] {
  const { instructions, input } = body as { instructions?: string; input: string | InputItem[] };
  const items: InputItem[] = typeof input === 'string' ? [{ role: 'user', content: input }] : input;
  const messages = instructions ? [{ role: 'system', content: instructions }] : [];
  for (const { type, role, content, output } of items) {
    if (role) messages.push({ role: role === 'developer' ? 'system' : role, content: textOf(content) });
    if (type === 'function_call_output') messages.push({ role: 'tool', content: textOf(output) });
    // The other protocols keep calls inside a message.
    if (type === 'function_call' && messages.at(-1)?.role !== 'assistant')
      messages.push({ role: 'assistant', content: '' });
  }
  return messages;
}

function responseOf({ text, toolCalls, finish, usage }: Answer) {
  const reason = { stop: undefined, length: 'max_output_tokens', refusal: text ? undefined : 'content_filter' }[finish];
  const status = reason ? 'incomplete' : 'completed';
  const part =
    finish === 'refusal' ? { type: 'refusal', refusal: text } : { type: 'output_text', text, annotations: [] };
  const message = { type: 'message', id: 'msg_scripted', role: 'assistant', status, content: [part] };
  const calls = toolCalls.map(({ id, ...call }) => ({
    type: 'function_call',
    id: `fc_${id}`,
    call_id: id,
    status,
    ...call,
  }));
  return {
    id: 'resp_scripted',
    object: 'response',
    created_at: Math.floor(Date.now() / 1000),
    model: MODEL_NAME,
    status,
    error: null,
    incomplete_details: reason ? { reason } : null,
    output: [...(text ? [message] : []), ...calls],
    usage: usage && {
      input_tokens: usage.inputTokens,
      output_tokens: usage.outputTokens,
      total_tokens: usage.inputTokens + usage.outputTokens,
    },
  };
}

function eventsOf(item: ReturnType<typeof responseOf>['output'][number], { text }: Answer): { type: string }[] {
  const deltas = (type: string, whole: string) =>
    pieces(whole).map((delta) => ({ type: `response.${type}.delta`, delta }));
  const isCall = 'arguments' in item;
  const added = {
    type: 'response.output_item.added',
    item: { ...item, ...(isCall ? { arguments: '' } : { content: [] }) },
  };
  const done = { type: 'response.output_item.done', item };
  if (isCall) return [added, ...deltas('function_call_arguments', item.arguments), done];
  const [part] = item.content;
  const empty = { ...part, [part?.type === 'refusal' ? 'refusal' : 'text']: '' };
  const inner = [
    { type: 'response.content_part.added', part: empty },
    ...deltas(String(part?.type), text),
    { type: 'response.content_part.done', part },
  ];
  return [added, ...inner.map((event) => ({ ...event, content_index: 0 })), done];
}

export const responses: Protocol = {
  whole: responseOf,
  stream(answer) {
    const response = responseOf(answer);
    const events = [
      { type: 'response.created', response: { ...response, status: 'in_progress', output: [], usage: null } },
      ...response.output.flatMap((item, index) =>
        eventsOf(item, answer).map((event) => ({ ...event, item_id: item.id, output_index: index })),
      ),
      { type: `response.${response.status}`, response },
    ];
    return events.map((event, index) => ({ ...event, sequence_number: index })).map(namedEvent);
  },
};

import { fence } from '../../common/text.js';
import { fillFromSchema, type Schema } from './fill-from-schema.js';

export interface ScriptedRequest {
  /** The `X-AutoCoder-Step` header. */
  step: string;
  /** The same for every protocol. Roles are `system`, `user`, `assistant` and `tool`. */
  messages: { role: string; content: string }[];
  /** The content of all messages. */
  text: string;
  /** By lower-case name. */
  headers: Record<string, string>;
  body: Record<string, unknown>;
}

interface Completion {
  text?: string;
  /** A file, which is sent in a fence. */
  python?: string;
  /** Fields that it leaves out are filled in from the request's schema. */
  json?: unknown;
  /** `arguments` is an object, or the exact text to send. */
  toolCalls?: { name: string; arguments: unknown }[];
  finish?: 'stop' | 'length' | 'refusal';
  /** By default a token for every four characters. With `null`, the reply reports no usage. */
  usage?: { inputTokens: number; outputTokens: number } | null;
}

interface HttpError {
  status: number;
  /** A message, or the whole `error` object of the body. */
  error?: string | Record<string, unknown>;
  headers?: Record<string, string>;
}

export type ScriptedReply = string | Completion | HttpError;
type Entry = ScriptedReply | ((request: ScriptedRequest) => ScriptedReply | Promise<ScriptedReply>);

/** Replies by step. A list is given in order, and its last entry repeats. */
export type Script = Record<string, Entry | Entry[]>;

/** A reply that is ready for any protocol. */
export interface Answer {
  text: string;
  toolCalls: { id: string; name: string; arguments: string }[];
  finish: NonNullable<Completion['finish']>;
  usage: NonNullable<Completion['usage']> | null;
}

/** The reply to a request that `earlier` requests of its step came before. */
export async function play(script: Script, request: ScriptedRequest, earlier: number): Promise<Answer | HttpError> {
  const { step, text: prompt } = request;
  const entries = Object.hasOwn(script, step) ? [script[step]].flat() : [];
  const entry = entries[Math.min(earlier, entries.length - 1)];
  const schema = schemaOf(request);
  if (entry === undefined && !schema) {
    return {
      status: 400,
      error: `The scripted model has no reply for the step "${step}". Add "${step}" to its script.`,
    };
  }
  const given = typeof entry === 'function' ? await entry(request) : (entry ?? { json: {} });
  const reply = typeof given === 'string' ? { text: given } : given;
  if ('status' in reply) return reply;

  const parts = [
    reply.text,
    reply.python !== undefined && fence(reply.python, 'python'),
    reply.json !== undefined && JSON.stringify(schema ? fillFromSchema(reply.json, schema) : reply.json),
  ];
  const text = parts.filter(Boolean).join('\n\n');
  const toolCalls = (reply.toolCalls ?? []).map(({ name, arguments: input }, at) => ({
    id: `call_${earlier}_${at}`,
    name,
    arguments: typeof input === 'string' ? input : JSON.stringify(input ?? {}),
  }));
  const written = text + toolCalls.map((call) => call.arguments).join('');
  const {
    finish = 'stop',
    usage = { inputTokens: Math.ceil(prompt.length / 4), outputTokens: Math.ceil(written.length / 4) },
  } = reply;
  return { text, toolCalls, finish, usage };
}

function schemaOf({ body }: ScriptedRequest): Schema | undefined {
  const { response_format, text, output_config, output_format } = body as {
    response_format?: { json_schema?: { schema?: Schema } };
    text?: { format?: { schema?: Schema } };
    output_config?: { format?: { schema?: Schema } };
    /** Anthropic's earlier name for `output_config.format`, which a LiteLLM proxy sends. */
    output_format?: { schema?: Schema };
  };
  return response_format?.json_schema?.schema ?? (text ?? output_config)?.format?.schema ?? output_format?.schema;
}

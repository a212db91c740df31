import type { z } from 'zod';
import { addUsage, NO_USAGE, type TokenUsage } from '../../common/contracts/usage.js';
import { clip, fence } from '../../common/text.js';
import type { Message, Model, ModelReply, ModelRequest } from './model.js';
import { findObjects } from './parse-json.js';
import { parsePython } from './parse-python.js';
import { describeSchema, type JsonSchema, normalize, toStrict } from './reply-schema.js';
import { withoutReasoning } from './thinking.js';
import { estimateTokens } from './tokens.js';

const MAX_REASKS = 2;
/** The least that a reply is allowed, so that a rough count of the prompt does not starve it. */
const MIN_REPLY_TOKENS = 256;

export interface Question {
  step: string;
  messages: Message[];
  /** What is left of the budget, for input and output together. */
  maxTokens?: number;
}

/** `usage` covers every call, those with malformed replies too. `prose` is the text around the value. */
export type Answer<T> =
  | { status: 'ok'; value: T; prose: string; usage: TokenUsage }
  | { status: 'unusable'; reason: string; reply: string; usage: TokenUsage }
  | { status: 'overflow'; reason: string; said: string; usage: TokenUsage };

/** A `problem` completes the sentence "The reply …". */
type Reading<T> = { value: T; prose: string } | { problem: string };

interface Form<T> {
  schema?: ModelRequest['schema'];
  read(text: string, wasCutOff: boolean): Reading<T>;
  /** What a model that got it wrong is told to do. */
  reminder: string;
}

const CUT_OFF = { problem: 'was cut off at the limit on its length' };

/** Asks for one Python file. */
export function askForPython(model: Model, question: Question, signal?: AbortSignal): Promise<Answer<string>> {
  const read = (text: string, wasCutOff: boolean): Reading<string> => {
    const python = parsePython(text, question.step.includes('test'));
    if (wasCutOff && !python?.closed) return CUT_OFF;
    return python ? { value: python.source, prose: python.prose } : { problem: 'held no Python code' };
  };
  const reminder = 'Reply with the whole file in one ```python block, and keep it short.';
  return ask(model, question, { read, reminder }, signal);
}

/** Asks for a JSON object. `schema` may hold objects, lists, enums, unions and scalars, but no records. */
export function askForJson<S extends z.ZodType>(
  model: Model,
  question: Question,
  schema: S,
  signal?: AbortSignal,
): Promise<Answer<z.output<S>>> {
  const described = describeSchema(schema);
  const strict = toStrict(described);
  // Some endpoints enforce a schema without showing it to the model, and some ignore it.
  const instruction = `Reply with one JSON object that meets this JSON Schema, and nothing else.\n${fence(JSON.stringify(strict), 'json')}`;
  const form: Form<z.output<S>> = {
    schema: strict,
    read: (text, wasCutOff) => {
      const reading = readJson(text, schema, described);
      return wasCutOff && 'problem' in reading ? CUT_OFF : reading;
    },
    reminder: 'Reply with one JSON object that meets the schema, and nothing else. Keep its texts short.',
  };
  return ask(model, { ...question, messages: withInstruction(question.messages, instruction) }, form, signal);
}

async function ask<T>(model: Model, question: Question, form: Form<T>, signal?: AbortSignal): Promise<Answer<T>> {
  const { step, maxTokens = Number.POSITIVE_INFINITY } = question;
  let { messages } = question;
  let usage = NO_USAGE;
  let room: Pick<ModelRequest, 'room'> = {};
  let last = { reason: `The budget has no tokens left for the ${step} step.`, reply: '' };
  for (let round = 0; round <= MAX_REASKS; round++) {
    const left = maxTokens - usage.inputTokens - usage.outputTokens;
    if (left <= 0) break;
    const request = {
      step,
      messages,
      ...(form.schema && { schema: form.schema }),
      ...replyLimit(messages, left),
      ...room,
    };
    const reply = await model.complete(request, signal);
    usage = addUsage(usage, reply.usage);
    if (reply.finish === 'overflow') {
      return {
        status: 'overflow',
        reason: `The ${step} request does not fit the model's context: ${reply.text}`,
        said: reply.text,
        usage,
      };
    }
    const text = withoutReasoning(reply.text);
    const reading = readReply(text, reply.finish, form);
    if ('value' in reading) return { status: 'ok', ...reading, usage };

    const cure = reply.finish === 'length' ? ' Raise max_tokens in modelParams, or lower the reasoning effort.' : '';
    const excerpt = text.trim().replace(/\s+/g, ' ').slice(0, 200);
    const reason = `The model's reply to the ${step} request ${reading.problem}.${cure}${excerpt && ` It began: "${excerpt}"`}`;
    last = { reason, reply: reply.text };
    if (reply.moreRoom) room = { room: reply.moreRoom };
    messages = [
      ...messages,
      { role: 'assistant', content: clip(text.trim(), 2000) || '(empty)' },
      { role: 'user', content: `Your reply ${reading.problem}. ${form.reminder}` },
    ];
  }
  return { status: 'unusable', ...last, usage };
}

/** Asks for a turn with tools. One that thinking cut off is asked for again, and `usage` covers every call. */
export async function askForTurn(
  model: Model,
  { maxTokens = Number.POSITIVE_INFINITY, ...request }: Question & Pick<ModelRequest, 'tools'>,
  signal?: AbortSignal,
): Promise<ModelReply> {
  let usage = NO_USAGE;
  const left = (): number => maxTokens - usage.inputTokens - usage.outputTokens;
  for (let round = 0, room = {}; ; round++) {
    const reply = await model.complete({ ...request, ...replyLimit(request.messages, left()), ...room }, signal);
    usage = addUsage(usage, reply.usage);
    if (!reply.moreRoom || round === MAX_REASKS || left() <= 0)
      return { ...reply, text: withoutReasoning(reply.text), usage };
    room = { room: reply.moreRoom };
  }
}

function readReply<T>(text: string, finish: ModelReply['finish'], form: Form<T>): Reading<T> {
  if (finish === 'refusal') return { problem: 'was a refusal' };
  if (text.trim()) return form.read(text, finish === 'length');
  return { problem: finish === 'length' ? 'reached the limit on its length before any answer' : 'was empty' };
}

/** A model that corrects itself puts its answer last. */
function readJson<S extends z.ZodType>(text: string, schema: S, described: JsonSchema): Reading<z.output<S>> {
  const objects = findObjects(text);
  const fields = Object.keys(described.properties ?? {});
  const answers = objects.filter(({ value }) => fields.some((name) => name in value));
  const results = answers.map(({ value, prose }) => ({ prose, ...schema.safeParse(normalize(value, described)) }));
  const result = results.findLast(({ success }) => success) ?? results.at(-1);
  if (result?.success) return { value: result.data, prose: result.prose };
  if (!result)
    return {
      problem: objects.length > 0 ? `had none of the fields ${fields.join(', ')}` : 'held no valid JSON object',
    };
  const issues = result.error.issues
    .slice(0, 8)
    .map(({ path, message }) => `${path.join('.') || 'object'}: ${message}`);
  return { problem: `did not meet the schema (${issues.join('; ')})` };
}

function withInstruction(messages: Message[], instruction: string): Message[] {
  const last = messages.at(-1);
  if (last?.role !== 'user') return [...messages, { role: 'user', content: instruction }];
  return messages.with(-1, { role: 'user', content: `${last.content}\n\n${instruction}` });
}

function replyLimit(messages: Message[], left: number): Pick<ModelRequest, 'maxOutputTokens'> {
  if (!Number.isFinite(left)) return {};
  const prompt = estimateTokens(messages.map(({ content }) => content).join('\n'));
  return { maxOutputTokens: Math.ceil(Math.max(left - prompt, Math.min(left, MIN_REPLY_TOKENS))) };
}

// What an endpoint has refused, and how the next request gets round it.
import type { ModelOptions } from '../../common/contracts/options.js';
import { isObject } from '../../common/json.js';
import type { Rejection } from './rejection.js';

export type Params = Record<string, unknown>;

/** Stored under `endpoints/`. */
export interface Adaptations {
  /** Features, such as `json_schema`, and sampling parameters with their value, such as `temperature=0.2`. */
  refused: string[];
  /** The longest reply that the model may be asked for. */
  maxOutputTokens?: number;
}

const CHAT_LIMIT_NAMES = ['max_tokens', 'max_completion_tokens'];
export const LIMIT_NAMES = [...CHAT_LIMIT_NAMES, 'max_output_tokens'];

/** Parameters that only tune the reply, so that a call without them still does its job. */
const SAMPLING = [
  'temperature',
  'top_p',
  'top_k',
  'stop',
  'seed',
  'presence_penalty',
  'frequency_penalty',
  'logit_bias',
];
const UNSUPPORTED =
  /unsupported|not support|unrecogni[sz]ed|unknown|unexpected|not (permitted|allowed)|extra_forbidden|instead/i;
const FORMAT =
  /response_format|json_schema|json_object|output_config|(output|text).format|structured output|json mode|schema|grammar/i;
const SYSTEM = /system (role|message|prompt|instruction)|developer instruction|role.{0,40}'system'/i;

/** The user's `modelParams`, less the limit on the reply and what the endpoint refuses. */
export function acceptedParams(params: ModelOptions['modelParams'], { refused }: Adaptations): Params {
  return Object.fromEntries(
    Object.entries(params).filter(
      ([name, value]) => !LIMIT_NAMES.includes(name) && !refused.includes(label(name, value)),
    ),
  );
}

/** The user's choice, or else the older name: Ollama ignores the newer in silence, while models that need it say so. */
export function limitNameFor(params: ModelOptions['modelParams'], { refused }: Adaptations): string | undefined {
  return [...CHAT_LIMIT_NAMES.filter((name) => name in params), ...CHAT_LIMIT_NAMES].find(
    (name) => !refused.includes(name),
  );
}

/** What to change after the endpoint rejected the request body `sent`. Undefined when no change would help. */
export function adapt(known: Adaptations, sent: Params, rejection: Rejection): Adaptations | undefined {
  if (![400, 422].includes(rejection.status)) return undefined;
  const limitName = LIMIT_NAMES.find((name) => name in sent && names(rejection, name));
  const ceiling = limitName && ceilingIn(rejection.detail, Number(sent[limitName]));
  if (ceiling && !UNSUPPORTED.test(rejection.detail)) return { ...known, maxOutputTokens: ceiling };
  const feature = limitName ?? refusedFeature(sent, rejection);
  return feature && !known.refused.includes(feature) ? { ...known, refused: [...known.refused, feature] } : undefined;
}

function refusedFeature(sent: Params, rejection: Rejection): string | undefined {
  const sampling = SAMPLING.find((name) => name in sent && names(rejection, name));
  if (sampling) return label(sampling, sent[sampling]);
  if (sent.stream_options && /stream_options|include_usage/.test(rejection.body)) return 'stream_options';
  if (sent.include && /encrypted.content/i.test(rejection.body)) return 'include';
  const format = sent.response_format ?? sent.output_config ?? (isObject(sent.text) && sent.text.format);
  if (format && FORMAT.test(rejection.body)) {
    return JSON.stringify(format).includes('"json_schema"') ? 'json_schema' : 'json_object';
  }
  if (sent.stream && /\bstream(ing)?\b/i.test(rejection.body)) return 'stream';
  if (/cache_control/.test(rejection.body)) return 'cache_control';
  return SYSTEM.test(rejection.body) ? 'system' : undefined;
}

function names(rejection: Rejection, parameter: string): boolean {
  return new RegExp(`\\b${parameter}\\b`, 'i').test(rejection.body);
}

/** The limit in "max_tokens is too large: 90000. This model supports at most 32768 completion tokens". */
function ceilingIn(message: string, asked: number): number | undefined {
  const numbers = (message.match(/(?<![\w-])\d{4,}(?![\w-])/g) ?? []).map(Number).filter((number) => number < asked);
  return numbers.length > 0 ? Math.max(...numbers) : undefined;
}

function label(name: string, value: unknown): string {
  return `${name}=${JSON.stringify(value)}`;
}

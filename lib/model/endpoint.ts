import type { ModelOptions } from '../../common/contracts/options.js';
import { secondsSchema } from '../../common/contracts/units.js';
import { AutoCoderError } from '../../common/errors.js';
import {
  API_VARIABLE,
  namedModel,
  type ProviderName,
  providerOf,
  STALL_VARIABLE,
} from '../../common/model-variables.js';
import type { Variables } from '../../common/settings.js';
import { DEFAULT_MODELS } from './catalog.js';

const DEFAULT_ADDRESSES: Record<ProviderName, string> = {
  openai: 'https://api.openai.com/v1',
  anthropic: 'https://api.anthropic.com',
};
/** OpenAI has regional hosts too, such as `eu.api.openai.com`. */
const OFFICIAL_HOST = /^((\w+\.)?api\.openai\.com|api\.anthropic\.com)$/;
/** A model may send nothing while it reasons. A peer that has died is noticed sooner, by TCP's keep-alive. */
const DEFAULT_STALL_SECONDS = 1800;
const MAX_STALL_SECONDS = 86_400;

export const NAME_A_MODEL = 'Name another with the model option (--model) or AUTOCODER_MODEL.';

/** Where model calls go, and the names of the settings to blame when they fail. */
export interface Endpoint {
  provider: ProviderName;
  api: 'messages' | 'responses' | 'chat';
  /** Whether a setting chose the API, which then stays. */
  isApiChosen: boolean;
  /** The model's name at the endpoint. */
  model: string;
  /** False for the default, which alone may be replaced. */
  isNamed: boolean;
  /** Holds no query and no password, so it is safe to show. */
  address: string;
  query: Record<string, string>;
  addressSetting: string;
  /** Whether this is the provider itself. */
  isOfficial: boolean;
  key: string | undefined;
  keySetting: string;
  stallSeconds: number;
  /** The proxy and certificate settings. */
  network: Variables;
}

/** The address that the settings give, whether or not it has a key. */
function locate(options: ModelOptions, variables: Variables): Pick<Endpoint, 'address' | 'query' | 'addressSetting'> {
  const { name, baseVariable } = providerOf(options, variables);
  const addressSetting = options.apiBase ? 'the apiBase option' : baseVariable;
  const given = options.apiBase ?? (variables[baseVariable]?.trim() || DEFAULT_ADDRESSES[name]);
  const url = URL.canParse(given) ? new URL(given) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw new AutoCoderError(
      'setup',
      `Set ${addressSetting} to an http or https address, such as http://localhost:8000/v1.`,
    );
  }
  if (url.username || url.password) {
    throw new AutoCoderError(
      'setup',
      `Take the user name and password out of ${addressSetting}, and give a key instead.`,
    );
  }
  // Each SDK adds its own path, which people often paste in too.
  const added = name === 'anthropic' ? /\/v1(\/messages)?$/ : /\/(chat\/completions|responses)$/;
  const address = url.origin + url.pathname.replace(/\/+$/, '').replace(added, '');
  return { address, query: Object.fromEntries(url.searchParams), addressSetting };
}

/** The address that calls go to, without anything secret. It needs no key. */
export function endpointOf(options: ModelOptions, variables: Variables): string {
  return locate(options, variables).address;
}

/** The model that is asked first, as the `model` option would name it. */
export function modelOf(options: ModelOptions, variables: Variables): string {
  const { name } = providerOf(options, variables);
  return namedModel(options, variables) ?? `${name === 'anthropic' ? 'anthropic/' : ''}${DEFAULT_MODELS[name]}`;
}

/** The error that any call would end in, when it needs a key that is not set. */
export function missingKey(options: ModelOptions, variables: Variables): AutoCoderError | undefined {
  const { name, keyVariable, baseVariable } = providerOf(options, variables);
  if (variables[keyVariable]?.trim()) return undefined;
  if (options.apiKeyEnv) {
    return new AutoCoderError(
      'setup',
      `The apiKeyEnv option names ${keyVariable}, which is not set. Set it to your key.`,
    );
  }
  const { address } = locate(options, variables);
  if (!OFFICIAL_HOST.test(new URL(address).host)) return undefined;
  const named = namedModel(options, variables);
  const other = named || name === 'anthropic' ? '' : ' For Claude, set ANTHROPIC_API_KEY instead.';
  return new AutoCoderError(
    'setup',
    `There is no key for ${named ? `the model ${named}` : 'a model'}. Set ${keyVariable}, or set ${baseVariable} to an endpoint that needs none.${other}`,
  );
}

export function resolveEndpoint(options: ModelOptions, variables: Variables, network = variables): Endpoint {
  const { name: provider, keyVariable } = providerOf(options, variables);
  const location = locate(options, variables);
  const isOfficial = OFFICIAL_HOST.test(new URL(location.address).host);
  const key = variables[keyVariable]?.trim() || undefined;
  const missing = missingKey(options, variables);
  if (missing) throw missing;
  if (key && !/^[ -~]+$/.test(key)) {
    throw new AutoCoderError(
      'setup',
      `${keyVariable} holds a line break or another character that no key has. Copy it again.`,
    );
  }
  // Gateways have models that are really named `openai/…` and `anthropic/…`.
  const prefix = provider === 'anthropic' ? /^anthropic\// : isOfficial ? /^openai\// : /^openai\/(?=anthropic\/)/;
  const chosenApi = provider === 'openai' ? chosenApiOf(variables) : undefined;
  return {
    provider,
    api: provider === 'anthropic' ? 'messages' : (chosenApi ?? (isOfficial ? 'responses' : 'chat')),
    isApiChosen: chosenApi !== undefined,
    model: modelOf(options, variables).replace(prefix, ''),
    isNamed: namedModel(options, variables) !== undefined,
    ...location,
    isOfficial,
    key,
    keySetting: keyVariable,
    stallSeconds: stallSecondsOf(variables),
    network,
  };
}

function chosenApiOf(variables: Variables): 'responses' | 'chat' | undefined {
  const api = variables[API_VARIABLE]?.trim().toLowerCase() || undefined;
  if (api === undefined || api === 'responses' || api === 'chat') return api;
  throw new AutoCoderError('setup', `Set ${API_VARIABLE} to responses or chat, or unset it.`);
}

function stallSecondsOf(variables: Variables): number {
  const { data } = secondsSchema.safeParse(variables[STALL_VARIABLE] || DEFAULT_STALL_SECONDS);
  if (data !== undefined && data <= MAX_STALL_SECONDS) return data;
  throw new AutoCoderError('setup', `Set ${STALL_VARIABLE} to a time of at most a day, such as "45m".`);
}

/** Hides the key in text from the endpoint, also where it comes back encoded, cut short or half masked. */
export function redact(text: string, { key, query }: Endpoint): string {
  const secrets = [
    key,
    ...Object.entries(query).map(([name, value]) => (/key|token|sig|code/i.test(name) ? value : '')),
  ];
  return secrets.reduce<string>((result, secret) => (secret ? hide(result, secret) : result), text);
}

function hide(text: string, secret: string): string {
  const PIECE = 8;
  if (secret.length < PIECE) {
    const escaped = secret.replace(/\W/g, '\\$&');
    return text.replace(new RegExp(`(?<![A-Za-z0-9])${escaped}(?![A-Za-z0-9])`, 'g'), '[key]');
  }
  const pieces = Array.from({ length: secret.length - PIECE + 1 }, (_, at) => secret.slice(at, at + PIECE));
  // A stand-in key such as "no-key-required" must not hide plain words.
  const echoes = (word: string): boolean =>
    !/^[A-Z]?[a-z]+$/.test(word) && pieces.some((piece) => word.includes(piece));
  return text.replaceAll(secret, '[key]').replace(/[\w*%+/=\\-]{8,}/g, (word) => (echoes(word) ? '[key]' : word));
}

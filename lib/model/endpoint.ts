import type { ModelOptions } from '../../common/contracts/options.js';
import { secondsSchema } from '../../common/contracts/units.js';
import { AutoCoderError } from '../../common/errors.js';
import { type ProviderName, providerOf, STALL_VARIABLE } from '../../common/model-variables.js';
import type { Variables } from '../../common/settings.js';

const DEFAULT_ADDRESSES: Record<ProviderName, string> = {
  openai: 'https://api.openai.com/v1',
  anthropic: 'https://api.anthropic.com',
};
const DEFAULT_STALL_SECONDS = 180;
/** Node's `fetch` gives up after this much silence, whatever we ask for. */
const MAX_STALL_SECONDS = 300;

/** Where model calls go, and the names of the settings to blame when they fail. */
export interface Endpoint {
  provider: ProviderName;
  /** The model's name at the endpoint. */
  model: string;
  /** Holds no query and no password, so it is safe to show. */
  address: string;
  query: Record<string, string>;
  addressSetting: string;
  key: string | undefined;
  keySetting: string;
  stallSeconds: number;
}

/** The address that the settings give, whether or not it has a key. */
export function locate(
  options: ModelOptions,
  variables: Variables,
): Pick<Endpoint, 'address' | 'query' | 'addressSetting'> {
  const { name, baseVariable } = providerOf(options);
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
  const added = name === 'anthropic' ? /\/v1(\/messages)?$/ : /\/chat\/completions$/;
  const address = url.origin + url.pathname.replace(/\/+$/, '').replace(added, '');
  return { address, query: Object.fromEntries(url.searchParams), addressSetting };
}

export function resolveEndpoint(options: ModelOptions, variables: Variables): Endpoint {
  const { name: provider, keyVariable, baseVariable } = providerOf(options);
  const location = locate(options, variables);
  const isDefault = location.address === DEFAULT_ADDRESSES[provider];
  const key = variables[keyVariable]?.trim() || undefined;
  if (!key && options.apiKeyEnv) {
    throw new AutoCoderError(
      'setup',
      `The apiKeyEnv option names ${keyVariable}, which is not set. Set it to your key.`,
    );
  }
  if (!key && isDefault) {
    throw new AutoCoderError(
      'setup',
      `There is no key for the model ${options.model}. Set ${keyVariable}, or set ${baseVariable} to an endpoint that needs none.`,
    );
  }
  if (key && !/^[ -~]+$/.test(key)) {
    throw new AutoCoderError(
      'setup',
      `${keyVariable} holds a line break or another character that no key has. Copy it again.`,
    );
  }
  // Gateways have models that are really named `openai/…` and `anthropic/…`.
  const prefix = provider === 'anthropic' ? /^anthropic\// : isDefault ? /^openai\// : /^openai\/(?=anthropic\/)/;
  const model = options.model.replace(prefix, '');
  return { provider, model, ...location, key, keySetting: keyVariable, stallSeconds: stallSecondsOf(variables) };
}

function stallSecondsOf(variables: Variables): number {
  const { data } = secondsSchema.safeParse(variables[STALL_VARIABLE] || DEFAULT_STALL_SECONDS);
  if (data !== undefined && data <= MAX_STALL_SECONDS) return data;
  throw new AutoCoderError(
    'setup',
    `Set ${STALL_VARIABLE} to a time of at most ${MAX_STALL_SECONDS} seconds, such as "90s".`,
  );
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

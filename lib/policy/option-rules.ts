import { z } from 'zod';
import type { Options } from '../../common/contracts/options.js';
import { bytesSchema, coresSchema, secondsSchema } from '../../common/contracts/units.js';
import { type Rules, refusal } from './rules.js';

type Check = (options: Partial<Options>) => void;

/** These only shape a reply. Gateways also take addresses, keys, headers and remote tools from a request's body. */
const PLAIN_MODEL_PARAMS = new Set([
  'frequency_penalty',
  'logit_bias',
  'max_completion_tokens',
  'max_tokens',
  'min_p',
  'presence_penalty',
  'reasoning_effort',
  'seed',
  'stop',
  'stop_sequences',
  'temperature',
  'thinking',
  'top_k',
  'top_p',
  'verbosity',
]);

const countSchema: z.ZodType<number, number | string> = z.coerce.number<string>().int().positive();

/** Faulty settings are reported here, when the worker starts. */
export function optionChecks(rules: Rules): Check[] {
  return [
    (options) => checkEndpoint(rules, options),
    (options) => checkRegistry(rules, options),
    (options) => checkNames(rules, options),
    networkCheck(rules),
    ceilingCheck(rules, 'AUTOCODER_MAX_CPU', coresSchema, '4', 'resources.cpu', (o) => o.resources?.cpu),
    ceilingCheck(rules, 'AUTOCODER_MAX_MEMORY', bytesSchema, '8Gi', 'resources.memory', (o) => o.resources?.memory),
    ceilingCheck(rules, 'AUTOCODER_MAX_DISK', bytesSchema, '16Gi', 'resources.disk', (o) => o.resources?.disk),
    ceilingCheck(
      rules,
      'AUTOCODER_MAX_PROCESSES',
      countSchema,
      '1024',
      'resources.processes',
      (o) => o.resources?.processes,
    ),
    ceilingCheck(rules, 'AUTOCODER_MAX_TIMEOUT', secondsSchema, '1h', 'timeout', (o) => o.timeout),
  ];
}

/** A key and an endpoint are allowed as a pair: allowing each alone would let any key go to any endpoint. */
function checkEndpoint(rules: Rules, { apiBase, apiKeyEnv }: Partial<Options>): void {
  if (apiBase !== undefined) {
    const what = `apiBase ${apiBase} with ${apiKeyEnv ? `the key in ${apiKeyEnv}` : "the worker's own key"}`;
    checkPair(rules, 'AUTOCODER_ALLOW_ENDPOINTS', apiKeyEnv, apiBase, what);
  } else if (apiKeyEnv !== undefined) {
    checkListed(rules, 'AUTOCODER_ALLOW_KEYS', 'apiKeyEnv', [apiKeyEnv]);
  }
}

function checkRegistry(rules: Rules, { image }: Partial<Options>): void {
  const own = { registry: rules.variables.AUTOCODER_REGISTRY, secret: rules.variables.AUTOCODER_REGISTRY_SECRET };
  const { registry = own.registry, registrySecret: secret } = image ?? {};
  if (registry === own.registry && (secret === undefined || secret === own.secret)) return;
  const what = `image.registry ${registry ?? '(not set)'}${secret ? ` with the secret ${secret}` : ''}`;
  checkPair(rules, 'AUTOCODER_ALLOW_REGISTRIES', secret, registry ?? 'REGISTRY', what);
}

function checkPair(rules: Rules, setting: string, name: string | undefined, address: string, what: string): void {
  const bare = (text: string): string => text.replace(/\/+$/, '');
  const pair = name === undefined ? bare(address) : `${name}=${bare(address)}`;
  if (!rules.allows(setting, (entry) => bare(entry) === pair)) throw refusal(what, `add ${pair} to ${setting}`);
}

function checkNames(rules: Rules, options: Partial<Options>): void {
  const { AUTOCODER_SANDBOX: own = 'auto', AUTOCODER_ALLOW_SANDBOXES, AUTOCODER_ALLOW_MODELS } = rules.variables;
  const params = Object.keys(options.modelParams ?? {}).filter((name) => !PLAIN_MODEL_PARAMS.has(name));
  checkListed(rules, 'AUTOCODER_ALLOW_SECRETS', 'the secret', options.secrets);
  checkListed(rules, 'AUTOCODER_ALLOW_MODEL_PARAMS', 'the model parameter', params);
  checkListed(rules, 'AUTOCODER_ALLOW_SOURCE_BUILDS', 'a source build of', options.allowSourceBuilds);
  // Any model and any sandbox will do, until the operator names some.
  if (AUTOCODER_ALLOW_MODELS && options.model) checkListed(rules, 'AUTOCODER_ALLOW_MODELS', 'model', [options.model]);
  const { sandbox = 'auto' } = options;
  if ((AUTOCODER_ALLOW_SANDBOXES || (own && own !== 'auto')) && sandbox !== 'auto' && sandbox !== own) {
    checkListed(rules, 'AUTOCODER_ALLOW_SANDBOXES', 'the sandbox', [sandbox]);
  }
}

function checkListed(rules: Rules, setting: string, what: string, names: string[] = []): void {
  for (const name of names) {
    if (!rules.allows(setting, (entry) => entry === name)) throw refusal(`${what} ${name}`, `add it to ${setting}`);
  }
}

function networkCheck(rules: Rules): Check {
  const allowed = rules.flag('AUTOCODER_ALLOW_NETWORK');
  return ({ blockNetwork = true }) => {
    if (blockNetwork !== true && !allowed) throw refusal('blockNetwork: false', 'set AUTOCODER_ALLOW_NETWORK=true');
  };
}

function ceilingCheck(
  rules: Rules,
  setting: string,
  schema: z.ZodType<number, number | string>,
  shared: string,
  field: string,
  pick: (options: Partial<Options>) => number | undefined,
): Check {
  const ceiling = rules.ceiling(setting, schema, shared);
  return (options) => {
    const value = pick(options);
    // A forged value need not be a number, and zero or less means "no limit" to some backends.
    if (value === undefined || (typeof value === 'number' && value > 0 && value <= ceiling)) return;
    throw refusal(`${field} of ${value}`, `raise ${setting}, which is ${rules.variables[setting] || shared}`);
  };
}

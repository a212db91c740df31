import type { ModelOptions } from './contracts/options.js';
import { listSetting, type Variables } from './settings.js';

export const STALL_VARIABLE = 'AUTOCODER_MODEL_STALL_TIMEOUT';
export const API_VARIABLE = 'AUTOCODER_OPENAI_API';

export type ProviderName = 'openai' | 'anthropic';

interface ProviderVariables {
  name: ProviderName;
  keyVariable: string;
  baseVariable: string;
}

const CLAUDE = /^(anthropic\/|claude)/;

/** The model that the options name, or else the settings. Undefined leaves the choice to the provider's default. */
export function namedModel(
  { model, backend }: Pick<ModelOptions, 'model' | 'backend'>,
  variables: Variables,
): string | undefined {
  if (model !== undefined) return model;
  const allowed = listSetting(variables, 'AUTOCODER_ALLOW_MODELS') ?? [];
  const names = [variables.AUTOCODER_MODEL?.trim(), ...(allowed.includes('*') ? [] : allowed)];
  if (backend !== 'claude') return names.find((name) => name && name !== 'none');
  return names.find((name) => name && CLAUDE.test(name))?.replace(/^(anthropic\/)?/, 'anthropic/');
}

function variablesOf(name: ProviderName, { apiKeyEnv }: ModelOptions): ProviderVariables {
  const prefix = name.toUpperCase();
  return { name, keyVariable: apiKeyEnv ?? `${prefix}_API_KEY`, baseVariable: `${prefix}_BASE_URL` };
}

/** The provider that the options and the keys choose, and the variables that hold its key and its address. */
export function providerOf(options: ModelOptions, variables: Variables): ProviderVariables {
  const model = namedModel(options, variables);
  const isAnthropic =
    options.backend === 'claude' ||
    model?.startsWith('anthropic/') ||
    (CLAUDE.test(model ?? 'claude') && hasOnlyAnthropic(options, variables));
  return variablesOf(isAnthropic ? 'anthropic' : 'openai', options);
}

function hasOnlyAnthropic({ apiBase, apiKeyEnv }: ModelOptions, variables: Variables): boolean {
  const isSet = (name: string): boolean => Boolean(variables[name]?.trim());
  if (apiBase || isSet('OPENAI_BASE_URL')) return false;
  return apiKeyEnv ? apiKeyEnv === 'ANTHROPIC_API_KEY' : isSet('ANTHROPIC_API_KEY') && !isSet('OPENAI_API_KEY');
}

/** The names of all the variables that model calls with these options may read. */
export function modelVariables(options: ModelOptions): string[] {
  const { model } = options;
  const isOpen = model === undefined || model.startsWith('claude');
  const providers: ProviderName[] = isOpen ? ['openai', 'anthropic'] : [providerOf(options, {}).name];
  const names = providers.flatMap((name) => {
    const { keyVariable, baseVariable } = variablesOf(name, options);
    return [keyVariable, ...(options.apiBase ? [] : [baseVariable]), ...(name === 'openai' ? [API_VARIABLE] : [])];
  });
  const defaults = model === undefined ? ['AUTOCODER_MODEL', 'AUTOCODER_ALLOW_MODELS'] : [];
  return [...new Set([...names, ...defaults, STALL_VARIABLE])];
}

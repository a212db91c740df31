import type { ModelOptions } from './contracts/options.js';

export const STALL_VARIABLE = 'AUTOCODER_MODEL_STALL_TIMEOUT';

export type ProviderName = 'openai' | 'anthropic';

/** The provider that the options choose, and the variables that hold its key and its address. */
export function providerOf(options: ModelOptions): { name: ProviderName; keyVariable: string; baseVariable: string } {
  const name = options.model.startsWith('anthropic/') ? 'anthropic' : 'openai';
  const prefix = name.toUpperCase();
  return { name, keyVariable: options.apiKeyEnv ?? `${prefix}_API_KEY`, baseVariable: `${prefix}_BASE_URL` };
}

/** The names of all the variables that model calls with these options read. */
export function modelVariables(options: ModelOptions): string[] {
  const { keyVariable, baseVariable } = providerOf(options);
  return [keyVariable, ...(options.apiBase ? [] : [baseVariable]), STALL_VARIABLE];
}

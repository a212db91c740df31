import type { Endpoint } from './endpoint.js';
import type { Provider } from './provider.js';

/** Each SDK takes a while to load, and a run needs only one. */
export async function loadProvider({ provider }: Endpoint): Promise<Provider> {
  return provider === 'anthropic'
    ? (await import('./anthropic-provider.js')).anthropicProvider
    : (await import('./openai-provider.js')).openaiProvider;
}

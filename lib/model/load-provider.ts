import type { Endpoint } from './endpoint.js';
import type { Provider } from './provider.js';

/** Each SDK takes a while to load, and a run needs only one. */
export async function loadProvider(api: Endpoint['api']): Promise<Provider> {
  if (api === 'messages') return (await import('./anthropic-provider.js')).anthropicProvider;
  if (api === 'responses') return (await import('./responses-provider.js')).responsesProvider;
  return (await import('./chat-provider.js')).chatProvider;
}

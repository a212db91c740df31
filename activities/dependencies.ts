import type { Settings, Variables } from '../common/settings.js';
import type { Policy } from '../lib/policy/index.js';
import type { Store } from '../lib/store/index.js';

/** All that activities get from their worker. */
export interface Dependencies {
  settings: Settings;
  store: Store;
  policy: Policy;
  /** The keys, endpoints and secrets that apply to a workflow. */
  variablesFor(workflowId: string, signal: AbortSignal): Promise<Variables>;
  /** Whether the namespace has our search attributes. */
  searchable(): Promise<boolean>;
}

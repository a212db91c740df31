// The names of models, which age. Check them against the providers' lists before each release.
import type { ProviderName } from '../../common/model-variables.js';

export const DEFAULT_MODELS: Record<ProviderName, string> = { openai: 'gpt-6.2-sol', anthropic: 'claude-sonnet-5-5' };

/** The default of release 0.1.0. A gateway that was set up for it may serve nothing else, and list nothing. */
export const FORMER_DEFAULT = 'gpt-4.1';

/** What is taken from an endpoint that does not serve the default, best first. */
export const PREFERRED_MODELS = [
  ...[DEFAULT_MODELS.openai, 'gpt-6.1-sol', 'gpt-6-sol'],
  ...[DEFAULT_MODELS.anthropic, 'claude-opus-5-5', 'claude-sonnet-5', 'claude-sonnet-4-6'],
  ...['gpt-6.1-terra', 'gpt-5.6-terra', 'gpt-5.6-sol', 'gpt-6-luna', 'claude-haiku-5-5', 'gpt-5.6-luna'],
  ...['qwen3-coder', FORMER_DEFAULT],
];

/** The days on which the providers themselves end a model, for when their list gives none. */
export const SHUTDOWN_DATES: Record<string, string> = {
  'gpt-4.1': '2027-01-14',
  'gpt-4.1-mini': '2027-01-14',
  'gpt-4.1-nano': '2026-10-23',
  'claude-opus-4-5': '2027-01-22',
  'claude-sonnet-4-5': '2026-11-30',
};

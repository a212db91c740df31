import type { Params } from './adaptations.js';
import type { ModelReply, ModelRequest } from './model.js';
import type { Call } from './transport.js';

export interface RequestSettings {
  model: string;
  /** The user's own parameters. */
  params: Params;
  maxOutputTokens: number | undefined;
  /** What Chat Completions should call that limit. */
  limitName: string | undefined;
  /** Whether the endpoint is not known to refuse a feature. */
  takes(feature: string): boolean;
}

export type ProviderReply = Omit<ModelReply, 'usage'> & { tokens?: { input: number; output: number } };

/** One wire protocol. */
export interface Provider {
  /** For a protocol that needs a limit on every reply. */
  defaultLimit?: number;
  encode(request: ModelRequest, settings: RequestSettings): Params;
  /** Gives the body of the reply. */
  send(call: Call, body: Params): Promise<string>;
  /** Reads a streamed or a whole reply. Undefined when it stops short of its end. */
  decode(body: string): Promise<ProviderReply | undefined>;
  /** Asks for the list of models, which is free, and gives the body of the reply. */
  listModels(call: Call): Promise<string>;
}

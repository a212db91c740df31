import type { TokenUsage } from '../../common/contracts/usage.js';

export interface ToolCall {
  id: string;
  name: string;
  /** JSON text, as the model wrote it. It may be malformed. */
  arguments: string;
  /** JSON that the provider wants back with the call, such as signed reasoning. Keep it in the conversation. */
  providerState?: unknown;
}

export type Message =
  | { role: 'system' | 'user'; content: string }
  | { role: 'assistant'; content: string; toolCalls?: ToolCall[] }
  | { role: 'tool'; content: string; toolCallId: string; isError?: boolean };

export interface ModelRequest {
  /** Sent as the `X-AutoCoder-Step` header. */
  step: string;
  messages: Message[];
  /** The JSON Schema of a structured reply. */
  schema?: Record<string, unknown>;
  tools?: { name: string; description: string; parameters: Record<string, unknown> }[];
  /** A cap on the reply, from the run's budget. */
  maxOutputTokens?: number;
  /** The limit on the reply where neither the budget nor the user sets one. */
  room?: number;
}

export interface ModelReply {
  text: string;
  toolCalls: ToolCall[];
  /** `overflow`: the request does not fit the model's context, and `text` is the endpoint's message. */
  finish: 'stop' | 'length' | 'refusal' | 'overflow';
  usage: TokenUsage;
  /** Set when thinking cut the reply off, and the limit can be raised: the `room` to ask again with. */
  moreRoom?: number;
}

/** One call to a model. A passing fault is a `TransientError`, and a final one an `AutoCoderError`. */
export interface Model {
  complete(request: ModelRequest, signal?: AbortSignal): Promise<ModelReply>;
}

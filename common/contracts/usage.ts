export interface TokenUsage {
  calls: number;
  inputTokens: number;
  outputTokens: number;
  /** Set when the endpoint reported no usage, and the tokens were estimated from the text. */
  estimated?: true;
  /** The model that answered, when none was named and the endpoint does not serve the default. */
  fallbackModel?: string;
}

export const NO_USAGE: TokenUsage = { calls: 0, inputTokens: 0, outputTokens: 0 };

export function addUsage(a: TokenUsage, b: TokenUsage): TokenUsage {
  const fallbackModel = b.fallbackModel ?? a.fallbackModel;
  return {
    calls: a.calls + b.calls,
    inputTokens: a.inputTokens + b.inputTokens,
    outputTokens: a.outputTokens + b.outputTokens,
    ...((a.estimated || b.estimated) && { estimated: true }),
    ...(fallbackModel && { fallbackModel }),
  };
}

export interface TokenUsage {
  calls: number;
  inputTokens: number;
  outputTokens: number;
  /** Set when the endpoint reported no usage, and the tokens were estimated from the text. */
  estimated?: true;
}

export const NO_USAGE: TokenUsage = { calls: 0, inputTokens: 0, outputTokens: 0 };

export function addUsage(a: TokenUsage, b: TokenUsage): TokenUsage {
  return {
    calls: a.calls + b.calls,
    inputTokens: a.inputTokens + b.inputTokens,
    outputTokens: a.outputTokens + b.outputTokens,
    ...((a.estimated || b.estimated) && { estimated: true }),
  };
}

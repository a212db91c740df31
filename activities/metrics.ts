import { Context } from '@temporalio/activity';
import type { Verdict } from '../common/contracts/task.js';
import type { TokenUsage } from '../common/contracts/usage.js';

export function countTokens(step: string, usage: TokenUsage): void {
  const tokens = Context.current().metricMeter.createCounter(
    'autocoder_tokens',
    undefined,
    'Tokens sent to and from models',
  );
  tokens.add(usage.inputTokens, { step, direction: 'input' });
  tokens.add(usage.outputTokens, { step, direction: 'output' });
}

export function countVerdict(verdict: Verdict): void {
  Context.current()
    .metricMeter.createCounter('autocoder_verdicts', undefined, 'Finished generations')
    .add(1, { verdict });
}

export async function timeSandbox<T>(sandbox: string, run: () => Promise<T>): Promise<T> {
  const start = performance.now();
  try {
    return await run();
  } finally {
    Context.current()
      .metricMeter.createHistogram('autocoder_sandbox_seconds', 'float', undefined, 'Seconds for one run of a sandbox')
      .record((performance.now() - start) / 1000, { sandbox });
  }
}

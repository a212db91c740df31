import { Context } from '@temporalio/activity';
import type { BatchSummary } from '../common/contracts/batch.js';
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

/** Counts the files that this run worked on. Each status gets a value, so that a rule can tell none from unknown. */
export function countFiles({ thisRun }: BatchSummary): void {
  const files = Context.current().metricMeter.createCounter('autocoder_files', undefined, 'Files that batches did');
  for (const [status, number] of Object.entries(thisRun ?? {})) files.add(number, { status });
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

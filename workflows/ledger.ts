import { CancellationScope, isCancellation } from '@temporalio/workflow';
import type { Budget } from '../common/contracts/options.js';
import type { Usage } from '../common/contracts/outcome.js';
import { addUsage, NO_USAGE, type TokenUsage } from '../common/contracts/usage.js';

/** Ends the work inside `Ledger.within`, for a reason that the user reads. */
export class StopError extends Error {}

/** Counts what a run spends, and holds it to its budget. */
export class Ledger {
  private readonly steps: Record<string, TokenUsage> = {};

  constructor(private readonly budget: Budget) {}

  get usage(): Usage {
    const total = Object.values(this.steps).reduce(addUsage, NO_USAGE);
    const { prices } = this.budget;
    return {
      ...total,
      totalTokens: total.inputTokens + total.outputTokens,
      ...(prices && { dollars: (total.inputTokens * prices.input + total.outputTokens * prices.output) / 1e6 }),
      steps: { ...this.steps },
    };
  }

  /** Makes a model call if the budget allows one. `call` gets the tokens that are left, when they are capped. */
  async spend<T extends { usage: TokenUsage }>(step: string, call: (maxTokens?: number) => Promise<T>): Promise<T> {
    const result = await call(this.tokensLeft());
    this.steps[step] = addUsage(this.steps[step] ?? NO_USAGE, result.usage);
    return result;
  }

  /** Runs `work` until it ends, is stopped or runs out of time. Returns why it was cut short, if it was. */
  async within(work: () => Promise<void>): Promise<string | undefined> {
    const { time } = this.budget;
    const outer = CancellationScope.current();
    const scope = new CancellationScope({ cancellable: true, timeout: time && Math.ceil(time * 1000) });
    try {
      await scope.run(work);
      return undefined;
    } catch (error) {
      if (error instanceof StopError) return error.message;
      if (isCancellation(error) && !outer.consideredCancelled) {
        return `The budget of ${time} seconds ran out. Raise budget.time to go further.`;
      }
      throw error;
    } finally {
      // Work that ran beside the part that stopped is no longer wanted.
      scope.cancel();
    }
  }

  private tokensLeft(): number | undefined {
    const { tokens, dollars, prices } = this.budget;
    const spent = this.usage;
    const left: number[] = [];
    if (tokens !== undefined) {
      left.push(tokens - spent.totalTokens);
      if (spent.totalTokens >= tokens) {
        throw new StopError(
          `The budget of ${tokens} tokens ran out (${spent.totalTokens} used). Raise budget.tokens to go further.`,
        );
      }
    }
    if (dollars !== undefined && prices) {
      const used = spent.dollars ?? 0;
      if (used >= dollars) {
        throw new StopError(
          `The budget of $${dollars} ran out ($${used.toFixed(4)} used). Raise budget.dollars to go further.`,
        );
      }
      const price = Math.max(prices.input, prices.output);
      if (price > 0) left.push(Math.ceil(((dollars - used) * 1e6) / price));
    }
    return left.length > 0 ? Math.min(...left) : undefined;
  }
}

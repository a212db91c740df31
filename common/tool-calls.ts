import type { LogMessage, ToolCalls } from './contracts/outcome.js';
import { count } from './text.js';

export function tallyToolCalls(messages: LogMessage[]): ToolCalls {
  const tally: ToolCalls = {};
  for (const { role, step, failed } of messages) {
    if (role !== 'tool') continue;
    const before = tally[step] ?? { calls: 0, failed: 0 };
    tally[step] = { calls: before.calls + 1, failed: before.failed + (failed ? 1 : 0) };
  }
  return tally;
}

/** Such as `3 tool calls (Write 1, Bash 2 with 1 failed)`. */
export function describeToolCalls(tally: ToolCalls): string {
  const total = Object.values(tally).reduce((sum, { calls }) => sum + calls, 0);
  const parts = Object.entries(tally).map(
    ([tool, { calls, failed }]) => `${tool} ${calls}${failed ? ` with ${failed} failed` : ''}`,
  );
  return count(total, 'tool call') + (total > 0 ? ` (${parts.join(', ')})` : '');
}

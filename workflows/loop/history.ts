// The attempts, as the user and the model read them.
import { type CheckReport, headline } from '../../common/contracts/check.js';
import type { HistoryEntry } from '../../common/contracts/outcome.js';
import { clip } from '../../common/text.js';
import { type Attempt, type LoopState, passed } from './state.js';

/** For the user only: it includes what privacy keeps from the model. */
export function errorOf({ failures }: CheckReport): string | undefined {
  const lines = failures.map(({ kind, id, message, withheld }) => {
    const text = withheld ?? message;
    return kind.endsWith('test') || kind === 'example' ? `${id}: ${text}` : text;
  });
  return lines.length > 0 ? clip(lines.join('\n'), 6000) : undefined;
}

export function historyOf({ attempts }: LoopState): HistoryEntry[] {
  return attempts.map((attempt) => ({
    attempt: attempt.number,
    action: attempt.action,
    diagnosis: attempt.diagnosis,
    source: attempt.code.source,
    basedOn: attempt.basedOn,
    passed: passed(attempt),
    summary: headline(attempt.report),
    error: errorOf(attempt.report),
    ...(attempt.broke && { rolledBack: true }),
  }));
}

function resultOf(attempt: Attempt): string {
  if (attempt.repeats) return `it gave the same code as attempt ${attempt.repeats}`;
  if (attempt.report.refusal) return `it was refused and rolled back. ${attempt.report.refusal.slice(0, -1)}`;
  if (attempt.broke?.length) return `it broke ${attempt.broke.slice(0, 3).join(', ')} and was rolled back`;
  return headline(attempt.report);
}

/** A line for each of the latest fixes, so that the model does not try one twice. */
export function fixesTried({ attempts }: LoopState): string[] {
  return attempts
    .filter(({ action }) => action !== 'draft')
    .slice(-6)
    .map((attempt) => {
      const fix = attempt.action === 'repair' || attempt.action === 'rebuild' ? attempt.diagnosis?.fix : undefined;
      return `Attempt ${attempt.number}, ${attempt.action}${fix ? ` (${fix.slice(0, 300)})` : ''}: ${resultOf(attempt)}.`;
    });
}

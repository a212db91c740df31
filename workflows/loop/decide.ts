// What the loop does next, as pure functions of its state.
import type { Diagnosis, FailureKind } from '../../common/contracts/check.js';
import type { Action } from '../../common/contracts/outcome.js';
import { count } from '../../common/text.js';
import { type Attempt, currentOf, iterationOf, type LoopState, passed } from './state.js';

export type Move =
  | { kind: 'accept' }
  | { kind: 'give up'; reason: string }
  | { kind: 'new tests'; why: string }
  | { kind: 'fresh draft' | 'repair' | 'diagnose' | 'second look' };

/** Reviews in one round. More failing tests than this point at the code. */
const MAX_REVIEWS = 5;
const MAX_STALLED = 2;

function fails(attempt: Attempt, ...kinds: FailureKind[]): boolean {
  return attempt.report.failures.some(({ kind }) => kinds.includes(kind));
}

export function nextMove(state: LoopState, lastIteration: number): Move {
  const attempt = currentOf(state);
  const more = iterationOf(state) < lastIteration;
  const rewritable = state.suite !== undefined && !state.suite.locked;
  if (passed(attempt)) {
    if (attempt.report.doubts && !state.lookedAgain && more) return { kind: 'second look' };
    if (!attempt.report.weakTests || state.strengthened || !rewritable || !more) return { kind: 'accept' };
    return { kind: 'new tests', why: 'The last suite passed whatever the code did. Assert exact expected values.' };
  }
  if (!more) return { kind: 'give up', reason: `No attempt passed in ${count(iterationOf(state), 'iteration')}.` };

  if (fails(attempt, 'reply')) {
    const again = attempt.action === 'fresh draft' && state.attempts.every(({ code }) => code.problem);
    return again ? { kind: 'give up', reason: 'The model gave no usable code.' } : { kind: 'fresh draft' };
  }
  const unusable = attempt.report.failures.find(({ kind }) => kind === 'suite');
  if (unusable) {
    const tries = state.attempts.filter((earlier) => earlier.action === 'new tests' && fails(earlier, 'suite')).length;
    if (!rewritable || tries >= 2) return { kind: 'give up', reason: 'There are no usable tests.' };
    return { kind: 'new tests', why: unusable.message };
  }
  if (state.stalled >= MAX_STALLED) return { kind: 'fresh draft' };
  // These faults are plainly the code's, so a diagnosis would add nothing.
  const plain = attempt.report.failures.every(({ kind }) => kind === 'static' || kind === 'pasted');
  return { kind: plain ? 'repair' : 'diagnose' };
}

/** The failing generated tests that may still be reviewed, by function name. Each gets one review at most. */
export function reviewable(state: LoopState): string[] {
  if (state.suite?.locked) return [];
  const names = currentOf(state)
    .report.failures.filter(({ kind }) => kind === 'test')
    .map(({ id }) => id.replace(/^[^:]*::/, '').replace(/\[.*$/s, ''));
  return [...new Set(names)].filter((name) => !state.reviewed.includes(name)).slice(0, MAX_REVIEWS);
}

function symptoms({ report }: Attempt): string {
  return report.failures
    .map(({ kind, id, message }) => (kind.endsWith('test') ? id : `${id} ${message.split('\n')[0]}`))
    .sort()
    .join('\n');
}

/** The action that was last taken against the current failure, if the failure outlived it. */
function survived(state: LoopState): Action | undefined {
  const last = state.attempts.at(-1);
  const base = last?.basedOn === undefined ? undefined : state.attempts[last.basedOn];
  return base && symptoms(base) === symptoms(currentOf(state)) ? last?.action : undefined;
}

/** The diagnosed class of fix, unless it has just failed or cannot apply: then the other one. */
export function remedy(state: LoopState, diagnosis: Diagnosis): 'repair' | 'rebuild' | 'test review' | 'new tests' {
  const attempt = currentOf(state);
  const tried = survived(state);
  const brings =
    diagnosis.packages.some((name) => !attempt.packages.includes(name)) ||
    diagnosis.systemPackages.some((name) => !attempt.systemPackages.includes(name));
  const unloadable = state.suite && !state.suite.locked && fails(attempt, 'collection');
  const onTests = reviewable(state).length > 0 ? 'test review' : unloadable ? 'new tests' : undefined;

  if (diagnosis.category === 'environment' && brings && tried !== 'rebuild') return 'rebuild';
  if (diagnosis.category === 'test_error' && onTests && tried !== onTests) return onTests;
  if (tried === 'repair') return onTests ?? (brings ? 'rebuild' : 'repair');
  return 'repair';
}

// What a run may claim, as a pure function of the loop's state.
import type { Evidence, Verdict } from '../../common/contracts/task.js';
import { errorOf } from '../loop/history.js';
import { type Attempt, bestOf, type LoopState, passed } from '../loop/state.js';

export interface Judgement {
  verdict: Verdict;
  evidence: Evidence[];
  error?: string;
  /** The attempt that the result shows. */
  attempt?: Attempt;
}

/** Only the loop knows who wrote the suite last. */
function withOrigin(piece: Evidence, { suite }: LoopState): Evidence {
  if (piece.check !== 'tests') return piece;
  const origin = suite?.locked ? 'You edited them.' : 'They were written without sight of the code.';
  return { ...piece, detail: `${piece.detail} ${origin}` };
}

/** `agreement` is what comparing drafts showed, and `stopped` why the loop ended early. */
export function judge(state: LoopState, agreement: Evidence[], stopped?: string): Judgement {
  const current = state.attempts[state.current];
  // An attempt that passed tests which have since been replaced has shown nothing about the new ones.
  const comparable = state.attempts.filter(
    (attempt) => !passed(attempt) || attempt.tests === (state.suite?.source ?? ''),
  );
  const attempt =
    current && comparable.includes(current) && passed(current) ? current : (bestOf(comparable) ?? current);
  const evidence: Evidence[] = [
    ...(attempt?.report.evidence ?? []).map((piece) => withOrigin(piece, state)),
    ...agreement,
    ...state.revisions.map(
      ({ test, change, reason }): Evidence => ({
        check: 'revision',
        status: 'warning',
        detail: `${test} was ${change}: ${reason}`,
      }),
    ),
  ];
  if (!attempt || !passed(attempt) || !comparable.includes(attempt)) {
    return { verdict: 'failed', evidence, attempt, error: explain(state, attempt, stopped) };
  }

  if (stopped) evidence.push({ check: 'completion', status: 'warning', detail: stopped });
  const disputed = agreement.some(({ check, status }) => check === 'agreement' && status !== 'passed');
  const programs = new Set(comparable.filter(passed).map(({ fingerprint }) => fingerprint));
  const uncompared = stopped !== undefined && agreement.length === 0 && programs.size > 1;
  if (uncompared)
    evidence.push({ check: 'agreement', status: 'warning', detail: 'The passing drafts were not compared.' });
  const has = (name: string): boolean => evidence.some(({ check }) => check === name);
  const { weakTests, faultsUntried, doubts } = attempt.report;
  const doubtful = weakTests || faultsUntried || doubts || disputed || uncompared || has('skipped');
  // Faults are planted for the tests that vouch for the code, which may be the ones that came with it.
  const verdict =
    !state.suite && !has('test strength')
      ? 'untested'
      : doubtful
        ? 'unconfirmed'
        : state.revisions.length > 0
          ? 'revised'
          : 'verified';
  return { verdict, evidence, attempt };
}

/** Why it stopped, what is wrong with the best attempt, and anything that could not be installed on the way. */
function explain(state: LoopState, attempt: Attempt | undefined, stopped?: string): string {
  const builds = state.attempts.filter(({ unavailable }) => unavailable).map(({ report }) => errorOf(report));
  return [...new Set([stopped, attempt && errorOf(attempt.report), ...builds.slice(-2)])].filter(Boolean).join('\n');
}

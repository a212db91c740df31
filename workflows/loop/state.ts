// The loop's state is one plain value. Nothing here talks to Temporal.
import type { Diagnosis, Probe } from '../../common/contracts/check.js';
import type { DebugReport } from '../../common/contracts/debug.js';
import type { Environment } from '../../common/contracts/execution.js';
import type { Action, Revision } from '../../common/contracts/outcome.js';

export interface Code {
  source: string;
  explanation: string;
  /** Why there is no source, when the model gave none. */
  problem?: string;
  /** What the author asked for, beyond what the source imports. */
  packages?: string[];
  systemPackages?: string[];
}

export interface Suite {
  source: string;
  packages: string[];
  /** Why there is no source, when the model gave none. */
  problem?: string;
  /** The user wrote it, so it never changes. */
  locked?: boolean;
}

export interface Attempt {
  number: number;
  action: Action;
  diagnosis?: Diagnosis;
  code: Code;
  /** The same for code that differs only in comments and layout. */
  fingerprint: string;
  tests: string;
  packages: string[];
  systemPackages: string[];
  /** The packages that could not be installed. */
  unavailable?: string[];
  environment?: Environment;
  report: DebugReport;
  basedOn?: number;
  /** What this repair broke, if it was rolled back for it. */
  broke?: string[];
  /** The number of an earlier attempt with the same code. */
  repeats?: number;
}

export interface LoopState {
  attempts: Attempt[];
  /** The index of the attempt that the next one builds on. */
  current: number;
  /** Absent when tests are skipped. */
  suite?: Suite;
  /** Tests that have had their one review. */
  reviewed: string[];
  /** Those that their review found to be right. */
  upheld: string[];
  revisions: Revision[];
  /** A suite that showed nothing has been written again. */
  strengthened: boolean;
  /** A script that found nothing in the sample has gone back to the model. */
  lookedAgain?: boolean;
  /** Repairs in a row that made no progress. */
  stalled: number;
  /** Packages that a diagnosis added, and ones that it replaced. */
  added: string[];
  excluded: string[];
  systemPackages: string[];
}

export const START: LoopState = {
  attempts: [],
  current: -1,
  reviewed: [],
  upheld: [],
  revisions: [],
  strengthened: false,
  stalled: 0,
  added: [],
  excluded: [],
  systemPackages: [],
};

export function currentOf(state: LoopState): Attempt {
  const attempt = state.attempts[state.current];
  if (!attempt) throw new Error('The loop has no attempt yet.');
  return attempt;
}

/** Makes an earlier attempt the one to build on. */
export function focus(state: LoopState, attempt: Attempt | undefined): LoopState {
  return attempt ? { ...state, current: state.attempts.indexOf(attempt) } : state;
}

export function iterationOf(state: LoopState): number {
  return state.attempts.at(-1)?.number ?? 0;
}

export function passed(attempt: Attempt): boolean {
  return attempt.report.failures.length === 0;
}

/** The user's own checks, and honest use of the input, outrank generated tests. */
function outranks({ kind }: Probe): boolean {
  return kind === 'user_test' || kind === 'example' || kind === 'pasted';
}

/** Positive when `a` did better than `b`. */
export function compare(a: Attempt, b: Attempt): number {
  const measures = [
    (attempt: Attempt): number => Number(passed(attempt)),
    (attempt: Attempt): number =>
      attempt.report.passing.filter((probe) => outranks(probe) && probe.kind !== 'pasted').length,
    (attempt: Attempt): number => attempt.report.passing.length,
    (attempt: Attempt): number => Number(attempt.code.source !== ''),
  ];
  return measures.map((measure) => measure(a) - measure(b)).find((difference) => difference !== 0) ?? 0;
}

/** The earliest of the attempts that did best. */
export function bestOf(attempts: Attempt[]): Attempt | undefined {
  return attempts.reduce<Attempt | undefined>(
    (best, next) => (best && compare(next, best) <= 0 ? best : next),
    undefined,
  );
}

/** What passed in `before` and no longer does, unless `after` mends something that outranks it all. */
function regressions(before: Attempt, after: Attempt): string[] {
  const passes = (probe: Probe): boolean => after.report.passing.some(({ id }) => id === probe.id);
  const lost = before.report.passing.filter((probe) => probe.kind !== 'static' && !passes(probe));
  const mended = before.report.failures.some((failure) => outranks(failure) && passes(failure));
  return passed(after) || (mended && !lost.some(outranks)) ? [] : lost.map(({ id }) => id);
}

/** Adds an attempt. A repair that broke something stays in the record, but the loop does not build on it. */
export function record(state: LoopState, attempt: Attempt): LoopState {
  const base = state.attempts[state.current];
  const fresh = attempt.action === 'draft' || attempt.action === 'fresh draft';
  const entry: Attempt = { ...attempt, ...(base && !fresh && { basedOn: state.current }) };
  const next = { ...state, attempts: [...state.attempts, entry], current: state.attempts.length };
  if (!base || attempt.action !== 'repair') return { ...next, stalled: fresh ? 0 : state.stalled };

  entry.repeats = state.attempts.find(({ fingerprint }) => fingerprint === attempt.fingerprint)?.number;
  const broke = regressions(base, attempt);
  if (broke.length > 0 || attempt.code.problem || attempt.report.refusal) {
    entry.broke = broke;
    return { ...next, current: state.current, stalled: state.stalled + 1 };
  }
  return { ...next, stalled: compare(attempt, base) > 0 ? 0 : state.stalled + 1 };
}

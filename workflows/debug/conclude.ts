// What a run may claim, as pure functions of what it found.
import type { FinishDebugInput } from '../../activities/debug/finish-debug.js';
import type { Regression } from '../../activities/debug/prove-fix.js';
import { headline } from '../../common/contracts/check.js';
import type { DebugVerdict } from '../../common/contracts/debug.js';
import type { Evidence } from '../../common/contracts/task.js';
import { count } from '../../common/text.js';
import { errorOf } from '../loop/history.js';
import { type Attempt, type LoopState, passed } from '../loop/state.js';
import { baselineOf, type DebugContext } from './context.js';

/** The changed script that passed, if there is one. */
export function fixOf({ loop: { state }, prepared }: DebugContext): Attempt | undefined {
  const current = state.attempts[state.current];
  return current && passed(current) && current.code.source !== prepared.source ? current : undefined;
}

export function isImportError(error: string | undefined): boolean {
  return /ImportError|ModuleNotFoundError|No module named/.test(error ?? '');
}

/** Whether an attempt raised the exception that the user reported, if they named one. */
export function showsReported({ prepared: { reported } }: DebugContext, { report }: Attempt): boolean {
  return !reported || report.failures.some(({ message, withheld }) => (withheld ?? message).includes(reported));
}

function fixInWords(attempt: Attempt, base: Attempt): string {
  if (attempt.action === 'repair') return attempt.diagnosis?.fix || 'Edited the script.';
  if (attempt.action !== 'rebuild') return 'Corrected the generated tests.';
  const had = [...base.packages, ...base.systemPackages];
  return `Installed ${[...attempt.packages, ...attempt.systemPackages].filter((name) => !had.includes(name)).join(', ')}.`;
}

function roundsOf({ attempts }: LoopState): FinishDebugInput['rounds'] {
  return attempts.flatMap((attempt) => {
    const base = attempts[attempt.basedOn ?? -1];
    if (!base) return [];
    return {
      error: errorOf(base.report) ?? '',
      rootCause: attempt.diagnosis?.rootCause ?? '',
      fix: fixInWords(attempt, base),
      from: base.code.source,
      to: attempt.code.source || base.code.source,
      passed: passed(attempt),
      summary: attempt.report.refusal ?? headline(attempt.report),
      rolledBack: attempt.broke !== undefined,
    };
  });
}

/** The causes that were found on the way to `attempt`, or else the first line of the failure. */
function rootCauseOf({ attempts }: LoopState, attempt: Attempt): string {
  const causes: string[] = [];
  for (let step: Attempt | undefined = attempt; step; step = attempts[step.basedOn ?? -1]) {
    if (step.diagnosis?.rootCause && step.diagnosis.category !== 'test_error') causes.unshift(step.diagnosis.rootCause);
  }
  const latest = attempts.findLast(({ diagnosis }) => diagnosis?.rootCause)?.diagnosis?.rootCause;
  const [failure] = attempts[0]?.report.failures ?? [];
  return [...new Set(causes)].join(' ') || latest || ((failure?.withheld ?? failure?.message)?.split('\n')[0] ?? '');
}

function judge(
  context: DebugContext,
  current: Attempt | undefined,
  proven: boolean,
  stopped?: string,
): [DebugVerdict, string] {
  const { input, loop, withoutPackages, unsearched } = context;
  const { attempts } = loop.state;
  if (!current) return ['not_reproduced', 'The script could not be tried.'];
  if (!passed(current)) return ['not_fixed', 'The failure was reproduced, but no fix passed. Nothing was changed.'];
  // Generated tests may have been corrected since they failed.
  if (fixOf(context) && !proven && baselineOf(context)?.report.failures.every(({ kind }) => kind === 'test'))
    return ['not_reproduced', 'Only generated tests failed, and they did not hold. Nothing was changed.'];
  if (fixOf(context)) return ['fixed', `The failure was reproduced, and fixed in ${count(current.number, 'round')}.`];

  const { obstacle, passing } = current.report;
  const hint = passing.some(({ kind }) => kind !== 'run')
    ? ''
    : ' To look further, give tests or the expected behaviour.';
  const needs = `The script needs no edit, only ${[...current.packages, ...current.systemPackages].join(', ')} installed.${hint}`;
  if (attempts.some(({ action }) => action === 'rebuild')) return ['needs_packages', needs];
  if (stopped || unsearched) return ['not_reproduced', 'Nothing failed, but the search for a failure did not finish.'];
  if (withoutPackages && isImportError(input.error)) return ['needs_packages', needs];
  if (obstacle && (input.error || passing.length === 0))
    return ['not_reproduced', `No failure could be reproduced. ${obstacle}`];
  if (input.error)
    return ['not_reproduced', 'The error did not occur here. Give the arguments, files or --package that cause it.'];
  if (withoutPackages) return ['needs_packages', needs];
  return ['no_failure', `No failure was found, and nothing was changed.${hint}`];
}

function caveats(context: DebugContext, verdict: DebugVerdict, stopped?: string): Evidence[] {
  const { attempts, revisions } = context.loop.state;
  const other = verdict === 'fixed' && !attempts.some((attempt) => showsReported(context, attempt));
  const notes = [
    ...revisions.map(({ test, change, reason }) => ['revision', `The generated ${test} was ${change}: ${reason}`]),
    other && [
      'reproduction',
      `The reported ${context.prepared.reported} did not occur. The fix is for another failure.`,
    ],
    verdict === 'fixed' && stopped && ['completion', stopped],
  ];
  return notes.flatMap((note) => (note ? { check: note[0] ?? '', status: 'warning', detail: note[1] ?? '' } : []));
}

export function conclude(
  context: DebugContext,
  regression?: Regression,
  stopped?: string,
): Omit<FinishDebugInput, 'usage'> {
  const { state } = context.loop;
  const current = state.attempts[state.current];
  const [verdict, summary] = judge(context, current, regression?.test !== undefined, stopped);
  const success = verdict !== 'not_fixed' && verdict !== 'not_reproduced';
  const first = state.attempts[0] && errorOf(state.attempts[0].report);
  const failure =
    verdict === 'needs_packages' ? (first ?? context.withoutPackages) : verdict.endsWith('fixed') ? first : undefined;
  const refusal = state.attempts.at(-1)?.report.refusal;
  return {
    success,
    verdict,
    summary,
    reproduced: failure !== undefined,
    failure,
    rootCause: current && failure ? rootCauseOf(state, current) || summary : '',
    fixed: verdict === 'fixed' ? current?.code.source : undefined,
    rounds: roundsOf(state),
    packages: current?.packages ?? [],
    systemPackages: current?.systemPackages ?? [],
    regressionTest: regression?.test,
    evidence: [
      ...(current?.report.evidence ?? []),
      ...(regression?.evidence ?? []),
      ...context.warnings,
      ...caveats(context, verdict, stopped),
    ],
    error: success ? undefined : [summary, stopped, refusal].filter(Boolean).join('\n'),
  };
}

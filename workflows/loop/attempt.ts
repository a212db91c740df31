// One attempt: packages → environment → check.

import type { Activities } from '../../activities/index.js';
import { type CheckReport, type Diagnosis, headline, stoppedBy } from '../../common/contracts/check.js';
import type { Action } from '../../common/contracts/outcome.js';
import { work } from '../activities.js';
import { StopError } from '../ledger.js';
import { attemptDetails } from './attempt-details.js';
import { errorOf } from './history.js';
import type { Build, Loop } from './loop.js';
import { type Attempt, type Code, currentOf, iterationOf, type LoopState, record, type Suite } from './state.js';

export interface Origin {
  action: Action;
  diagnosis?: Diagnosis;
  /** Which of several drafts this is, from 1. */
  candidate?: number;
}

export function labelOf(loop: Loop, what: string, candidate?: number): string {
  if (loop.script) return loop.state.attempts.length > 0 ? `round ${iterationOf(loop.state) + 1}: ${what}` : what;
  return `attempt ${iterationOf(loop.state) + 1}${candidate ? `, candidate ${candidate}` : ''}: ${what}`;
}

/** Why the next step is needed, for its label. */
export function reasonOf({ state, script }: Loop): string {
  const { number, report } = currentOf(state);
  const [result, last] = [headline(report), `${script ? 'round' : 'attempt'} ${number}`];
  if (report.failures.length === 0) return 'because it finds nothing in the sample';
  return result.endsWith(' tests failed') ? `because ${result} in ${last}` : `because ${last} ended with: ${result}`;
}

function unique(...lists: (string[] | undefined)[]): string[] {
  return [...new Set(lists.flatMap((list) => list ?? []))].sort();
}

/** Builds an environment, once for each set of packages in a run. */
export function build(loop: Loop, packages: string[], systemPackages: string[]): Promise<Build> {
  const key = JSON.stringify([packages, systemPackages]);
  const building =
    loop.builds.get(key) ??
    loop.journal.step(
      `environment (${[...packages, ...systemPackages].join(', ') || 'standard library'})`,
      (label) => work(label).environment({ job: loop.assignment.job, packages, systemPackages }),
      (built) => (built.status === 'failed' ? { status: 'failed', detail: built.message.split('\n')[0] } : {}),
    );
  loop.builds.set(key, building);
  return building;
}

/** The user's `basePackages` are not the model's to mend. */
function refuseBadBase(loop: Loop, built: Build): void {
  const bare = (requirement: string): string =>
    /^[\w.-]*/.exec(requirement.toLowerCase())?.[0].replace(/[_.]/g, '-') ?? '';
  if (built.status !== 'failed') return;
  const wrong = loop.options.basePackages.find((name) => built.packages.map(bare).includes(bare(name)));
  if (wrong) throw new StopError(`basePackages names ${wrong}, which cannot be installed. ${built.message}`);
}

export async function checkCode(
  loop: Loop,
  label: string,
  checked: Omit<Parameters<Activities['check']>[0], 'assignment'>,
): Promise<CheckReport> {
  const subject = { assignment: loop.assignment, ...checked };
  for (let retry = 0; ; retry++) {
    const report = await loop.journal.step(
      retry ? `${label}, retry ${retry}` : label,
      (summary) => loop.script?.check(summary, subject) ?? work(summary).check(subject),
      (result) => ({ status: result.failures.length > 0 ? 'failed' : 'done', detail: headline(result) }),
    );
    if (report.failures.length > 0 && retry < loop.options.sandboxRetries) continue;
    if (report.failures.length > 0 || retry === 0) return report;
    const detail = `The check failed, then passed unchanged on retry ${retry}: the code or its tests are flaky.`;
    return { ...report, evidence: [...report.evidence, { check: 'retries', status: 'warning', detail }] };
  }
}

/** Checks `code`. Its environment is built while `pendingSuite` is still being written. */
export async function tryCode(
  loop: Loop,
  code: Code,
  origin: Origin,
  pendingSuite?: Promise<Suite | undefined>,
): Promise<Attempt> {
  const { state, options } = loop;
  const { action, diagnosis, candidate } = origin;
  const base = { number: iterationOf(state) + 1, action, diagnosis, code };
  if (code.problem) {
    const report = stoppedBy({ kind: 'reply', id: 'reply', message: code.problem });
    return { ...base, fingerprint: '', tests: '', packages: [], systemPackages: [], report };
  }

  const { fingerprint, ...found } = await work(labelOf(loop, 'find the packages', candidate)).packages({
    job: loop.assignment.job,
    source: code.source,
  });
  const unwanted = [...state.excluded, ...(loop.script?.ownPackages ?? [])];
  const wanted = (names: string[]): string[] => names.filter((name) => !unwanted.includes(name));
  const own = unique(options.basePackages, wanted(unique(found.packages, code.packages, state.added)));
  const systemPackages = unique(state.systemPackages, code.systemPackages);
  const [forCode, suite] = await Promise.all([build(loop, own, systemPackages), pendingSuite ?? state.suite]);
  refuseBadBase(loop, forCode);
  const attempt = { ...base, fingerprint, tests: suite?.source ?? '', packages: own, systemPackages };
  if (forCode.status === 'failed') {
    const report = stoppedBy({ kind: 'environment', id: 'environment', message: forCode.message });
    return { ...attempt, unavailable: forCode.packages, report };
  }

  const built = await build(loop, unique(own, wanted(suite?.packages ?? [])), systemPackages);
  if (built.status === 'failed' || suite?.problem) {
    const message =
      built.status === 'failed' ? `The tests import what cannot be installed. ${built.message}` : `${suite?.problem}`;
    return { ...attempt, report: stoppedBy({ kind: 'suite', id: 'suite', message }) };
  }
  const { environment } = built;
  const same = state.attempts.find(
    (earlier) =>
      earlier.code.source === code.source &&
      earlier.tests === attempt.tests &&
      earlier.environment?.image === environment.image,
  );
  const report =
    same?.report ??
    (await checkCode(loop, labelOf(loop, 'check', candidate), {
      source: code.source,
      tests: suite?.source,
      environment,
    }));
  return { ...attempt, environment, report };
}

/** Makes `state` the loop's state, and shows its current attempt. */
export function advance(loop: Loop, state: LoopState): void {
  for (const made of state.attempts.slice(loop.state.attempts.length)) {
    const { report } = made;
    loop.journal.addAttempt(attemptDetails(made, loop.state.attempts[loop.state.current], Boolean(loop.script)));
    loop.journal.say('sandbox', 'check', errorOf(report) ?? headline(report));
  }
  loop.state = state;
  const { code, report } = currentOf(state);
  loop.journal.update({
    code: code.source,
    iteration: iterationOf(state),
    error: errorOf(report),
    output: report.output,
  });
}

/** Checks `code` and records the attempt. */
export async function attempt(loop: Loop, code: Code, origin: Origin): Promise<void> {
  const tried = await tryCode(loop, code, origin);
  advance(loop, record(loop.state, tried));
}

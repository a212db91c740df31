import type { Evidence } from '../../common/contracts/task.js';
import { work } from '../activities.js';
import { advance, tryCode } from '../loop/attempt.js';
import type { Loop } from '../loop/loop.js';
import {
  type Attempt,
  bestOf,
  currentOf,
  focus,
  iterationOf,
  type LoopState,
  passed,
  record,
  type Suite,
} from '../loop/state.js';
import { draft, writeTests } from '../loop/writers.js';

/** The first attempt: one or more drafts, side by side with their blind tests. `given` is the first of them. */
export async function firstDrafts(loop: Loop, given?: string): Promise<void> {
  const { candidates, skipTests } = loop.options;
  let suite: Suite | undefined;
  const writing = skipTests ? Promise.resolve(undefined) : writeTests(loop).then((written) => (suite = written));
  const finished: Attempt[] = [];
  const drafts = Array.from({ length: candidates }, async (_, index) => {
    const candidate = candidates > 1 ? index + 1 : undefined;
    const code = given !== undefined && index === 0 ? { source: given, explanation: '' } : await draft(loop, candidate);
    finished[index] = await tryCode(loop, code, { action: 'draft', candidate }, writing);
  });
  try {
    await Promise.all([writing, ...drafts]);
  } finally {
    // When the budget runs out, the drafts that were checked in time still count.
    const state = finished.reduce(record, { ...loop.state, suite });
    const strong = state.attempts.find(
      (attempt) => passed(attempt) && !attempt.report.weakTests && !attempt.report.doubts,
    );
    if (finished.length > 0) advance(loop, focus(state, strong ?? bestOf(state.attempts)));
  }
}

/** Whether nothing but the generated tests, which may be wrong, stands against an attempt. */
function onlyTestsObject({ report }: Attempt): boolean {
  return report.failures.every(({ kind }) => kind === 'test' || kind === 'suite' || kind === 'collection');
}

/** The failing attempts whose code was written afresh. Copies of one program count once. */
function witnessesAmong(latest: Attempt[], { attempts }: LoopState): Attempt[] {
  const fresh = attempts.filter(({ action }) => action === 'draft' || action === 'fresh draft');
  const found = latest.filter(
    (attempt) =>
      !passed(attempt) && onlyTestsObject(attempt) && fresh.some(({ code }) => code.source === attempt.code.source),
  );
  return [...new Map(found.map((attempt) => [attempt.fingerprint, attempt])).values()];
}

/** When the suite has changed, the other candidates get their turn at the new one. */
async function recheckCandidates(loop: Loop): Promise<void> {
  const { attempts } = loop.state;
  const current = currentOf(loop.state);
  const latest = attempts.filter(({ tests }) => tests === current.tests);
  const { action } = latest[0] ?? current;
  const stale = [...attempts.entries()].filter(
    ([, attempt]) =>
      attempt.action === 'draft' &&
      onlyTestsObject(attempt) &&
      !latest.some(({ code }) => code.source === attempt.code.source),
  );
  const again = await Promise.all(
    stale.map(async ([index, { code }]) => ({
      ...(await tryCode(loop, code, { action, candidate: index + 1 })),
      number: iterationOf(loop.state),
      basedOn: index,
    })),
  );
  advance(loop, { ...loop.state, attempts: [...attempts, ...again] });
}

/** With several candidates: moves to the passing draft that most agree with, and says whether any disputes it. */
export async function seekAgreement(loop: Loop): Promise<Evidence[]> {
  if (loop.options.candidates === 1) return [];
  await recheckCandidates(loop);
  const { state, assignment, journal } = loop;
  const tests = state.suite?.source;
  const latest = state.attempts.filter((attempt) => attempt.tests === (tests ?? ''));
  // Among equals the first is chosen, so those in which the tests catch faults come first.
  const passing = latest
    .filter(passed)
    .sort((a, b) => Number(a.report.weakTests ?? 0) - Number(b.report.weakTests ?? 0));
  const drafts = (attempts: Attempt[]) =>
    attempts.flatMap(({ code, environment, report }) =>
      environment ? [{ source: code.source, environment, outputs: report.outputs }] : [],
    );
  const [first, ...rest] = drafts(passing);
  if (!first) return [];
  const witnesses = drafts(witnessesAmong(latest, state));
  const { chosen, evidence } = await journal.step(
    'compare the drafts on further inputs',
    (label) => work(label).compareDrafts({ assignment, tests, drafts: [first, ...rest], witnesses }),
    (result) => ({ detail: result.evidence.detail.slice(0, 200) }),
  );
  advance(loop, focus(state, passing[chosen]));
  return [evidence];
}

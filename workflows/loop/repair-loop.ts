// check → diagnose → fix, until an attempt passes.
import type { Diagnosis } from '../../common/contracts/check.js';
import type { Revision } from '../../common/contracts/outcome.js';
import { model, work } from '../activities.js';
import { StopError } from '../ledger.js';
import { attempt, labelOf, reasonOf } from './attempt.js';
import { nextMove, remedy, reviewable } from './decide.js';
import type { Loop } from './loop.js';
import { secondLook } from './second-look.js';
import { currentOf, passed } from './state.js';
import { draft, repair, situationOf, writeTests } from './writers.js';

/** Returns when the current attempt has passed, and throws `Stop` when none will. */
export async function repairLoop(loop: Loop, lastIteration: number): Promise<void> {
  for (;;) {
    const move = nextMove(loop.state, lastIteration);
    if (move.kind === 'accept') return;
    if (move.kind === 'give up') throw new StopError(move.reason);
    if (move.kind === 'new tests') await newTests(loop, move.why);
    else if (move.kind === 'fresh draft' && !loop.script)
      await attempt(withoutUnavailable(loop), await draft(loop), { action: 'fresh draft' });
    else if (move.kind === 'second look') await secondLook(loop);
    else if (move.kind === 'repair') await repairCode(loop);
    else await treat(loop, await diagnose(loop));
  }
}

async function diagnose(loop: Loop): Promise<Diagnosis> {
  const { assignment, ledger, journal } = loop;
  const { diagnosis } = await ledger.spend('diagnose', (maxTokens) =>
    journal.step(
      labelOf(loop, `find the cause, ${reasonOf(loop)}`),
      (label) => model(label).diagnose({ assignment, maxTokens, situation: situationOf(loop) }),
      (result) => ({ detail: `${result.diagnosis.category}. ${result.diagnosis.rootCause.slice(0, 200)}` }),
    ),
  );
  journal.say('assistant', 'diagnose', `${diagnosis.category}: ${diagnosis.rootCause}\n${diagnosis.fix}`);
  if (diagnosis.category === 'impossible')
    throw new StopError(`The model says that the job cannot be done: ${diagnosis.rootCause}`);
  return diagnosis;
}

async function treat(loop: Loop, diagnosis: Diagnosis): Promise<void> {
  const action = remedy(loop.state, diagnosis);
  if (action === 'rebuild') return rebuild(loop, diagnosis);
  if (action === 'new tests') return replaceUnloadable(loop, diagnosis);
  if (action === 'test review' && (await reviewTests(loop))) {
    return attempt(loop, currentOf(loop.state).code, { action, diagnosis });
  }
  // A diagnosis that blamed a test has no fix for the code.
  return repairCode(loop, diagnosis.category === 'test_error' ? undefined : diagnosis);
}

async function repairCode(loop: Loop, diagnosis?: Diagnosis): Promise<void> {
  const code = await repair(loop, diagnosis);
  await attempt(withoutUnavailable(loop), code, { action: 'repair', diagnosis });
}

/** New code gets a chance without the additions that just failed to install. */
function withoutUnavailable(loop: Loop): Loop {
  if (currentOf(loop.state).unavailable) loop.state = { ...loop.state, added: [], excluded: [], systemPackages: [] };
  return loop;
}

async function rebuild(loop: Loop, diagnosis: Diagnosis): Promise<void> {
  const { state } = loop;
  const { code, unavailable = [] } = currentOf(state);
  loop.state = {
    ...state,
    added: [...state.added, ...diagnosis.packages],
    excluded: [...state.excluded, ...unavailable],
    systemPackages: [
      ...state.systemPackages.filter((name) => !unavailable.includes(name)),
      ...diagnosis.systemPackages,
    ],
  };
  await attempt(loop, code, { action: 'rebuild', diagnosis });
}

async function newTests(loop: Loop, why: string, diagnosis?: Diagnosis): Promise<void> {
  const before = currentOf(loop.state);
  const suite = await (loop.script?.writeTests(why) ?? writeTests(loop, why));
  loop.state = {
    ...loop.state,
    suite,
    reviewed: [],
    upheld: [],
    strengthened: loop.state.strengthened || passed(before),
  };
  await attempt(loop, before.code, { action: 'new tests', diagnosis });
}

/** The lost suite held expectations, so its replacement counts as a revision. */
function replaceUnloadable(loop: Loop, diagnosis: Diagnosis): Promise<void> {
  const revision: Revision = {
    test: 'all tests',
    change: 'changed',
    reason: 'The file failed to load, and was written again blind.',
  };
  loop.state = { ...loop.state, revisions: [...loop.state.revisions, revision] };
  const why =
    'The last file failed while pytest loaded it. Import only what the interface lists, and call nothing at module level.';
  return newTests(loop, why, diagnosis);
}

/** Reviews each failing test on its own, and says whether any of them changed. */
export async function reviewTests(loop: Loop): Promise<boolean> {
  const { assignment, ledger, journal, state } = loop;
  const names = reviewable(state);
  const tests = state.suite?.source ?? '';
  const answers = await Promise.all(
    names.map((name) =>
      ledger.spend('review', (maxTokens) =>
        journal.step(
          labelOf(loop, `review ${name}`),
          (label) => model(label).review({ assignment, maxTokens, tests, name }),
          ({ review }) => ({ detail: `${review.decision}. ${review.reason.slice(0, 200)}` }),
        ),
      ),
    ),
  );
  const reviews = answers.map(({ review }) => review);
  for (const { name, decision, reason } of reviews)
    journal.say('assistant', 'review', `${name}: ${decision}. ${reason}`);
  // A test that got no decision has not had its review, and may be put up again.
  const decided = reviews.filter(({ decision }) => decision !== 'undecided').map(({ name }) => name);
  const upheld = reviews.filter(({ decision }) => decision === 'uphold').map(({ name }) => name);
  loop.state = { ...state, reviewed: [...state.reviewed, ...decided], upheld: [...state.upheld, ...upheld] };
  if (upheld.length === decided.length) return false;

  const { suite, revisions } = await work(labelOf(loop, 'apply the reviews')).revise({ tests, reviews });
  loop.state = { ...loop.state, suite, revisions: [...state.revisions, ...revisions] };
  return revisions.length > 0;
}

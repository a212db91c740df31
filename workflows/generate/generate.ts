import type { Profiled } from '../../activities/generate/profile.js';
import type { Outcome } from '../../common/contracts/outcome.js';
import { type Request, refinement, requestSchema } from '../../common/contracts/request.js';
import type { Evidence } from '../../common/contracts/task.js';
import { work } from '../activities.js';
import { accept } from '../boundary.js';
import { Journal } from '../journal.js';
import { Ledger, Stop } from '../ledger.js';
import { attempt } from '../loop/attempt.js';
import { historyOf } from '../loop/history.js';
import type { Loop } from '../loop/loop.js';
import { mend } from '../loop/repair-loop.js';
import { currentOf, iterationOf, START } from '../loop/state.js';
import { firstDrafts, seekAgreement } from './candidates.js';
import { Inbox } from './inbox.js';
import { type Office, type Planned, plan, profile } from './planning.js';
import { judge } from './verdict.js';

/** How far the work has come, kept up to date so that a run that is cut short can still report. */
interface Standing {
  planned?: Planned;
  loop?: Loop;
  agreement: Evidence[];
  approved: boolean;
}

/** profile → plan → code beside tests → check → diagnose → fix, until a task passes. */
export async function generate(input: unknown): Promise<Outcome> {
  const request = accept(requestSchema, input, 'request');
  const { options } = request;
  const journal = new Journal(options.name);
  const office = { journal, ledger: new Ledger(options.budget), inbox: new Inbox(journal, options.answerTimeout) };
  journal.say('user', 'request', request.prompt);

  const profiled = await profile(journal, request);
  const outcome = profiled.cached ?? (await produce(office, request, profiled));
  journal.update({
    code: outcome.solution.source,
    iteration: outcome.attempts,
    error: outcome.error,
    output: outcome.output,
  });
  journal.list(outcome.verdict, outcome.attempts, profiled.searchable);
  return outcome;
}

async function produce(office: Office, request: Request, profiled: Profiled): Promise<Outcome> {
  const { journal, ledger } = office;
  journal.list('running', 0, profiled.searchable);
  const standing: Standing = { agreement: [], approved: !request.options.interactive };
  const stopped = await ledger.within(() => develop(office, standing, request, profiled));

  const { planned, loop, agreement, approved } = standing;
  const state = loop?.state ?? START;
  const { attempt: shown, ...judgement } = judge(state, agreement, stopped);
  const unapproved = !approved && judgement.verdict !== 'failed';
  return work(`finish: ${unapproved ? 'not approved' : judgement.verdict}`).finish({
    job: planned?.assignment.job ?? profiled.job,
    plan: planned?.assignment.plan,
    contracts: planned?.contracts,
    ...judgement,
    ...(unapproved && { verdict: 'failed', error: stopped }),
    evidence: [...judgement.evidence, ...(planned?.evidence ?? [])],
    shown,
    revisions: state.revisions,
    attempts: iterationOf(state),
    history: historyOf(state),
    messages: journal.state.messages,
    usage: ledger.usage,
    complete: stopped === undefined,
  });
}

async function develop(office: Office, standing: Standing, request: Request, profiled: Profiled): Promise<void> {
  const { journal, ledger, inbox } = office;
  const { options } = request;
  const planned = await plan(office, request, profiled);
  const loop: Loop = { assignment: planned.assignment, options, journal, ledger, builds: new Map(), state: START };
  Object.assign(standing, { planned, loop, agreement: [] });

  await firstDrafts(loop);
  await mend(loop, options.maxIterations);
  standing.agreement = await seekAgreement(loop);

  while (!standing.approved) {
    const { code, tests } = currentOf(loop.state);
    const { verdict, evidence } = judge(loop.state, standing.agreement);
    const answer = await inbox.ask({ kind: 'approval', source: code.source, tests, verdict, evidence });
    if (!answer) throw new Stop(`Nobody approved the task within ${options.answerTimeout} seconds (answerTimeout).`);
    if ('reject' in answer) {
      journal.say('user', 'reject', answer.reject);
      const changed = refinement(planned.request, { source: code.source, tests, change: answer.reject });
      return develop(office, standing, changed, await profile(journal, changed));
    }
    if ('tests' in answer) {
      standing.agreement = [];
      await adoptTests(loop, answer.tests);
      standing.agreement = await seekAgreement(loop);
    } else standing.approved = true;
  }
}

/** The user's edit replaces the generated suite, and never changes. */
async function adoptTests(loop: Loop, tests: string): Promise<void> {
  loop.journal.say('user', 'tests', tests);
  const { suite } = await work('read the edited tests').revise({ tests, reviews: [] });
  const lastIteration = iterationOf(loop.state) + loop.options.maxIterations;
  loop.state = { ...loop.state, suite: { ...suite, locked: true }, revisions: [], stalled: 0 };
  await attempt(loop, currentOf(loop.state).code, { action: 'edited tests' });
  await mend(loop, lastIteration);
}

import type { Profiled } from '../../activities/generate/profile.js';
import type { Outcome } from '../../common/contracts/outcome.js';
import { hasItsTests, type Request, refinement, requestSchema } from '../../common/contracts/request.js';
import type { Evidence } from '../../common/contracts/task.js';
import { work } from '../activities.js';
import { accept } from '../boundary.js';
import { Journal } from '../journal.js';
import { Ledger, StopError } from '../ledger.js';
import { attempt } from '../loop/attempt.js';
import { historyOf } from '../loop/history.js';
import type { Loop } from '../loop/loop.js';
import { repairLoop } from '../loop/repair-loop.js';
import { currentOf, iterationOf, START } from '../loop/state.js';
import { firstDrafts, seekAgreement } from './candidates.js';
import { Inbox } from './inbox.js';
import { authorship, settles, stopWithoutModel, withoutPlan } from './own-code.js';
import { type Planned, type PlanningContext, plan, profile } from './planning.js';
import { judge } from './verdict.js';

/** How far the work has come, kept up to date so that a run that is cut short can still report. */
interface GenerateState {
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
  const context = { journal, ledger: new Ledger(options.budget), inbox: new Inbox(journal, options.answerTimeout) };
  journal.say('user', 'request', request.prompt);

  const profiled = await profile(journal, request);
  const outcome = profiled.cached ?? (await produce(context, request, profiled));
  journal.update({
    code: outcome.solution.source,
    iteration: outcome.attempts,
    error: outcome.error,
    output: outcome.output,
  });
  journal.list(outcome.verdict, outcome.attempts, profiled.searchable);
  return outcome;
}

async function produce(context: PlanningContext, request: Request, profiled: Profiled): Promise<Outcome> {
  const { journal, ledger } = context;
  journal.list('running', 0, profiled.searchable);
  const reached: GenerateState = { agreement: [], approved: !request.options.interactive };
  const stopped = await ledger.within(() => develop(context, reached, request, profiled));

  const { planned, loop, agreement, approved } = reached;
  const state = loop?.state ?? START;
  const { attempt: shown, ...judgement } = judge(state, agreement, stopped);
  const unapproved = !approved && judgement.verdict !== 'failed';
  return work(`finish: ${unapproved ? 'not approved' : judgement.verdict}`).finish({
    job: planned?.assignment.job ?? profiled.job,
    plan: planned?.assignment.plan,
    trial: planned?.assignment.trial,
    contracts: planned?.contracts,
    ...judgement,
    ...(unapproved && { verdict: 'failed', error: stopped }),
    evidence: [...judgement.evidence, ...authorship(request, shown?.code.source), ...(planned?.evidence ?? [])],
    shown,
    revisions: state.revisions,
    attempts: iterationOf(state),
    history: historyOf(state),
    messages: journal.state.messages,
    usage: ledger.usage,
    complete: stopped === undefined,
  });
}

async function develop(
  context: PlanningContext,
  reached: GenerateState,
  request: Request,
  profiled: Profiled,
): Promise<void> {
  const { journal, ledger, inbox } = context;
  const { options } = request;
  const begin = (planned: Planned): { planned: Planned; loop: Loop } => {
    const loop: Loop = { assignment: planned.assignment, options, journal, ledger, builds: new Map(), state: START };
    return Object.assign(reached, { planned, loop, agreement: [] });
  };
  const alone = hasItsTests(request) ? begin(await withoutPlan(request, profiled)) : undefined;
  const settled = alone && (await settles(alone.loop, request)) ? alone : undefined;
  const { planned, loop } = settled ?? begin(await plan(context, request, profiled).catch(alone && stopWithoutModel));
  if (!settled) {
    await firstDrafts(loop, request.code);
    await repairLoop(loop, options.maxIterations);
    reached.agreement = await seekAgreement(loop);
  }

  while (!reached.approved) {
    const { code, tests, report } = currentOf(loop.state);
    const { verdict, evidence } = judge(loop.state, reached.agreement);
    const answer = await inbox.ask({
      kind: 'approval',
      ...{ source: code.source, tests, verdict, evidence },
      outputs: request.outputs,
      sampleOutputs: report.outputs,
      assumptions: planned.assignment.plan.assumptions,
      earlierSource: request.refines?.source ?? request.code,
    });
    if (!answer)
      throw new StopError(`Nobody approved the task within ${options.answerTimeout} seconds (answerTimeout).`);
    if ('reject' in answer) {
      journal.say('user', 'reject', answer.reject);
      const changed = refinement(planned.request, { source: code.source, tests, change: answer.reject });
      return develop(context, reached, changed, await profile(journal, changed));
    }
    if ('tests' in answer) {
      reached.agreement = [];
      await adoptTests(loop, answer.tests);
      reached.agreement = await seekAgreement(loop);
    } else reached.approved = true;
  }
}

/** The user's edit replaces the generated suite, and never changes. */
async function adoptTests(loop: Loop, tests: string): Promise<void> {
  loop.journal.say('user', 'tests', tests);
  const { suite } = await work('read the edited tests').revise({ tests, reviews: [] });
  const lastIteration = iterationOf(loop.state) + loop.options.maxIterations;
  loop.state = { ...loop.state, suite: { ...suite, locked: true }, revisions: [], stalled: 0 };
  await attempt(loop, currentOf(loop.state).code, { action: 'edited tests' });
  await repairLoop(loop, lastIteration);
}

// profile → plan, with the constraints beside it.

import type { Profiled } from '../../activities/generate/profile.js';
import type { ModelActivities } from '../../activities/index.js';
import type { Assignment } from '../../activities/loop/assignment.js';
import type { Request } from '../../common/contracts/request.js';
import type { TableContract } from '../../common/contracts/tables.js';
import type { Evidence } from '../../common/contracts/task.js';
import type { Ref } from '../../common/contracts/values.js';
import { model, work } from '../activities.js';
import type { Journal } from '../journal.js';
import { type Ledger, StopError } from '../ledger.js';
import type { Inbox } from './inbox.js';

const MAX_QUESTIONS = 3;

export interface PlanningContext {
  journal: Journal;
  ledger: Ledger;
  inbox: Inbox;
}

export interface Planned {
  /** The request, with the user's answers added to its prompt. */
  request: Request;
  assignment: Assignment;
  /** The samples' contracts with the constraints in them, when there are any. */
  contracts?: Record<string, TableContract>;
  evidence: Evidence[];
}

export function profile(journal: Journal, request: Request): Promise<Profiled> {
  return journal.step(
    'profile the samples',
    (label) => work(label).profile(request),
    ({ summary }) => ({ detail: summary }),
  );
}

export async function plan(
  context: PlanningContext,
  request: Request,
  profiled: Profiled,
  questionsLeft = MAX_QUESTIONS,
): Promise<Planned> {
  const { journal, ledger, inbox } = context;
  const { job } = profiled;
  const mayAsk = request.options.interactive && questionsLeft > 0;
  const constrain = (job: Ref): ReturnType<ModelActivities['constraints']> | undefined =>
    request.constraints.length > 0 && profiled.hasTables && !request.saved
      ? ledger.spend('constraints', (maxTokens) =>
          journal.step('turn constraints into column checks', (label) => model(label).constraints({ job, maxTokens })),
        )
      : undefined;
  const [planned, beside] = await Promise.all([
    ledger.spend('plan', (maxTokens) => journal.step('plan', (label) => model(label).plan({ job, maxTokens, mayAsk }))),
    constrain(job),
  ]);
  // A sample that is read in another way has other columns.
  const constrained = planned.inputs ? await constrain(planned.assignment.job) : beside;
  const { assignment, status, reason } = planned;
  journal.say(
    'assistant',
    'plan',
    status === 'ready' ? `${assignment.plan.description}\n${assignment.plan.approach}` : reason,
  );
  if (status === 'impossible') throw new StopError(`The model says that the job cannot be done: ${reason}`);
  if (status === 'ready') {
    return {
      request: { ...request, inputs: planned.inputs ?? request.inputs },
      assignment,
      contracts: constrained?.contracts,
      evidence: [...planned.evidence, ...(constrained?.evidence ?? [])],
    };
  }

  const answer = await inbox.ask({ kind: 'question', question: reason });
  if (!answer || !('text' in answer)) return plan(context, request, profiled, 0);
  journal.say('user', 'answer', answer.text);
  const clarified = {
    ...request,
    prompt: `${request.prompt}\n\nQuestion: ${reason}\nThe user's answer: ${answer.text}`,
  };
  return plan(context, clarified, await profile(journal, clarified), questionsLeft - 1);
}

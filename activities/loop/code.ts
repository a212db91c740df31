// The steps that write solution.py.
import { z } from 'zod';
import type { Diagnosis } from '../../common/contracts/check.js';
import type { TokenUsage } from '../../common/contracts/usage.js';
import { clip } from '../../common/text.js';
import { askForJson, askForPython } from '../../lib/model/ask.js';
import type { Dependencies } from '../dependencies.js';
import { describeDeadEnd, describeSituation, errorWords } from '../prompts/situation.js';
import { codePrompt, reflectPrompt, repairPrompt } from '../prompts/steps.js';
import { consult, type Question } from './ask-model.js';
import type { Call, Situation } from './assignment.js';
import { type Job, loadJob } from './task-spec.js';

export interface Written {
  code: { source: string; explanation: string; problem?: string };
  usage: TokenUsage;
}

async function write(dependencies: Dependencies, job: Job, question: Question): Promise<Written> {
  const answer = await consult(dependencies, job, question, askForPython);
  const code =
    answer.status === 'ok'
      ? { source: answer.value, explanation: clip(answer.prose, 2000) }
      : { source: '', explanation: '', problem: `The model gave no usable code: ${answer.reason}` };
  return { code, usage: answer.usage };
}

export async function code(
  dependencies: Dependencies,
  input: Call & { earlier?: Situation; candidate?: number },
): Promise<Written> {
  const { assignment, maxTokens, earlier, candidate } = input;
  const job = await loadJob(dependencies.store, assignment.job);
  return write(dependencies, job, {
    step: 'code',
    maxTokens,
    error: earlier && errorWords(earlier),
    text: (share) =>
      codePrompt(assignment.plan, job.request.refines, earlier ? describeDeadEnd(earlier, share) : '', candidate),
  });
}

export async function repair(
  dependencies: Dependencies,
  input: Call & { situation: Situation; diagnosis?: Diagnosis; reflection?: string },
): Promise<Written> {
  const { assignment, maxTokens, situation, diagnosis, reflection } = input;
  const job = await loadJob(dependencies.store, assignment.job);
  return write(dependencies, job, {
    step: 'repair',
    maxTokens,
    error: errorWords(situation),
    text: (share) =>
      repairPrompt(assignment.plan, describeSituation(situation, share, job.script), {
        diagnosis,
        reflection,
        script: job.script,
      }),
  });
}

export async function reflect(
  dependencies: Dependencies,
  { assignment, maxTokens, situation }: Call & { situation: Situation },
): Promise<{ reflection: string; usage: TokenUsage }> {
  const job = await loadJob(dependencies.store, assignment.job);
  const question: Question = {
    step: 'reflect',
    maxTokens,
    text: (share) => reflectPrompt(describeSituation(situation, share, job.script)),
  };
  const answer = await consult(dependencies, job, question, (model, asked, signal) =>
    askForJson(model, asked, z.object({ reflection: z.string() }), signal),
  );
  return { reflection: answer.status === 'ok' ? clip(answer.value.reflection, 2000) : '', usage: answer.usage };
}

import type { TokenUsage } from '../../common/contracts/usage.js';
import { clip } from '../../common/text.js';
import { askForPython } from '../../lib/model/index.js';
import type { Dependencies } from '../dependencies.js';
import { describeDeadEnd, errorWords } from '../prompts/situation.js';
import { codePrompt } from '../prompts/steps.js';
import { askModel, type Question } from './ask-model.js';
import type { Call, Situation } from './assignment.js';
import { loadSpec, type TaskSpec } from './task-spec.js';

export interface Written {
  code: { source: string; explanation: string; problem?: string };
  usage: TokenUsage;
}

export async function writeSolution(dependencies: Dependencies, spec: TaskSpec, question: Question): Promise<Written> {
  const answer = await askModel(dependencies, spec, question, askForPython);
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
  const spec = await loadSpec(dependencies.store, assignment.job);
  return writeSolution(dependencies, spec, {
    step: 'code',
    maxTokens,
    error: earlier && errorWords(earlier),
    text: (share) =>
      codePrompt(assignment.plan, spec.request.refines, earlier ? describeDeadEnd(earlier, share) : '', candidate),
  });
}

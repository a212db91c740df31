import { z } from 'zod';
import type { TokenUsage } from '../../common/contracts/usage.js';
import { clip } from '../../common/text.js';
import type { Dependencies } from '../dependencies.js';
import { describeSituation } from '../prompts/situation.js';
import { reflectPrompt } from '../prompts/steps.js';
import { asJson, askModel, type Question } from './ask-model.js';
import type { Call, Situation } from './assignment.js';
import { loadSpec } from './task-spec.js';

export async function reflect(
  dependencies: Dependencies,
  { assignment, maxTokens, situation }: Call & { situation: Situation },
): Promise<{ reflection: string; usage: TokenUsage }> {
  const spec = await loadSpec(dependencies.store, assignment.job);
  const question: Question = {
    step: 'reflect',
    maxTokens,
    text: (share) => reflectPrompt(describeSituation(situation, share, spec.script)),
  };
  const answer = await askModel(dependencies, spec, question, asJson(z.object({ reflection: z.string() })));
  return { reflection: answer.status === 'ok' ? clip(answer.value.reflection, 2000) : '', usage: answer.usage };
}

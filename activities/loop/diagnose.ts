import { z } from 'zod';
import type { Diagnosis } from '../../common/contracts/check.js';
import type { TokenUsage } from '../../common/contracts/usage.js';
import { clip } from '../../common/text.js';
import type { Dependencies } from '../dependencies.js';
import { describeSituation, errorWords } from '../prompts/situation.js';
import { diagnosePrompt } from '../prompts/steps.js';
import { asJson, askModel, type Question } from './ask-model.js';
import type { Call, Situation } from './assignment.js';
import { loadSpec } from './task-spec.js';

// The cause comes before the category, so that the model reasons before it decides.
const replySchema = z.object({
  rootCause: z.string(),
  category: z.enum(['logic', 'environment', 'test_error', 'impossible']),
  fix: z.string(),
  packages: z.array(z.string()),
  systemPackages: z.array(z.string()),
});

/** When the reply is unusable, the code is the likeliest culprit. */
const UNKNOWN: Diagnosis = { category: 'logic', rootCause: '', fix: '', packages: [], systemPackages: [] };

export async function diagnose(
  dependencies: Dependencies,
  { assignment, maxTokens, situation }: Call & { situation: Situation },
): Promise<{ diagnosis: Diagnosis; usage: TokenUsage }> {
  const spec = await loadSpec(dependencies.store, assignment.job);
  const question: Question = {
    step: 'diagnose',
    maxTokens,
    error: errorWords(situation),
    text: (share) => diagnosePrompt(assignment.plan, describeSituation(situation, share, spec.script)),
  };
  const answer = await askModel(dependencies, spec, question, asJson(replySchema));
  // A diagnosis with no cause is a guess, and must not end the run.
  const usable = answer.status === 'ok' && (answer.value.category !== 'impossible' || answer.value.rootCause.trim());
  const found = usable ? answer.value : UNKNOWN;
  return {
    diagnosis: { ...found, rootCause: clip(found.rootCause, 1500), fix: clip(found.fix, 1500) },
    usage: answer.usage,
  };
}

// The only way in which a generated test changes.
import { z } from 'zod';
import type { TokenUsage } from '../../common/contracts/usage.js';
import { clip } from '../../common/text.js';
import { testWithContext } from '../../lib/analysis/index.js';
import type { Dependencies } from '../dependencies.js';
import { reviewPrompt } from '../prompts/steps.js';
import { asJson, askModel } from './ask-model.js';
import type { Call } from './assignment.js';
import { loadSpec } from './task-spec.js';

const replySchema = z.object({
  reason: z.string(),
  decision: z.enum(['uphold', 'revise', 'drop']),
  replacement: z.string(),
});
type Reply = z.infer<typeof replySchema>;
/** `undecided`: the model refused, or gave no usable answer. That says nothing of the test. */
export type Review = Omit<Reply, 'decision'> & { name: string; decision: Reply['decision'] | 'undecided' };

/** The reviewer gets the request and one test. This step is given neither the code nor what it returned. */
export async function review(
  dependencies: Dependencies,
  { assignment, maxTokens, tests, name }: Call & { tests: string; name: string },
): Promise<{ review: Review; usage: TokenUsage }> {
  const spec = await loadSpec(dependencies.store, assignment.job);
  const test = await testWithContext(dependencies.settings, tests, name);
  const question = { step: 'review', maxTokens, text: () => reviewPrompt(assignment.plan, name, test) };
  const answer = await askModel(dependencies, spec, question, asJson(replySchema));
  const found =
    answer.status === 'ok' ? answer.value : { decision: 'undecided' as const, reason: answer.reason, replacement: '' };
  return { review: { ...found, name, reason: clip(found.reason, 1000) }, usage: answer.usage };
}

import type { Diagnosis } from '../../common/contracts/check.js';
import type { Dependencies } from '../dependencies.js';
import { describeSituation, errorWords } from '../prompts/situation.js';
import { repairPrompt } from '../prompts/steps.js';
import type { Call, Situation } from './assignment.js';
import { type Written, writeSolution } from './code.js';
import { loadSpec } from './task-spec.js';

export async function repair(
  dependencies: Dependencies,
  input: Call & { situation: Situation; diagnosis?: Diagnosis; reflection?: string },
): Promise<Written> {
  const { assignment, maxTokens, situation, diagnosis, reflection } = input;
  const spec = await loadSpec(dependencies.store, assignment.job);
  return writeSolution(dependencies, spec, {
    step: 'repair',
    maxTokens,
    error: errorWords(situation),
    text: (share) =>
      repairPrompt(assignment.plan, describeSituation(situation, share, spec.script), {
        diagnosis,
        reflection,
        script: spec.script,
      }),
  });
}

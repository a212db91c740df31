import type { Environment, Step, StepResult } from '../../../common/contracts/execution.js';
import type { Fields, Values } from '../../../common/contracts/values.js';
import { hashOf } from '../../../common/hash.js';
import type { Dependencies } from '../../dependencies.js';
import { preloadOf } from '../../loop/packages.js';
import { runSteps, type Setup } from '../../run-steps.js';

/** For all the further runs in one sandbox. */
const SECONDS = 60;

export interface Draft {
  source: string;
  environment: Environment;
  /** What it returned for the samples. */
  outputs?: Values;
}

/** One input that all drafts were given. */
export interface Trial {
  /** Such as `min_price = 7` or `clamp(3, 1, 2)`. */
  label: string;
  /** By draft. One that raised, ran out of time or returned None has no answer. */
  answers: (Values | undefined)[];
}

export interface Trials {
  /** The types of an answer's values. */
  fields: Fields;
  trials: Trial[];
}

/** Runs each step with each draft as solution.py, in one sandbox for each environment. Gives results by step, then draft. */
export async function runDrafts(
  dependencies: Dependencies,
  setup: Pick<Setup, 'options' | 'signature' | 'files'>,
  drafts: Draft[],
  steps: Step[],
): Promise<(StepResult | undefined)[][]> {
  const results: Record<string, StepResult | undefined> = {};
  for (const [key, environment] of new Map(drafts.map(({ environment }) => [hashOf(environment), environment]))) {
    const here = [...drafts.entries()].filter(([, draft]) => hashOf(draft.environment) === key);
    const modules = await Promise.all(here.map(([, { source }]) => preloadOf(dependencies.settings, source)));
    // Input by input, so that when time runs out all drafts have had the same ones.
    const named = steps.flatMap((step, at) =>
      here.map(([index, { source }]) => [
        `${at} ${index}`,
        { ...step, files: { 'solution.py': source }, onlyIfPassed: true },
      ]),
    );
    const whole = { ...setup, environment, preload: [...new Set(modules.flat())], optionalSeconds: SECONDS };
    Object.assign(results, await runSteps(dependencies, whole, Object.fromEntries(named), key));
  }
  return steps.map((_, at) => drafts.map((_, index) => results[`${at} ${index}`]));
}

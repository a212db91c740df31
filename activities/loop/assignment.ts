// What the workflow hands to the steps of the loop.
import type { Failure, Probe } from '../../common/contracts/check.js';
import type { Plan } from '../../common/contracts/outcome.js';
import type { Ref, Values } from '../../common/contracts/values.js';

export interface Assignment {
  /** The `TaskSpec` in the store. */
  job: Ref;
  plan: Plan;
  /** A value for each input that has no sample, for the real run. */
  trial: Values;
}

/** The input of a step that calls the model. */
export interface Call {
  assignment: Assignment;
  /** What is left of the budget. */
  maxTokens?: number;
}

/** Where a failing attempt stands. */
export interface Situation {
  source: string;
  tests: string;
  packages: string[];
  failures: Failure[];
  passing: Probe[];
  advice: string[];
  /** When nothing failed: what the script did not find in the sample. */
  doubts?: string[];
  /** Tests that a review found to be right. */
  upheld: string[];
  tried: string[];
}

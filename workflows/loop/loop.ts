import type { Activities } from '../../activities/index.js';
import type { Assignment } from '../../activities/loop/assignment.js';
import type { Subject } from '../../activities/loop/check/check.js';
import type { Options } from '../../common/contracts/options.js';
import type { Journal } from '../journal.js';
import type { Ledger } from '../ledger.js';
import type { Attempt, LoopState, Suite } from './state.js';

/** What differs when the loop mends a user's script, which it never drafts afresh. */
export interface UserScript {
  /** The names that the user's own modules would have as packages. They are never installed. */
  ownPackages: string[];
  check(label: string, subject: Subject): Promise<Attempt['report']>;
  writeTests(why: string): Promise<Suite>;
}

/** What the steps of one loop share. Only `state` changes, so a run that is cut short still has its attempts. */
export interface Loop {
  readonly assignment: Assignment;
  readonly options: Options;
  readonly journal: Journal;
  readonly ledger: Ledger;
  /** The environments that this run has asked for, by their packages. */
  readonly builds: Map<string, Promise<Build>>;
  readonly script?: UserScript;
  state: LoopState;
}

export type Build = Awaited<ReturnType<Activities['environment']>>;

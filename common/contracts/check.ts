import type { Evidence } from './task.js';
import type { Values } from './values.js';

/**
 * - `reply`: the model gave no usable code.
 * - `environment`: the packages could not be installed.
 * - `import`: an import does not resolve, or fails.
 * - `static`: a definite error that needs no run to see.
 * - `suite`: the generated tests are unusable whatever the code: they do not parse, or none ran.
 * - `collection`: a test file failed while it was loaded.
 * - `test`, `user_test`, `example`: one of them failed.
 * - `run`: the script failed on the samples, or left an output missing or mistyped.
 * - `pasted`: the outputs do not come from the input.
 */
export type FailureKind =
  | 'reply'
  | 'environment'
  | 'import'
  | 'static'
  | 'suite'
  | 'collection'
  | 'test'
  | 'user_test'
  | 'example'
  | 'run'
  | 'pasted';

/** One thing that a check tries: a test, an example, the run on the samples. */
export interface Probe {
  kind: FailureKind;
  id: string;
}

export interface Failure extends Probe {
  message: string;
  trace?: string;
  /** With `privacy`: what really happened. It may hold cell values, so no prompt may use it. */
  withheld?: string;
}

export interface CheckReport {
  /** Empty when the check passed. */
  failures: Failure[];
  passing: Probe[];
  evidence: Evidence[];
  /** Doubtful findings of static analysis. */
  advice: string[];
  /** The tests passed, but show nothing about the code. */
  weakTests?: boolean;
  /** No planted fault could be tried, so nothing shows what the tests are worth. */
  faultsUntried?: boolean;
  /** The check passed, but the script finds nothing in the sample. The model may read these, with privacy too. */
  doubts?: string[];
  /** What the script returned for the samples. */
  outputs?: Values;
  /** The test results, and what the script printed. */
  output: string;
  exitCode: number;
}

/** The report of a check that ended before anything ran. */
export function stoppedBy(...failures: Failure[]): CheckReport {
  const evidence = failures.map(({ kind, message }): Evidence => ({ check: kind, status: 'failed', detail: message }));
  return {
    failures,
    passing: [],
    evidence,
    advice: [],
    output: failures.map((f) => f.message).join('\n'),
    exitCode: 1,
  };
}

/** One line for a timeline, such as `1 of 7 tests failed`. */
export function headline({ failures, passing, doubts }: CheckReport): string {
  const tests = (probes: Probe[]): number =>
    probes.filter(({ kind }) => kind === 'test' || kind === 'user_test').length;
  const [failed, passed] = [tests(failures), tests(passing)];
  if (failed > 0) return `${failed} of ${failed + passed} tests failed`;
  if (failures[0]) return (failures[0].message.split('\n')[0] ?? '').slice(0, 100);
  const all = passed > 0 ? `${passed} of ${passed} tests passed` : 'passed';
  return doubts ? `${all}, but the script finds nothing in the sample` : all;
}

export interface Diagnosis {
  category: 'logic' | 'environment' | 'test_error' | 'impossible';
  rootCause: string;
  /** The smallest change that would mend it. */
  fix: string;
  packages: string[];
  systemPackages: string[];
}

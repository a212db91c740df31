// What environments and sandboxed runs look like from outside a worker.
import { z } from 'zod';
import { refSchema, type Value, type Values } from './values.js';

/** All that any worker needs to build an environment again. */
export const environmentSchema = z.object({
  /** A `requirements.txt` in the store, with every version and hash pinned. */
  lock: refSchema,
  systemPackages: z.array(z.string()),
  /** The version that the lock was resolved for, such as `3.11`. */
  pythonVersion: z.string(),
  /** What the sandbox built: an image by digest, or the name of a local environment. */
  image: z.string().optional(),
});
export type Environment = z.infer<typeof environmentSchema>;

export type Limit = 'time' | 'memory' | 'processes' | 'disk' | 'log';

export interface TestCase {
  /** pytest's node id, such as `test_solution.py::test_total[empty]`. */
  id: string;
  outcome: 'passed' | 'failed' | 'error' | 'skipped';
  /** The assertion with its expected and actual values, or the exception. */
  message?: string;
  /** The traceback, with local variables. */
  trace?: string;
}

export interface TestReport {
  cases: TestCase[];
  /** Why a test file could not be loaded. */
  collectionError?: string;
}

/** An exception that ended a script. */
export interface Crash {
  /** Its class, such as `KeyError`. */
  type: string;
  message: string;
  /** The frames in the task's own files, outermost first. */
  frames: { file: string; line: number }[];
  /** The traceback, with the local variables of those frames. */
  trace: string;
}

/** A step's inputs, by name. A `localPath` is a file or folder on the worker that need not be in the store. */
export type Inputs = Record<string, Value | { localPath: string; name: string }>;

export interface ScriptStep {
  kind: 'script';
  inputs: Inputs;
  /** Default: `solution.py`. */
  script?: string;
  /** More arguments, passed as they are. */
  args?: string[];
  /** File inputs to pass as paths that do not exist. */
  missing?: string[];
}

export interface PytestStep {
  kind: 'pytest';
  paths: string[];
  /** The defaults of the `run_solution` and `samples` fixtures. */
  inputs: Inputs;
  /** Inputs that have no sample here. A test that relies on one is skipped. */
  lacking?: string[];
  stopAtFirstFailure?: boolean;
  /** Seconds after which one test fails, and the next starts. */
  testTimeout?: number;
  /** The node ids of the tests to run. Default: all. */
  select?: string[];
}

export interface CommandStep {
  kind: 'command';
  argv: string[];
  inputs: Inputs;
}

/** One process in a sandbox, with fresh state and limits of its own. */
export type Step = (ScriptStep | PytestStep | CommandStep | { kind: 'import'; module: string }) & {
  /** Seconds. Default: the `timeout` option. */
  timeout?: number;
  /** Task files that differ in this step, such as a mutant. */
  files?: Record<string, string>;
  /** Return the text files that the working folder holds afterwards. */
  keepFiles?: boolean;
  /** Skip this step unless every earlier step without this flag exited with 0. */
  onlyIfPassed?: boolean;
};

export interface StepResult {
  /** The step did not run, or was cut short because the optional steps ran out of time. */
  skipped?: true;
  /** 0 only if the step ran to its end within its limits. 128 + n after signal n, and -1 when skipped. */
  exitCode: number;
  limit?: Limit;
  /** The start and the end of what it printed. */
  stdout: string;
  stderr: string;
  seconds: number;
  crash?: Crash;
  tests?: TestReport;
  /** Of a script that exited with 0: the outputs that could be read. */
  outputs?: Values;
  /** Set only when there are some. */
  outputProblems?: string[];
  files?: Record<string, string>;
}

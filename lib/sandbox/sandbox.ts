import type { Environment, Limit } from '../../common/contracts/execution.js';
import type { SandboxOptions } from '../../common/contracts/options.js';
import type { Finding } from '../../common/finding.js';
import type { Variables } from '../../common/settings.js';

/** The activity that a build or a run belongs to. */
export interface Work {
  /** The same in every attempt of one piece of work, and unlike any other: a backend names its Job after it. */
  id: string;
  /** Aborts on cancellation and on worker shutdown. */
  signal: AbortSignal;
  /** Once `signal` has aborted: true if the work is no longer wanted, false if another worker will take it over. */
  abandoned(): boolean;
  /** The variables that the values of `secrets` come from, on backends that have no secrets of their own. */
  variables: Variables;
}

export interface BuildSpec {
  /** The text of a hash-pinned `requirements.txt`. */
  lock: string;
  systemPackages: string[];
  pythonVersion: string;
  options: SandboxOptions;
}

/** A build fails when the packages are at fault, which the model may mend. Any other fault is thrown. */
export type BuildOutcome =
  { status: 'ready'; image: string } | { status: 'failed'; message: string; packages?: string[] };

export interface RunSpec {
  /** From `build`, on this worker. `python` on its PATH has the locked packages. */
  image: NonNullable<Environment['image']>;
  /** Runs as process 1, with no standard input. */
  command: string[];
  /** A local folder that the command sees, read-only, as `/var/inputs`. */
  inputs: string;
  /** A local folder that the command sees, read-only, as `/var/task`. */
  task: string;
  /**
   * An empty local folder that ends up with what the command left in `/var/results`, which is untrusted.
   * `/var/outputs` and `/tmp` are writable too, start empty and are thrown away.
   */
  results: string;
  /** Seconds after which the backend ends the command, whatever it is doing. */
  deadline: number;
  /** Only for a backend with `liveFolders`: the deadline counts from when this resolves. Its rejection ends the command. */
  waitsFor?: Promise<void>;
  /** Of these, `resources`, `envVars`, `secrets` and `blockNetwork` apply. */
  options: SandboxOptions;
}

export interface RunOutcome {
  exitCode: number;
  /** Set when the backend itself ended the command. */
  limit?: Limit;
  /** The end of what the command printed. */
  log: string;
}

/** Where untrusted code runs. A passing fault is a `TransientError`, and a final one an `AutoCoderError`. */
export interface Sandbox {
  readonly kind: 'bubblewrap' | 'docker' | 'kubernetes';
  /** Whether a running command sees files that are added to its `inputs` and `task`. */
  readonly liveFolders?: boolean;
  /** The Python version, such as `3.11`, that environments get under these options. */
  pythonVersion(options: SandboxOptions): Promise<string>;
  /** Quick when the environment exists, and safe to call from many processes at once. */
  build(spec: BuildSpec, work: Work): Promise<BuildOutcome>;
  run(spec: RunSpec, work: Work): Promise<RunOutcome>;
  /** For `autocoder doctor`. */
  examine(): Promise<Finding[]>;
}

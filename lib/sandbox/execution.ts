import type { Environment, Inputs, Step } from '../../common/contracts/execution.js';
import type { SandboxOptions } from '../../common/contracts/options.js';
import type { Ref, Signature } from '../../common/contracts/values.js';
import type { Settings } from '../../common/settings.js';
import type { Store } from '../store/index.js';
import type { Sandbox } from './sandbox.js';

export interface Services {
  store: Store;
  sandbox: Sandbox;
  settings: Settings;
}

export interface Execution {
  environment: Environment;
  options: SandboxOptions;
  signature: Signature;
  /** `solution.py`, test files and sibling modules, by relative path. */
  files: Record<string, string>;
  /** More files for the working folder, of any content, by relative path. `files` are written over them. */
  folder?: Record<string, Ref>;
  /** The folder inside the working folder that steps start in. Their `script` and `paths` do not depend on it. */
  cwd?: string;
  /** Third-party modules to import once, before the first step. */
  preload: string[];
  steps: Step[];
  /** The inputs of the only step, while they are still being read. The sandbox starts meanwhile, where it can. */
  lateInputs?: Promise<Inputs>;
  /** Seconds for all the `onlyIfPassed` steps together. Those that do not fit are skipped. */
  optionalSeconds?: number;
  /** Runs of solution.py share one process. One that fails there is run again alone. */
  sharedProcess?: boolean;
}

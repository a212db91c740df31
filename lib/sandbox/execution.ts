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
  steps: (Step & {
    /**
     * In place of `inputs`, while they are still being read. The sandbox starts meanwhile, where it can, and the step's
     * seconds include its wait. With `null` the step is skipped, and a rejection ends the sandbox.
     */
    lateInputs?: Promise<Inputs | null>;
  })[];
  /** Seconds for all the `onlyIfPassed` steps together. Those that do not fit are skipped. */
  optionalSeconds?: number;
  /** Runs of solution.py share one process. One that fails there is run again alone. */
  sharedProcess?: boolean;
}

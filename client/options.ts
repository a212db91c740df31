import { basename, resolve } from 'node:path';
import { type Options, optionsSchema, type SandboxOptions, sandboxOptionsSchema } from '../common/contracts/options.js';
import { namedModel } from '../common/model-variables.js';
import { validate } from '../common/validate.js';

/** A number of seconds, or text such as `'90s'` or `'10m'`. */
export type Duration = number | string;

/** How generated code runs. */
export interface RunOptions {
  /** @default 'auto': the worker's choice; locally bubblewrap, or Docker where that cannot run */
  sandbox?: 'auto' | 'bubblewrap' | 'docker' | 'kubernetes';
  /** Limits for one run. @default { cpu: 1, memory: '1Gi', disk: '2Gi', processes: 256 } */
  resources?: { cpu?: number | string; memory?: number | string; disk?: number | string; processes?: number };
  /** Where Docker and Kubernetes keep images, and the Python in them. @default the worker's settings */
  image?: { registry?: string; registrySecret?: string; pythonVersion?: string };
  /** How often a failed check or run is repeated unchanged. Faults of the infrastructure are retried anyway. @default 0 */
  sandboxRetries?: number;
  /** For one run of the script, or one test. @default 120 */
  timeout?: Duration;
  /** Variables for the script. They are stored with the run and the task, so put no secret here. @default {} */
  envVars?: Record<string, string>;
  /** Names of variables whose values reach the script, and nothing else. @default [] */
  secrets?: readonly string[];
  /** @default true */
  blockNetwork?: boolean;
  /** Packages that may be built from source, which runs their build scripts outside the sandbox. @default [] */
  allowSourceBuilds?: readonly string[];
}

export interface AutoCoderOptions extends RunOptions {
  /** Names the task in listings and in the Web UI. @default 'task' */
  name?: string;
  /** A model of the endpoint, or `anthropic/<model>`. @default the variable AUTOCODER_MODEL, or the provider's default */
  model?: string;
  /** Added to the built-in system prompt. @default none */
  systemPrompt?: string;
  /** The variable that holds the key. @default 'OPENAI_API_KEY' */
  apiKeyEnv?: string;
  /** The endpoint. @default the variable OPENAI_BASE_URL, or OpenAI */
  apiBase?: string;
  /** Sent with every request, such as `{ temperature: 0 }`. @default {} */
  modelParams?: Record<string, unknown>;
  /** Who writes the code: one call, or an agent with tools. @default 'pipeline' */
  backend?: 'pipeline' | 'agent' | 'claude';
  /** Attempts before giving up, the first draft included. @default 10 */
  maxIterations?: number;
  /** Model turns of the agent. @default 50 */
  agentMaxTurns?: number;
  /** Write no tests. The script still runs on the samples, and the verdict is `untested`. @default false */
  skipTests?: boolean;
  /** Reflect on each failure before repairing it, for one more call. @default false */
  reflect?: boolean;
  /** Independent first drafts. @default 1 */
  candidates?: number;
  /** Caps for one run. `dollars` needs `prices`, in dollars for a million tokens. @default none */
  budget?: { tokens?: number; dollars?: number; prices?: { input: number; output: number }; time?: Duration };
  /** Rows of each sample that the model may see. @default 100 */
  maxSampleRows?: number;
  /** Show the model column names, types and made-up rows, and no cell value. @default false */
  privacy?: boolean;
  /** Let the model ask questions, and wait for approval of the task. @default false */
  interactive?: boolean;
  /** How long an interactive run waits for each answer. @default '1d' */
  answerTimeout?: Duration;
  /** Requirements that are always installed, such as `'pandas<3'`. @default [] */
  basePackages?: readonly string[];
  /** `override` generates again and replaces the cached result; `disable` neither reads nor writes it. @default 'auto' */
  cache?: 'auto' | 'override' | 'disable';
  /** Settings that take the place of environment variables, such as `AUTOCODER_HOME`. They stay in this process. @default {} */
  settings?: Record<string, string | undefined>;
}

/** Later options win, except where they are undefined. */
export function mergeOptions<T extends object>(...layers: T[]): T {
  return Object.fromEntries(layers.flatMap(Object.entries).filter(([, value]) => value !== undefined)) as T;
}

/** As `mergeOptions`, but a limit that is given leaves the other limits as they were. */
export function mergeRunOptions(...layers: RunOptions[]): RunOptions {
  return { ...mergeOptions(...layers), resources: mergeOptions(...layers.map(({ resources = {} }) => resources)) };
}

export function parseOptions({ settings, ...options }: AutoCoderOptions): Options {
  const { AUTOCODER_MODEL } = { ...process.env, ...settings };
  const model = namedModel(options, { AUTOCODER_MODEL });
  return validate(optionsSchema, { ...options, ...(model !== undefined && { model }) }, 'options');
}

/** The options that a run needs, out of any others. */
export function parseRunOptions(options: RunOptions): SandboxOptions {
  return validate(sandboxOptionsSchema, options, 'options');
}

/** Separates the options from the other fields of one object. */
export function splitOptions<T extends object>(
  mixed: T,
): { options: AutoCoderOptions; rest: Omit<T, keyof AutoCoderOptions> } {
  const isOption = ([key]: [string, unknown]): boolean => key === 'settings' || key in optionsSchema.shape;
  const entries = Object.entries(mixed);
  return {
    options: Object.fromEntries(entries.filter(isOption)),
    rest: Object.fromEntries(entries.filter((entry) => !isOption(entry))) as Omit<T, keyof AutoCoderOptions>,
  };
}

/** The name of a task or a run that was given none, from its folder or its script. */
export function nameOfPath(path: string): string | undefined {
  return /\w[\w .-]{0,63}/.exec(basename(resolve(path)))?.[0];
}

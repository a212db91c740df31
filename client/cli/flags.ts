// Flags that several commands share, and their meaning as options.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { isContent, parseScalar } from '../../common/contracts/scalars.js';
import type { Fields } from '../../common/contracts/values.js';
import { AutoCoderError } from '../../common/errors.js';
import { type AutoCoderOptions, mergeOptions, type RunOptions } from '../options.js';
import type { AnyValues } from '../types.js';
import { parseReadFlags } from './read-flags.js';

/** A flag that may be given many times. Its value is a list, or undefined when it is not given. */
export function repeatable(flags: string, description: string): Option {
  return new Option(flags, `${description} (repeatable)`).argParser((value: string, earlier: string[] = []) => [
    ...earlier,
    value,
  ]);
}

export function numeric(text: string): number {
  if (text.trim() === '' || !Number.isFinite(Number(text))) throw new InvalidArgumentError('Expected a number.');
  return Number(text);
}

/** Splits each `NAME=VALUE` of a flag. */
export function pairs(flag: string, given: string[] = []): Record<string, string> {
  const found = new Map<string, string>();
  for (const pair of given) {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
    if (name === undefined || value === undefined)
      throw new AutoCoderError('bad_input', `${flag} ${pair}: expected NAME=VALUE.`);
    if (found.has(name)) throw new AutoCoderError('bad_input', `${flag} names ${name} twice. Give each name once.`);
    found.set(name, value);
  }
  return Object.fromEntries(found);
}

/** The values of `--input NAME=VALUE` and `--read`, as a task takes them. */
export function inputValues(fields: Fields, flags: { input?: string[]; read: string[] }): AnyValues {
  const read = parseReadFlags(
    flags.read,
    Object.keys(fields).filter((name) => fields[name]?.type === 'file'),
  );
  const values = Object.entries(pairs('--input', flags.input)).map(([name, text]) => {
    const field = Object.hasOwn(fields, name) ? fields[name] : undefined;
    if (field && !isContent(field)) return [name, parseScalar(`Input "${name}"`, field, text)];
    return [name, read[name] ? { path: text, ...read[name] } : text];
  });
  return Object.fromEntries(values);
}

/** An object of the values that are set, or undefined when none is. */
function ifAny<T extends object>(values: T): T | undefined {
  const set = mergeOptions(values);
  return Object.keys(set).length > 0 ? set : undefined;
}

export interface SandboxFlags {
  sandbox?: RunOptions['sandbox'];
  timeout?: string;
  cpu?: string;
  memory?: string;
  disk?: string;
  processes?: number;
  pythonVersion?: string;
  sandboxRetries?: number;
  env?: string[];
  secret?: string[];
  allowNetwork?: boolean;
  allowSourceBuild?: string[];
}

export function addSandboxFlags(command: Command): Command {
  return command
    .optionsGroup('Sandbox:')
    .option('--sandbox <kind>', 'auto, bubblewrap, docker or kubernetes')
    .option('--timeout <time>', 'for one run of the script, such as 90s (default: 120s)')
    .option('--cpu <cores>', '(default: 1)')
    .option('--memory <size>', '(default: 1Gi)')
    .option('--disk <size>', '(default: 2Gi)')
    .option('--processes <n>', 'processes and threads at once (default: 256)', numeric)
    .option('--python-version <version>', 'such as 3.12')
    .option('--sandbox-retries <n>', 'repeat a failed run unchanged', numeric)
    .addOption(repeatable('--env <NAME=VALUE>', 'a variable for the script'))
    .addOption(repeatable('--secret <NAME>', 'a variable whose value only the script sees'))
    .option('--allow-network', 'let the script reach the network')
    .addOption(repeatable('--allow-source-build <package>', 'build it from source, outside the sandbox'))
    .optionsGroup('Options:');
}

export function sandboxOptions(flags: SandboxFlags): RunOptions {
  const { sandbox, timeout, cpu, memory, disk, processes, pythonVersion, sandboxRetries } = flags;
  return {
    sandbox,
    timeout,
    sandboxRetries,
    resources: ifAny({ cpu, memory, disk, processes }),
    image: ifAny({ pythonVersion }),
    envVars: flags.env && pairs('--env', flags.env),
    secrets: flags.secret,
    blockNetwork: flags.allowNetwork ? false : undefined,
    allowSourceBuilds: flags.allowSourceBuild,
  };
}

type Passed = 'model' | 'apiBase' | 'apiKeyEnv' | 'systemPrompt' | 'maxIterations' | 'reflect' | 'cache';
export interface ModelFlags extends Pick<AutoCoderOptions, Passed> {
  modelParam?: string[];
  package?: string[];
  budgetTokens?: number;
  budgetDollars?: number;
  budgetTime?: string;
  prices?: string;
}

export function addModelFlags(command: Command): Command {
  return command
    .optionsGroup('Model and loop:')
    .option(
      '--model <name>',
      'a model of the endpoint, or anthropic/<model> (default: AUTOCODER_MODEL, or a current one)',
    )
    .option('--api-base <url>', 'the endpoint (default: OPENAI_BASE_URL)')
    .option('--api-key-env <NAME>', 'the variable that holds the key (default: OPENAI_API_KEY)')
    .option('--system-prompt <text>', 'added to the built-in one')
    .addOption(repeatable('--model-param <NAME=JSON>', 'sent with every request'))
    .option('--max-iterations <n>', 'attempts before giving up', numeric)
    .option('--reflect', 'reflect on each failure before repairing it')
    .addOption(repeatable('--package <requirement>', 'always install it'))
    .option('--budget-tokens <n>', 'stop at this many tokens', numeric)
    .option('--budget-dollars <n>', 'stop at this cost; needs --prices', numeric)
    .option('--budget-time <time>', 'stop after this long, such as 10m')
    .option('--prices <INPUT,OUTPUT>', 'dollars for a million tokens')
    .option('--cache <mode>', 'auto, override or disable')
    .optionsGroup('Options:');
}

function jsonOrText(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

export function modelOptions(flags: ModelFlags): AutoCoderOptions {
  const { model, apiBase, apiKeyEnv, systemPrompt, maxIterations, reflect, cache } = flags;
  const [input = Number.NaN, output = Number.NaN] = flags.prices?.split(',').map(Number) ?? [];
  const params = Object.entries(pairs('--model-param', flags.modelParam)).map(([name, text]) => [
    name,
    jsonOrText(text),
  ]);
  return {
    ...{ model, apiBase, apiKeyEnv, systemPrompt, maxIterations, reflect, cache },
    modelParams: ifAny(Object.fromEntries(params)),
    basePackages: flags.package,
    budget: ifAny({
      tokens: flags.budgetTokens,
      dollars: flags.budgetDollars,
      time: flags.budgetTime,
      prices: flags.prices ? { input, output } : undefined,
    }),
  };
}

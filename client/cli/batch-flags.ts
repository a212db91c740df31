// The arguments and flags that `batch` and the `schedule` commands share, and their meaning as a batch.

import { type Command, InvalidArgumentError, Option } from 'commander';
import { TYPE_NAMES } from '../../common/contracts/values.js';
import { AutoCoderError } from '../../common/errors.js';
import { editWarnings } from '../../common/tasks.js';
import type { AutoCoder } from '../auto-coder.js';
import type { BatchRequest, PromptBatch, TaskBatch } from '../batch/types.js';
import { type AutoCoderOptions, mergeOptions } from '../options.js';
import { onAnomalyOption } from './anomalies.js';
import {
  addModelFlags,
  addSandboxFlags,
  inputValues,
  type ModelFlags,
  modelOptions,
  numeric,
  pairs,
  repeatable,
  type SandboxFlags,
  sandboxOptions,
} from './flags.js';
import { type JsonFlag, warn } from './output.js';
import { parseReadFlags, readOption } from './read-flags.js';
import { type RequestFlags, requestOf } from './request-flags.js';

type Passed = 'out' | 'maxGenerations' | 'concurrency' | 'chunkSize' | 'isolation' | 'name' | 'privacy' | 'candidates';
export interface BatchFlags extends RequestFlags, ModelFlags, SandboxFlags, JsonFlag, Pick<PromptBatch, Passed> {
  prompt?: string;
  combine?: string;
  key?: string[];
  notify?: string;
  onDrift?: 'set-aside' | 'regenerate';
  onAnomaly?: PromptBatch['onAnomaly'];
  onChange?: PromptBatch['onChange'];
}

const PROMPT_ONLY = ['output', 'schema', 'constraint', 'docs'] as const;

function once(output: string, earlier?: string): string {
  if (earlier) throw new InvalidArgumentError('Give one --combine at a time. The folder keeps each table up to date.');
  return output;
}

export function addBatchFlags(command: Command): Command {
  command
    .argument('<dir>', 'the saved task; left out with --prompt')
    .argument('[files...]', 'files, folders, globs or s3:// addresses')
    .requiredOption('--out <dir>', 'a folder or s3:// prefix for results.csv, results.jsonl and report.html');
  addRunFlags(command)
    .optionsGroup('Instead of a saved task:')
    .option('--prompt <text>', 'the job, in words; code is generated once for each set of columns')
    .addOption(repeatable('--output <NAME:TYPE>', `an output: ${TYPE_NAMES.join(', ')}`))
    .option('--schema <text>', 'what the data looks like')
    .addOption(repeatable('--constraint <text>', 'a rule that the data or the job must meet'))
    .addOption(repeatable('--docs <path or URL>', 'documentation to follow'));
  return addOptionFlags(command);
}

/** How the files are run, and what becomes of their results. */
export function addRunFlags(command: Command): Command {
  return command
    .addOption(repeatable('--input <NAME=VALUE>', 'an input to hold fixed; with --prompt, NAME:TYPE=VALUE'))
    .addOption(readOption())
    .addOption(new Option('--on-drift <action>', 'for changed columns').choices(['set-aside', 'regenerate']))
    .addOption(onAnomalyOption())
    .addOption(new Option('--on-change <action>', 'for new content under an old name').choices(['replace', 'keep']))
    .addOption(new Option('--combine <output>', 'gather this table from all files, as CSV and Parquet').argParser(once))
    .addOption(repeatable('--key <column>', "with --combine: of rows with the same key, the latest file's wins"))
    .option('--notify <URL or NAME>', 'post new problems to this address, or to the one in this variable')
    .option('--max-generations <n>', 'in one run (default: 5)', numeric)
    .option('--concurrency <n>', 'chunks at once (default: the cores)', numeric)
    .option('--chunk-size <n>', 'files in one sandbox (default: by the pace)', numeric)
    .addOption(
      new Option('--isolation <unit>', 'one process for each file, or for each chunk (default: file)').choices([
        'file',
        'chunk',
      ]),
    )
    .option('--name <name>', 'for listings and the report');
}

export function addOptionFlags(command: Command): Command {
  addModelFlags(command)
    .optionsGroup('Model and loop:')
    .option('--candidates <n>', 'independent first drafts', numeric)
    .option('--privacy', 'show the model no cell value');
  return addSandboxFlags(command);
}

/** The flags that mean the same with any task or prompt. One that was not given is undefined. */
export function controlsOf(flags: BatchFlags): Omit<TaskBatch, 'task' | 'files' | 'inputs'> {
  const { out, maxGenerations, concurrency, chunkSize, name, privacy, candidates } = flags;
  const onDrift = flags.onDrift === 'set-aside' ? 'setAside' : flags.onDrift;
  const options = mergeOptions<AutoCoderOptions>(modelOptions(flags), { name, privacy, candidates });
  return {
    ...options,
    out,
    onDrift,
    onAnomaly: flags.onAnomaly,
    onChange: flags.onChange,
    combine: flags.combine,
    key: flags.key,
    notify: flags.notify,
    maxGenerations,
    concurrency,
    chunkSize,
    isolation: flags.isolation,
  };
}

export async function batchOf(
  coder: AutoCoder,
  first: string,
  rest: string[],
  flags: BatchFlags,
): Promise<BatchRequest> {
  const { prompt } = flags;
  const shared = controlsOf(flags);
  if (prompt !== undefined) {
    const declared = (flags.input ?? []).filter((input) => /^[^=]*:file(=|$)/.test(input));
    const each = declared.find((input) => !input.includes('='))?.replace(/:file$/, '') ?? 'data';
    const read = parseReadFlags(flags.read, [
      ...new Set([each, ...declared.map((input) => input.replace(/:.*/s, ''))]),
    ]);
    const { samples = {}, outputs = {}, ...request } = await requestOf(prompt, { ...flags, read: [] });
    for (const [input, path] of Object.entries(samples))
      if (read[input]) samples[input] = { path: String(path), ...read[input] };
    const batch = { ...request, samples, outputs, files: [first, ...rest], read: read[each] };
    return { ...shared, ...mergeOptions(sandboxOptions(flags)), ...batch };
  }

  const stray = PROMPT_ONLY.find((flag) => flags[flag] !== undefined);
  if (stray) throw new AutoCoderError('bad_input', `--${stray} goes with --prompt. A saved task has its own.`);
  if (rest.length === 0)
    throw new AutoCoderError('bad_input', `Name the files after the task, as in: ${first} 'data/*.csv'`);
  const task = await coder.load(first, sandboxOptions(flags));
  for (const warning of editWarnings(task)) warn(warning);
  const fixed = pairs('--input', flags.input);
  const files = Object.keys(task.inputs).filter((input) => task.inputs[input]?.type === 'file');
  const read = parseReadFlags(flags.read, files)[files.find((input) => !(input in fixed)) ?? ''];
  return { ...shared, task, files: rest, inputs: inputValues(task.inputs, flags), read };
}

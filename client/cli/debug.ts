import { existsSync, statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { text } from 'node:stream/consumers';
import { Command } from 'commander';
import { checkWritable } from '../../common/disk.js';
import { AutoCoderError } from '../../common/errors.js';
import { writeAtomically } from '../../common/files.js';
import { ClientContext } from '../context.js';
import { type DebugResult, type DebugRun, startDebug } from '../debug/debug.js';
import { isFile } from '../debug/paths.js';
import { taskAround } from '../debug/saved-task.js';
import { type AutoCoderOptions, mergeOptions } from '../options.js';
import { describeDebug } from './describe-debug.js';
import {
  addModelFlags,
  addSandboxFlags,
  type ModelFlags,
  modelOptions,
  pairs,
  repeatable,
  type SandboxFlags,
  sandboxOptions,
} from './flags.js';
import { follow } from './follow.js';
import { type JsonFlag, print, quoted, tell } from './output.js';

interface Flags extends ModelFlags, SandboxFlags, JsonFlag, Pick<AutoCoderOptions, 'name' | 'privacy' | 'skipTests'> {
  tests?: string[];
  error?: string;
  expected?: string;
  input?: string[];
  stdin?: string;
  file?: string[];
  docs?: string[];
  write?: boolean;
  patch?: string;
  saveTest?: string;
}

async function readError(given: string | undefined): Promise<string | undefined> {
  if (given === '-') return text(process.stdin);
  return given && isFile(given) ? readFile(given, 'utf8') : given;
}

function checkTargets({ patch, saveTest }: Flags): void {
  if (saveTest && existsSync(saveTest))
    throw new AutoCoderError(
      'bad_input',
      `--save-test ${saveTest} exists. Tests are never overwritten: name a new file.`,
    );
  if (patch && existsSync(patch) && (statSync(patch).isDirectory() || patch.endsWith('.py')))
    throw new AutoCoderError('bad_input', `--patch ${patch} would overwrite your work. Name a file such as fix.patch.`);
  for (const file of [patch, saveTest]) if (file) checkWritable(dirname(file));
}

async function save({ run }: DebugRun, result: DebugResult, { patch, saveTest }: Flags): Promise<void> {
  const diff = patch && (await run.result()).bytes?.diff;
  if (diff) {
    await writeAtomically(patch, await (await run.context.store()).read(diff));
    tell(`Saved the diff in ${patch}.`);
  }
  if (saveTest && result.regressionTest) {
    await writeAtomically(saveTest, result.regressionTest);
    tell(`Saved the regression test in ${saveTest}.`);
  }
}

async function debug(script: string, args: string[], flags: Flags): Promise<void> {
  const { name, privacy, skipTests, tests, expected, stdin, docs, write } = flags;
  const options = mergeOptions<AutoCoderOptions>(modelOptions(flags), sandboxOptions(flags), {
    name,
    privacy,
    skipTests,
  });
  checkTargets(flags);
  const started = await startDebug(new ClientContext(), options, {
    ...{ file: script, args, tests, expected, stdin, docs, write },
    error: await readError(flags.error),
    inputs: pairs('--input', flags.input),
    files: flags.file,
  });
  const result = await follow(started.run, () => started.result());
  print(flags, result, () => `\n${describeDebug(result)}`);
  await save(started, result, flags);
  if (result.written)
    tell(
      `Wrote the fix to ${script}.${(await taskAround(script)) ? ` Bring the task up to date with: autocoder check ${quoted(dirname(script))}` : ''}`,
    );
  else if (result.diff) tell(`${script} is unchanged. To apply the fix, run this again with --write.`);
  if (!result.success) process.exitCode = 1;
}

export function debugCommand(): Command {
  const command = new Command('debug')
    .argument('<script>')
    .argument('[args...]', "the script's own arguments, after --")
    .addOption(repeatable('--tests <path>', 'a file or folder of tests, which never change'))
    .option('--error <text>', 'the error or stack trace that you saw, a file that holds it, or - for stdin')
    .option('--expected <text>', 'what the script should do')
    .addOption(repeatable('--input <NAME=VALUE>', 'passed to the script as --NAME VALUE'))
    .option('--stdin <file>', "the script's standard input")
    .addOption(repeatable('--file <path>', 'a file or folder that it needs, but does not name'))
    .addOption(repeatable('--docs <source>', 'a file, folder or URL of documentation'))
    .option('--write', 'write the fix to the script')
    .option('--patch <file>', 'save the diff, for git apply')
    .option('--save-test <file>', 'save the regression test; put it beside the script')
    .option('--name <name>', "for listings (default: the script's)")
    .option('--privacy', 'show the model no data, and nothing that the script prints')
    .option('--skip-tests', 'have the model write no tests');
  addSandboxFlags(addModelFlags(command));
  const helps: Record<string, string> = {
    '--timeout': 'for one run of the script, or one test (default: 30s)',
    '--max-iterations': 'rounds before giving up (default: 3)',
  };
  for (const option of command.options) option.description = helps[option.long ?? ''] ?? option.description;
  return command.action(debug);
}

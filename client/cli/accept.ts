import { Command } from 'commander';
import { AutoCoderError } from '../../common/errors.js';
import { count } from '../../common/text.js';
import { AutoCoder } from '../auto-coder.js';
import { warnOfAnomaly } from './anomalies.js';
import { addSandboxFlags, inputValues, pairs, repeatable, type SandboxFlags, sandboxOptions } from './flags.js';
import { openInput, withStandardInput } from './input-files.js';
import { interruptible } from './interrupt.js';
import { type JsonFlag, print, warn } from './output.js';
import { readOption } from './read-flags.js';

interface Flags extends SandboxFlags, JsonFlag {
  input?: string[];
  read: string[];
}

async function accept(folder: string, files: string[], flags: Flags): Promise<void> {
  const task = await new AutoCoder().load(folder, sandboxOptions(flags));
  const fixed = flags.input ?? [];
  if (files.length + fixed.length === 0)
    throw new AutoCoderError(
      'bad_input',
      `Name the files that are ordinary, as in: autocoder accept ${folder} march.csv`,
    );
  const taken = Object.keys(pairs('--input', fixed));
  const paths = Object.values(
    await withStandardInput(Object.fromEntries(files.map((file, at) => [`file ${at + 1}`, file]))),
  );
  const named = paths.map((file) => [...fixed, `${openInput(task.inputs, file, taken, '--input')}=${file}`]);
  const runs = (named.length > 0 ? named : [fixed]).map((input) => inputValues(task.inputs, { ...flags, input }));
  const had = task.parts.definition.baseline !== undefined;
  const onWarning = (message: string, anomaly?: { message: string }): void =>
    anomaly ? warnOfAnomaly(anomaly.message) : warn(message);
  await interruptible((signal) => task.accept(runs, { signal, onWarning }));
  const what = had ? 'Widened the baseline' : 'Made a baseline';
  print(
    flags,
    { folder, accepted: runs.length },
    () => `${what} of ${folder} with ${count(runs.length, 'file')}. Commit baseline.json with the task.`,
  );
}

export function acceptCommand(): Command {
  const command = new Command('accept')
    .argument('<dir>', 'the saved task')
    .argument('[files...]', 'each a value of its one open file input')
    .addOption(repeatable('--input <NAME=VALUE>', 'another input: a value, or the path of a file'))
    .addOption(readOption());
  return addSandboxFlags(command).action(accept);
}

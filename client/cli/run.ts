import { Command } from 'commander';
import type { Anomaly, OnAnomaly } from '../../common/contracts/anomaly.js';
import type { Fields } from '../../common/contracts/values.js';
import { withPaths } from '../../common/cures.js';
import { AutoCoderError } from '../../common/errors.js';
import { spellOutput } from '../answer/spell-output.js';
import { AutoCoder } from '../auto-coder.js';
import { onAnomalyOption, readingFlags, warnOfAnomaly } from './anomalies.js';
import { addSandboxFlags, inputValues, pairs, repeatable, type SandboxFlags, sandboxOptions } from './flags.js';
import { openInput, withStandardInput } from './input-files.js';
import { interruptible } from './interrupt.js';
import { columns, type JsonFlag, plain, print, tell, warn } from './output.js';
import { checkOut, saveFiles } from './output-files.js';
import { readOption } from './read-flags.js';

interface Flags extends SandboxFlags, JsonFlag {
  input?: string[];
  read: string[];
  out?: string;
  onAnomaly?: OnAnomaly;
}

/** The values of `--input`, with the file that was given with no name, and with standard input in place of `-`. */
async function givenInputs(fields: Fields, file: string | undefined, flags: Flags): Promise<Record<string, string>> {
  const given = pairs('--input', flags.input);
  if (file !== undefined) given[openInput(fields, file, Object.keys(given), '--input')] = file;
  const files = Object.entries(given).filter(([name]) => fields[name]?.type === 'file');
  return { ...given, ...(await withStandardInput(Object.fromEntries(files))) };
}

async function run(folder: string, file: string | undefined, flags: Flags): Promise<void> {
  const task = await new AutoCoder().load(folder, sandboxOptions(flags));
  const given = await givenInputs(task.inputs, file, flags);
  const input = Object.entries(given).map((pair) => pair.join('='));
  const inputs = inputValues(task.inputs, { ...flags, input });
  checkOut(task.outputs, flags.out, Object.values(given));
  const onLog = (text: string): void => tell(plain(text).trimEnd());
  const again = [...(file === undefined ? [] : [file === '-' ? 'FILE' : file]), ...readingFlags(flags)];
  const spelled = (message: string): string => withPaths(message, folder, again);
  const onWarning = (message: string, anomaly?: Anomaly): void =>
    anomaly ? warnOfAnomaly(spelled(anomaly.message)) : warn(message);
  const { onAnomaly } = flags;
  const ran = await interruptible((signal) => task.run(inputs, { signal, onAnomaly, onWarning, onLog })).catch(
    (error: unknown) => {
      throw error instanceof AutoCoderError && onAnomaly === 'refuse'
        ? new AutoCoderError(error.code, spelled(error.message))
        : error;
    },
  );
  const outputs = await saveFiles(ran, flags.out);
  print(flags, outputs, () =>
    columns(Object.entries(outputs).map(([name, value]) => [name, plain(spellOutput(value))])),
  );
}

export function runCommand(): Command {
  const command = new Command('run')
    .argument('<dir>', 'the saved task')
    .argument('[file]', 'the value of its one open file input, or - for standard input')
    .addOption(repeatable('--input <NAME=VALUE>', 'an input: a value, or the path of a file'))
    .addOption(readOption())
    .addOption(onAnomalyOption())
    .option('--out <path>', 'a folder for file outputs, or a name for the only one (default: outputs, outputs-2, …)');
  return addSandboxFlags(command).action(run);
}

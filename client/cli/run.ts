import { mkdir, mkdtemp } from 'node:fs/promises';
import { join } from 'node:path';
import { Command } from 'commander';
import { isContent } from '../../common/contracts/scalars.js';
import { checkWritable } from '../../common/disk.js';
import { AutoCoder } from '../auto-coder.js';
import { StoredDir, StoredFile } from '../stored.js';
import type { AnyValues } from '../types.js';
import { addSandboxFlags, inputValues, repeatable, type SandboxFlags, sandboxOptions } from './flags.js';
import { interruptible } from './interrupt.js';
import { type JsonFlag, plain, print, tell, warn } from './output.js';
import { readOption } from './read-flags.js';
import { describeValues } from './report.js';

interface Flags extends SandboxFlags, JsonFlag {
  input?: string[];
  read: string[];
  out?: string;
}

/** Writes file and folder outputs, and gives their paths in their place. Without `out` they get a new folder. */
async function saveFiles(outputs: AnyValues, out: string | undefined): Promise<AnyValues> {
  const saved = { ...outputs };
  let folder = out;
  for (const [name, value] of Object.entries(outputs)) {
    if (!(value instanceof StoredFile || value instanceof StoredDir)) continue;
    folder ??= await mkdir('outputs').then(
      () => 'outputs',
      () => mkdtemp('outputs-'),
    );
    saved[name] = await value.save(join(folder, value instanceof StoredDir ? name : '/'));
  }
  return saved;
}

async function run(folder: string, flags: Flags): Promise<void> {
  const task = await new AutoCoder().load(folder, sandboxOptions(flags));
  for (const { check, detail } of task.evidence) if (check === 'edits') warn(detail);
  const inputs = inputValues(task.inputs, flags);
  if (Object.values(task.outputs).some(isContent)) checkWritable(flags.out ?? '.');
  const onLog = (text: string): void => tell(plain(text).trimEnd());
  const outputs = await saveFiles(
    await interruptible((signal) => task.run(inputs, { signal, onWarning: warn, onLog })),
    flags.out,
  );
  print(flags, outputs, () => describeValues(outputs));
}

export function runCommand(): Command {
  const command = new Command('run')
    .description('run a saved task, with no model call')
    .argument('<dir>', 'the saved task')
    .addOption(repeatable('--input <NAME=VALUE>', 'an input: a value, or the path of a file'))
    .addOption(readOption())
    .option('--out <dir>', 'where file outputs go (default: a new folder here)');
  return addSandboxFlags(command).action(run);
}

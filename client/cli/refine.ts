import { Command } from 'commander';
import { checkWritable } from '../../common/disk.js';
import { AutoCoder } from '../auto-coder.js';
import { startRefine } from '../saved/refine.js';
import type { AnyValues } from '../types.js';
import { describeChanges, paragraphs, titled } from './describe-answer.js';
import { paintDiff } from './describe-result.js';
import {
  addModelFlags,
  addSandboxFlags,
  type ModelFlags,
  modelOptions,
  repeatable,
  type SandboxFlags,
  sandboxOptions,
} from './flags.js';
import { follow } from './follow.js';
import { type JsonFlag, printJson, tell } from './output.js';
import { checkReportPath, Presentation, reportOption } from './present.js';
import { declarations } from './request-flags.js';
import { addTrialFlags, type TrialFlags, trialOf } from './trial-flags.js';

interface Flags extends TrialFlags, ModelFlags, SandboxFlags, JsonFlag {
  output?: string[];
  force?: boolean;
  report?: string;
}

async function refine(folder: string, change: string, flags: Flags): Promise<void> {
  const task = await new AutoCoder(modelOptions(flags)).load(folder, sandboxOptions(flags));
  checkWritable(folder);
  checkReportPath(flags.report);
  const outputs = Object.fromEntries(declarations('--output', flags.output).map(({ name, type }) => [name, type]));
  const trial = await trialOf(task.inputs, flags);
  const started = await startRefine<AnyValues, AnyValues>(task.source, change, {
    ...trial,
    outputs,
    force: flags.force,
  });
  const result = await follow(started.run, started.result);
  const shown = new Presentation(task.source.context.settings, result, started.request);
  const changes = paragraphs(describeChanges(result.changes), titled('What changed', paintDiff(result.diff)));
  if (flags.json) printJson(result);
  else console.log(`\n${await shown.text({ saved: true, changes })}`);
  await shown.writeReport(flags.report);
  tell(result.success ? `Changed the task in ${folder}.` : `The task in ${folder} is as it was.`);
  if (!result.success) process.exitCode = 1;
}

export function refineCommand(): Command {
  const command = new Command('refine')
    .argument('<dir>', 'the saved task')
    .argument('<change>', 'what should change, in words');
  addTrialFlags(command)
    .addOption(repeatable('--output <NAME:TYPE>', 'an output to add'))
    .option('--force', 'apply it even if it changes lines that were edited by hand')
    .addOption(reportOption());
  return addSandboxFlags(addModelFlags(command)).action(refine);
}

import { Command } from 'commander';
import { previewFolder, previewOutputs } from '../answer/preview.js';
import { AutoCoder } from '../auto-coder.js';
import { type CheckResult, startCheck } from '../saved/check.js';
import type { AnyValues } from '../types.js';
import { describeError, describeJudgement, describeOutputs, paragraphs } from './describe-answer.js';
import { addSandboxFlags, type SandboxFlags, sandboxOptions } from './flags.js';
import { follow } from './follow.js';
import { type JsonFlag, printJson } from './output.js';
import { addTrialFlags, type TrialFlags, trialOf } from './trial-flags.js';

function ending({ success, verdict, savedVerdict, skipped, updated }: CheckResult): string {
  const outcome = !success
    ? 'A check failed.'
    : skipped.length > 0
      ? 'Every check that could run passed.'
      : 'Every check passed.';
  if (updated.length > 0) return `${outcome} Brought up to date: ${updated.join(', ')}.`;
  if (verdict === savedVerdict) return `${outcome} The folder is up to date.`;
  return `${outcome} The task has not been edited, so the folder keeps the verdict of its earlier checks.`;
}

async function check(folder: string, flags: TrialFlags & SandboxFlags & JsonFlag): Promise<void> {
  const task = await new AutoCoder().load(folder, sandboxOptions(flags));
  const started = await startCheck<AnyValues>(task.source, await trialOf(task.inputs, flags));
  const result = await follow(started.run, started.result);
  if (!result.success) process.exitCode = 1;
  if (flags.json) return printJson(result);
  const { sampleOutputs } = result;
  const previews = sampleOutputs
    ? await previewOutputs(sampleOutputs, await previewFolder(task.source.context.settings))
    : [];
  console.log(
    `\n${paragraphs(describeOutputs(previews), describeJudgement(result), describeError(result), ending(result))}`,
  );
}

export function checkCommand(): Command {
  const command = new Command('check').argument('<dir>', 'the saved task');
  return addSandboxFlags(addTrialFlags(command)).action(check);
}

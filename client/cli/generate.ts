import { join } from 'node:path';
import { Command } from 'commander';
import { checkWritable } from '../../common/disk.js';
import { checkTaskFolder } from '../../lib/saved-task/index.js';
import { AutoCoder } from '../auto-coder.js';
import { type AutoCoderOptions, mergeOptions, nameOfPath } from '../options.js';
import { converse } from './converse.js';
import {
  addModelFlags,
  addSandboxFlags,
  type ModelFlags,
  modelOptions,
  numeric,
  type SandboxFlags,
  sandboxOptions,
} from './flags.js';
import { follow } from './follow.js';
import { type JsonFlag, plain, print, quoted, tell } from './output.js';
import { checkReportPath, Presentation, reportOption } from './present.js';
import { addRequestFlags, type RequestFlags, requestOf } from './request-flags.js';

type Passed =
  | 'name'
  | 'backend'
  | 'agentMaxTurns'
  | 'candidates'
  | 'skipTests'
  | 'privacy'
  | 'maxSampleRows'
  | 'interactive'
  | 'answerTimeout';
interface Flags extends RequestFlags, ModelFlags, SandboxFlags, JsonFlag, Pick<AutoCoderOptions, Passed> {
  out?: string;
  force?: boolean;
  report?: string;
  markdown?: boolean;
}

async function generate(prompt: string, flags: Flags): Promise<void> {
  const { out, backend, agentMaxTurns, candidates, skipTests, privacy, maxSampleRows, interactive, answerTimeout } =
    flags;
  const name = flags.name ?? (out ? nameOfPath(out) : undefined);
  const own = {
    name,
    backend,
    agentMaxTurns,
    candidates,
    skipTests,
    privacy,
    maxSampleRows,
    interactive,
    answerTimeout,
  };
  const coder = new AutoCoder(mergeOptions<AutoCoderOptions>(modelOptions(flags), sandboxOptions(flags), own));
  const request = await requestOf(prompt, flags);
  if (out) await checkTaskFolder(out, flags.force).then(() => checkWritable(out));
  checkReportPath(flags.report);

  const handle = await coder.start(request);
  const result = await follow(
    handle.run,
    () => handle.result(),
    (pending, over) => converse(handle, pending, over),
  );
  if (out && result.success) await result.save(out, { force: flags.force });
  const shown = new Presentation(handle.run.context.settings, result, await handle.request());
  const text = flags.markdown
    ? plain(result.toMarkdown())
    : !flags.json && `\n${await shown.text({ saved: Boolean(out) && result.success })}`;
  print(flags, result, () => text || '');
  await shown.writeReport(flags.report);
  if (!result.success) process.exitCode = 1;
  else if (!out) tell('To keep the task, run this again with --out DIR.');
  else {
    const needed = Object.entries(result.asTask().inputs).filter(([, field]) => field.default === undefined);
    const inputs = needed.map(([input, { type }]) => ` --input ${input}=${type.toUpperCase()}`);
    tell(
      `Saved the script as ${join(out, 'solution.py')}. Run it with: autocoder run ${quoted(out)}${inputs.join('')}`,
    );
  }
}

export function generateCommand(): Command {
  const command = new Command('generate').argument('<prompt>', 'the job, in words');
  return addSandboxFlags(addModelFlags(addRequestFlags(command)))
    .option('--out <dir>', 'save the task there')
    .option('--force', 'save it even over hand edits')
    .addOption(reportOption())
    .option('--name <name>', 'for listings (default: the name of --out)')
    .option('--candidates <n>', 'independent first drafts', numeric)
    .option('--privacy', 'show the model no cell value')
    .option('--max-sample-rows <n>', 'rows that the model may see (default: 100)', numeric)
    .option('--skip-tests', 'write no tests')
    .option('--backend <kind>', 'pipeline, agent or claude')
    .option('--agent-max-turns <n>', '(default: 50)', numeric)
    .option('--interactive', 'let the model ask, and approve the task yourself')
    .option('--answer-timeout <time>', 'how long to wait for each answer (default: 1d)')
    .option('--markdown', 'print the explanation, imports and code as Markdown')
    .action(generate);
}

// Answering an interactive run at the terminal.
import { spawnSync } from 'node:child_process';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline/promises';
import type { Answer } from '../../common/contracts/answer.js';
import type { Pending } from '../../common/contracts/outcome.js';
import { diffOfFile } from '../../common/diff.js';
import { messageOf } from '../../common/errors.js';
import { previewFolder, previewOutputs } from '../answer/preview.js';
import type { GenerateHandle } from '../generate/handle.js';
import type { WorkflowRun } from '../temporal/workflow-run.js';
import { decodeValues } from '../values/values.js';
import { describeJudgement, describeOutputs, offerCode, paragraphs, titled } from './describe-answer.js';
import { paintDiff } from './describe-result.js';
import { plain, tell, warn } from './output.js';

export async function describePending({ id, context }: WorkflowRun<unknown>, pending: Pending): Promise<string> {
  if (pending.kind === 'question')
    return `\nThe model asks: ${plain(pending.question)}\nAnswer with: autocoder answer ${id} "…"`;
  const { source, tests, earlierSource, outputs = {}, sampleOutputs = {}, assumptions } = pending;
  const folder = await previewFolder(context.settings);
  const previews = await previewOutputs(decodeValues(await context.store(), outputs, sampleOutputs), folder);
  const diff =
    earlierSource && (paintDiff(diffOfFile('solution.py', earlierSource, source)) || 'Nothing in the script.');
  return `\n${paragraphs(
    describeOutputs(previews),
    titled('What changed', diff),
    describeJudgement(pending, assumptions),
    await offerCode(folder, source, tests),
    `Answer with: autocoder answer ${id} --approve | --reject FEEDBACK | --tests FILE`,
  )}`;
}

async function edit(tests: string): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), 'autocoder-'));
  const path = join(folder, 'test_solution.py');
  try {
    await writeFile(path, tests);
    // The setting may hold arguments, as in "code --wait".
    spawnSync('sh', ['-c', `${process.env.VISUAL || process.env.EDITOR || 'vi'} "$0"`, path], {
      stdio: ['inherit', 2, 2],
    });
    return await readFile(path, 'utf8');
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function prompt(question: string, signal: AbortSignal): Promise<string> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  terminal.on('SIGINT', () => process.kill(process.pid, 'SIGINT'));
  try {
    for (;;) {
      const line = (await terminal.question(question, { signal })).trim();
      if (line) return line;
    }
  } finally {
    terminal.close();
  }
}

async function readAnswer(pending: Pending, signal: AbortSignal): Promise<Answer> {
  if (pending.kind === 'question') return { text: await prompt('> ', signal) };
  const choice = (await prompt('[a]pprove, [r]eject with feedback, or [e]dit the tests? ', signal)).toLowerCase();
  if (/^(a|approve)$/.test(choice)) return { approve: true };
  if (/^(r|reject)$/.test(choice)) return { reject: await prompt('What should change? ', signal) };
  return /^(e|edit)$/.test(choice) ? { tests: await edit(pending.tests) } : readAnswer(pending, signal);
}

/** Shows what the run waits for and, on a terminal, asks for it. */
export async function converse(handle: GenerateHandle, pending: Pending, over: AbortSignal): Promise<void> {
  tell(await describePending(handle.run, pending));
  if (!process.stdin.isTTY) return;
  // The answer may come from another terminal, or the wait may time out.
  const moot = new AbortController();
  const check = async (): Promise<void> => {
    if ((await handle.state()).pending?.id !== pending.id) moot.abort();
  };
  const timer = setInterval(() => check().catch(() => {}), 1000);
  const signal = AbortSignal.any([over, moot.signal]);
  try {
    await handle.answer(await readAnswer(pending, signal));
  } catch (error) {
    if (!signal.aborted) warn(messageOf(error));
  } finally {
    clearInterval(timer);
  }
}

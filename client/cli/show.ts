import { Command } from 'commander';
import type { RunState } from '../../common/contracts/outcome.js';
import { diffOf } from '../../common/diff.js';
import { unwrapFailure } from '../../common/failures.js';
import { ClientContext } from '../context.js';
import { resultOf } from '../debug/debug.js';
import { GenerateHandle } from '../generate/handle.js';
import { WorkflowRun } from '../temporal/workflow-run.js';
import { describePending } from './converse.js';
import { describeDebug } from './describe-debug.js';
import { describeHistory } from './describe-result.js';
import { type JsonFlag, plain, print, tell, toJson } from './output.js';
import { checkReportPath, Presentation, reportOption } from './present.js';
import { stepLine } from './step-display.js';

interface Flags extends JsonFlag {
  out?: string;
  force?: boolean;
  report?: string;
  markdown?: boolean;
}

async function showGeneration(handle: GenerateHandle, flags: Flags): Promise<void> {
  const result = await handle.result();
  const history = result.history.map((entry) => ({ ...entry, diff: diffOf(result.history, entry) }));
  const shown = new Presentation(handle.run.context.settings, result, await handle.request());
  const answer = flags.json || flags.markdown ? '' : await shown.text();
  const text = (): string => [`${result.id}\n${result.url}`, describeHistory(result.history), answer].join('\n\n');
  print(flags, { ...result, status: 'completed', history }, () =>
    flags.markdown ? plain(result.toMarkdown()) : text(),
  );
  await shown.writeReport(flags.report);
  if (!flags.out) return;
  await result.save(flags.out, { force: flags.force });
  tell(`Saved in ${flags.out}.`);
}

async function show(id: string, flags: Flags): Promise<void> {
  checkReportPath(flags.report);
  const run = await WorkflowRun.attach<never>(new ClientContext(), id);
  const { id: workflowId, url, type } = run;
  const status = (await (await run.handle()).describe()).status.name.toLowerCase();
  if (status === 'completed' && type === 'generate') return showGeneration(new GenerateHandle(run), flags);

  const head = { id: workflowId, type, status, url };
  const title = `${workflowId} is ${status}\n${url}`;
  if (status === 'completed' && type === 'debug') {
    const result = resultOf(run, await run.result());
    return print(flags, { ...result, status }, () => `${title}\n\n${describeDebug(result)}`);
  }
  if (status === 'completed') {
    const result = await run.result();
    return print(flags, { ...head, result }, () => `${title}\n${plain(toJson(result, 2))}`);
  }
  const error =
    status === 'running' ? undefined : await run.result().catch((failure: unknown) => unwrapFailure(failure).message);
  // Not every workflow keeps a journal, and a query needs a worker.
  const state = await run.query<RunState>('state', 10_000).catch(() => undefined);
  const lines = [
    title,
    ...(state?.steps ?? []).map(stepLine),
    plain(state?.code ?? ''),
    plain(error ?? state?.error ?? ''),
  ];
  const waiting = !flags.json && state?.pending && (await describePending(run, state.pending));
  print(flags, { ...head, ...state, error: error ?? state?.error }, () =>
    [...lines, waiting].filter(Boolean).join('\n'),
  );
}

export function showCommand(): Command {
  return new Command('show')
    .argument('<id>')
    .option('--out <dir>', 'save its task there')
    .option('--force', 'save it even over hand edits')
    .addOption(reportOption())
    .option('--markdown', 'print the explanation, imports and code as Markdown')
    .action(show);
}

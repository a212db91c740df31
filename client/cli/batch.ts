import { setTimeout as sleep } from 'node:timers/promises';
import { Command } from 'commander';
import type { BatchSummary } from '../../common/contracts/batch.js';
import { withPaths } from '../../common/cures.js';
import { AutoCoderError } from '../../common/errors.js';
import { editWarnings } from '../../common/tasks.js';
import { count } from '../../common/text.js';
import { RESULT_FILES } from '../../lib/batch-folder/index.js';
import { AutoCoder } from '../auto-coder.js';
import type { BatchHandle } from '../batch/handle.js';
import type { TaskBatch } from '../batch/types.js';
import { REMOTE_POLL_MS } from '../temporal/queries.js';
import { readingFlags, warnOfAnomaly } from './anomalies.js';
import { addBatchFlags, type BatchFlags, batchOf } from './batch-flags.js';
import { describeTable } from './combined-table.js';
import { watch } from './interrupt.js';
import { colors, plain, print, tell, warn } from './output.js';
import { ProgressBar } from './progress-bar.js';

const POLL_MS = { terminal: 400, log: 5000 };

export function describeCounts(summary: BatchSummary): string {
  const { total, ok, failed, drifted, unchanged, waiting, duplicates = 0, anomalous = 0 } = summary;
  const statuses = Object.entries({ ok, failed, drifted }).filter(([status, files]) => files > 0 || status === 'ok');
  const others = Object.entries({
    'with anomalies': anomalous,
    unchanged,
    [duplicates === 1 ? 'duplicate' : 'duplicates']: duplicates,
    'left for the next run': waiting,
  }).filter(([, files]) => files > 0);
  const list = (entries: [string, number][]): string => entries.map(([what, files]) => `${files} ${what}`).join(', ');
  return `${count(total, 'file')}: ${list(statuses)}${others.length > 0 ? ` (${list(others)})` : ''}`;
}

function describeSummary(summary: BatchSummary, flags: BatchFlags): string {
  const { causes, drifted, generations, out } = summary;
  const lines = causes.map(({ status, cause, files, example }) => {
    const paint = status === 'failed' ? colors.red : colors.yellow;
    const [what, ...cures] = plain(cause).split('\n');
    const line = `  ${paint(`${files} ${status}`)}: ${what} ${colors.dim(`(${plain(example)}${files > 1 ? ', …' : ''})`)}`;
    return [line, ...cures].join('\n    ');
  });
  const refusals = new Set(generations.flatMap(({ error }) => error?.split('\n', 1) ?? []));
  const refused = flags.onAnomaly === 'refuse' ? (summary.anomalous ?? 0) : 0;
  const mayRegenerate = drifted > refused && flags.onDrift !== 'regenerate' && flags.prompt === undefined;
  return [
    colors.bold(describeCounts(summary)),
    ...lines,
    ...[...refusals].map((error) => `A generation failed: ${plain(error)}`),
    ...(mayRegenerate
      ? ['If the drifted files need other code, use autocoder refine, or add --on-drift regenerate.']
      : []),
    ...(summary.combined ?? []).flatMap(describeTable),
    `In ${out}: ${RESULT_FILES.join(', ')}`,
  ].join('\n');
}

async function follow(handle: BatchHandle): Promise<BatchSummary> {
  tell(`${handle.run.attached ? 'Attached to' : 'Started'} ${handle.id}\n${handle.url}`);
  const bar = new ProgressBar();
  const localMs = bar.live ? POLL_MS.terminal : POLL_MS.log;
  const pollMs = handle.run.context.isEmbedded ? localMs : 2 * REMOTE_POLL_MS;
  let over = false;
  const poll = async (): Promise<void> => {
    while (!over) {
      await sleep(pollMs, undefined, { ref: false });
      // Progress is a courtesy: a query that fails, because a worker is restarting say, must not end the wait.
      const progress = over ? undefined : await handle.progress().catch(() => undefined);
      if (progress && !over) bar.show(progress);
    }
  };
  void poll();
  try {
    const summary = await watch(handle.run, () => handle.result());
    bar.show({ ...summary, phase: 'done' });
    return summary;
  } catch (error) {
    // After Ctrl-C, this brings what was finished and says where it is.
    if (error instanceof AutoCoderError && error.code === 'cancelled') await handle.result();
    throw error;
  } finally {
    over = true;
    bar.clear();
  }
}

async function batch(first: string, rest: string[], flags: BatchFlags): Promise<void> {
  const coder = new AutoCoder();
  const request = (await batchOf(coder, first, rest, flags)) as TaskBatch;
  const handle = await coder.batch(request);
  const summary = await follow(handle);
  const toldAtStart = typeof request.task === 'object' ? editWarnings(request.task) : [];
  for (const note of summary.notes) if (!toldAtStart.includes(note)) warn(note);
  for (const { message, example, files, generated } of summary.anomalies ?? []) {
    const where = files > 1 ? `${example}, and ${count(files - 1, 'more file')}` : example;
    const folder = generated ? `${flags.out}/versions/${generated}` : first;
    const again = generated ? [example] : [example, ...readingFlags(flags)];
    warnOfAnomaly(`${where}: ${withPaths(message, folder, again)}`);
  }
  if (summary.alertError) warn(summary.alertError);
  print(flags, { id: handle.id, url: handle.url, ...summary }, () => describeSummary(summary, flags));
  if (!summary.success) process.exitCode = 1;
}

export function batchCommand(): Command {
  return addBatchFlags(new Command('batch')).action(batch);
}

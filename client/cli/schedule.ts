import { Command } from 'commander';
import { AutoCoder } from '../auto-coder.js';
import type { ScheduleInfo, ScheduleRun } from '../batch/schedules.js';
import type { ScheduleTiming } from '../batch/types.js';
import { ClientContext } from '../context.js';
import { describeCounts } from './batch.js';
import { addBatchFlags, type BatchFlags, batchOf } from './batch-flags.js';
import { columns, type JsonFlag, plain, print, warn } from './output.js';

const UNITS = { d: 86_400, h: 3600, m: 60, s: 1 };

function timeIn(timeZone: string, time: Date | undefined): string {
  return time ? time.toLocaleString('sv-SE', { timeZone }) : '-';
}

function timingOf({ cron, every = 0 }: ScheduleInfo): string {
  const [unit, seconds = 1] = Object.entries(UNITS).find(([, size]) => every % size === 0) ?? [];
  return cron ?? `every ${every / seconds}${unit}`;
}

function outcomeOf(run: ScheduleRun | undefined): string {
  return run?.summary ? describeCounts(run.summary) : plain(run?.error?.split('\n')[0] ?? run?.status ?? '');
}

function describe(schedules: ScheduleInfo[]): string {
  const rows = schedules.map((info) => [
    info.id,
    plain(timingOf(info)),
    info.timeZone,
    info.paused ? 'paused' : timeIn(info.timeZone, info.nextRuns[0]),
    timeIn(info.timeZone, info.lastRun?.startedAt),
    outcomeOf(info.lastRun),
  ]);
  return rows.length > 0
    ? columns([['NAME', 'WHEN', 'ZONE', 'NEXT RUN', 'LAST RUN', 'RESULTS'], ...rows])
    : 'No schedules.';
}

/** `always` is for a new schedule, whose worker must also stay. */
function remind(schedules: ScheduleInfo[], always = false): void {
  const embedded = new ClientContext().isEmbedded;
  const command = `\`autocoder ${embedded ? 'dev' : 'worker'}\``;
  if (schedules.some(({ served }) => !served))
    warn(`No worker serves schedules now. Runs wait until you start ${command}, and it must keep running.`);
  else if (always && embedded) warn(`Schedules fire only while ${command} keeps running.`);
}

async function create(
  id: string,
  first: string,
  rest: string[],
  flags: BatchFlags & Omit<ScheduleTiming, 'id'>,
): Promise<void> {
  const coder = new AutoCoder();
  const { cron, every, timeZone, paused, expectEvery } = flags;
  const timing = { id, cron, every, timeZone, paused, expectEvery, settle: flags.settle === '0' ? 0 : flags.settle };
  const info = await coder.schedule.create({ ...(await batchOf(coder, first, rest, flags)), ...timing });
  print(flags, info, () => describe([info]));
  if (info.files.length > 3 && !info.files.some((file) => file.includes('*')))
    warn('If the shell expanded a glob, the schedule will not see new files. Put the glob in quotes.');
  remind([info], true);
}

async function list(flags: JsonFlag): Promise<void> {
  const schedules = await new AutoCoder().schedule.list();
  print(flags, schedules, () => describe(schedules));
  for (const { id, lastRun } of schedules)
    if (lastRun?.summary?.alertError) warn(`${id}: ${lastRun.summary.alertError}`);
  remind(schedules.filter(({ paused }) => !paused));
}

function change(action: 'pause' | 'resume' | 'trigger', description: string): Command {
  return new Command(action)
    .description(description)
    .argument('<name>')
    .action(async (id: string, flags: JsonFlag) => {
      const info = await new AutoCoder().schedule[action](id);
      print(flags, info, () => describe([info]));
      if (action !== 'pause') remind([info]);
    });
}

async function remove(id: string, flags: JsonFlag): Promise<void> {
  await new AutoCoder().schedule.delete(id);
  print(flags, { id, deleted: true }, () => `Deleted ${id}. Its results stay.`);
}

export function scheduleCommand(): Command {
  const creation = new Command('create')
    .description('run a batch again and again, on what is new or changed')
    .argument('<name>', 'names the schedule')
    .option('--cron <expression>', 'such as "0 6 * * 1-5"')
    .option('--every <time>', 'such as 15m')
    .option('--time-zone <zone>', 'such as Europe/Berlin (default: UTC)')
    .option('--settle <time>', 'how long a file must have been still (default: 5s)')
    .option('--expect-every <time>', 'with --notify: tell when no new file has come for this long')
    .option('--paused', 'run only when triggered or resumed');
  return new Command('schedule')
    .description('create and manage scheduled batches')
    .addCommand(addBatchFlags(creation).action(create))
    .addCommand(new Command('list').description('list schedules, with their next and last runs').action(list))
    .addCommand(change('pause', 'start no more runs'))
    .addCommand(change('resume', 'start runs again'))
    .addCommand(change('trigger', 'start a run now'))
    .addCommand(
      new Command('delete').description('delete a schedule, and keep its results').argument('<name>').action(remove),
    );
}

import { Command } from 'commander';
import { editWarnings } from '../../common/tasks.js';
import { loadTask } from '../../lib/saved-task/index.js';
import { AutoCoder } from '../auto-coder.js';
import type { ScheduleInfo, ScheduleRun } from '../batch/schedules.js';
import type { ScheduleTiming } from '../batch/types.js';
import { ClientContext } from '../context.js';
import { describeCounts } from './batch.js';
import { addBatchFlags, addOptionFlags, addRunFlags, type BatchFlags, batchOf, controlsOf } from './batch-flags.js';
import { inputValues, sandboxOptions } from './flags.js';
import { columns, type JsonFlag, plain, print, warn } from './output.js';
import { parseReadFlags } from './read-flags.js';

const UNITS = { d: 86_400, h: 3600, m: 60, s: 1 };

function timeIn(timeZone: string, time: Date | undefined): string {
  return time ? time.toLocaleString('sv-SE', { timeZone }) : '-';
}

function timingOf({ cron, every = 0 }: ScheduleInfo): string {
  const [unit, seconds = 1] = Object.entries(UNITS).find(([, size]) => every % size === 0) ?? [];
  return cron ?? `every ${every / seconds}${unit}`;
}

/** What the run itself did. */
function outcomeOf(run: ScheduleRun | undefined): string {
  if (!run?.summary) return plain(run?.error?.split('\n')[0] ?? run?.status ?? '');
  const { processed, thisRun, waiting } = run.summary;
  const counts = Object.entries({ ...(thisRun ?? { done: processed }), waiting }).filter(([, files]) => files > 0);
  return counts.map(([what, files]) => `${files} ${what}`).join(', ') || 'nothing new';
}

function folderOf(run: ScheduleRun | undefined): string {
  return run?.summary ? describeCounts({ ...run.summary, unchanged: 0, waiting: 0 }) : '';
}

/** The lines under the table of `list`. */
function remarksOn({ id, taskChanged, taskFolder, lastRun }: ScheduleInfo): string[] {
  const cure = `It still runs the task as it was. To take the new one: autocoder schedule update ${id}`;
  const changed = taskChanged ? [`The task in ${taskFolder} has changed since the schedule took it. ${cure}`] : [];
  return [...changed, ...(lastRun?.summary?.notes ?? [])].map((remark) => plain(`${id}: ${remark}`));
}

function describe(schedules: ScheduleInfo[]): string {
  const rows = schedules.map((info) => [
    info.id,
    plain(timingOf(info)),
    info.timeZone,
    info.paused ? 'paused' : timeIn(info.timeZone, info.nextRuns[0]),
    timeIn(info.timeZone, info.lastRun?.startedAt),
    outcomeOf(info.lastRun),
    folderOf(info.lastRun),
  ]);
  if (rows.length === 0) return 'No schedules.';
  return columns([['NAME', 'WHEN', 'ZONE', 'NEXT RUN', 'LAST RUN', 'ITS FILES', 'IN THE FOLDER'], ...rows]);
}

/** `always` is for a new schedule, whose worker must also stay. */
function remind(schedules: ScheduleInfo[], always = false): void {
  const embedded = new ClientContext().isEmbedded;
  const command = `\`autocoder ${embedded ? 'dev' : 'worker'}\``;
  if (schedules.some(({ served }) => !served))
    warn(`No worker serves schedules now. Runs wait until you start ${command}, and it must keep running.`);
  else if (always && embedded) warn(`Schedules fire only while ${command} keeps running.`);
}

type TimingFlags = Omit<ScheduleTiming, 'id'>;

function timingIn({ cron, every, timeZone, settle, expectEvery }: TimingFlags): TimingFlags {
  return { cron, every, timeZone, expectEvery, settle: settle === '0' ? 0 : settle };
}

function warnOfExpandedGlob({ files }: ScheduleInfo): void {
  if (files.length > 3 && !files.some((file) => file.includes('*')))
    warn('If the shell expanded a glob, the schedule will not see new files. Put the glob in quotes.');
}

async function create(id: string, first: string, rest: string[], flags: BatchFlags & TimingFlags): Promise<void> {
  const coder = new AutoCoder();
  const timing = { id, paused: flags.paused, ...timingIn(flags) };
  const info = await coder.schedule.create({ ...(await batchOf(coder, first, rest, flags)), ...timing });
  print(flags, info, () => describe([info]));
  warnOfExpandedGlob(info);
  remind([info], true);
}

async function update(
  id: string,
  task: string | undefined,
  files: string[],
  flags: BatchFlags & TimingFlags,
): Promise<void> {
  const { schedule } = new AutoCoder();
  const stored = await schedule.request(id);
  const loaded = task === undefined ? undefined : await loadTask(await new ClientContext().store(), task);
  for (const warning of loaded ? editWarnings(loaded.definition) : []) warn(warning);
  const fields = {
    [stored.each]: { type: 'file' as const },
    ...(loaded?.definition ?? stored.task ?? stored.request)?.inputs,
  };
  const tables = Object.keys(fields).filter((name) => fields[name]?.type === 'file');
  const info = await schedule.update(id, {
    ...controlsOf(flags),
    ...sandboxOptions(flags),
    ...timingIn(flags),
    task,
    files: files.length > 0 ? files : undefined,
    inputs: flags.input && inputValues(fields, flags),
    read: parseReadFlags(flags.read, tables)[stored.each],
  });
  print(flags, info, () => `Updated ${id}, from its next run on.\n${describe([info])}`);
  if (files.length > 0) warnOfExpandedGlob(info);
  if (!info.paused) remind([info]);
}

async function list(flags: JsonFlag): Promise<void> {
  const schedules = await new AutoCoder().schedule.list();
  print(flags, schedules, () => [describe(schedules), ...schedules.flatMap(remarksOn)].join('\n'));
  for (const { id, lastRun, modelWarning } of schedules)
    for (const warning of [lastRun?.summary?.alertError, modelWarning]) if (warning) warn(`${id}: ${warning}`);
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

function addTimingFlags(command: Command): Command {
  return command
    .option('--cron <expression>', 'such as "0 6 * * 1-5"')
    .option('--every <time>', 'such as 15m')
    .option('--time-zone <zone>', 'such as Europe/Berlin (default: UTC)')
    .option('--settle <time>', 'how long a file must have been still (default: 5s)')
    .option('--expect-every <time>', 'with --notify: tell when no new file has come for this long');
}

export function scheduleCommand(): Command {
  const creation = addTimingFlags(new Command('create'))
    .description('run a batch again and again, on what is new or changed')
    .argument('<name>', 'names the schedule')
    .option('--paused', 'run only when triggered or resumed');
  const updating = addTimingFlags(new Command('update'))
    .description('change what is given, and keep the rest; with only a name, read the task again from its folder')
    .argument('<name>')
    .argument('[dir]', 'a saved task')
    .argument('[files...]', 'files, folders, globs or s3:// addresses')
    .option('--out <dir>', 'another folder or s3:// prefix for the results');
  return new Command('schedule')
    .addCommand(addBatchFlags(creation).action(create))
    .addCommand(addOptionFlags(addRunFlags(updating)).action(update))
    .addCommand(new Command('list').description('list schedules, with their next and last runs').action(list))
    .addCommand(change('pause', 'start no more runs'))
    .addCommand(change('resume', 'start runs again'))
    .addCommand(change('trigger', 'start a run now'))
    .addCommand(
      new Command('delete').description('delete a schedule, and keep its results').argument('<name>').action(remove),
    );
}

import { Command } from 'commander';
import { SECONDS } from '../../common/contracts/units.js';
import { AutoCoderError } from '../../common/errors.js';
import { count } from '../../common/text.js';
import { ClientContext } from '../context.js';
import { type PruneReport, prune } from '../prune.js';
import { columns, type JsonFlag, print } from './output.js';

const LABELS: Record<keyof PruneReport['freed'], string> = {
  environments: 'environments',
  downloads: 'downloads',
  records: 'cached answers',
  blobs: 'stored files',
  leftovers: 'leftovers of killed processes',
};

/** A unit is required, since a bare 30 could mean days as well as seconds. */
function parseAge(text: string): number {
  const [, digits, unit = ''] = /^(\d+(?:\.\d+)?) ?(ms|s|m|h|d)$/.exec(text) ?? [];
  const seconds = text === '0' ? 0 : Number(digits) * (SECONDS[unit] ?? Number.NaN);
  if (seconds >= 0) return seconds;
  throw new AutoCoderError('bad_input', `--older-than takes an age such as 30d, 12h, 90m or 0, not "${text}".`);
}

function size(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${Number((bytes / 1000 ** power).toFixed(1))} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

function describe({ dryRun, before, freed, bytes, kept }: PruneReport): string {
  const rows = Object.entries(freed)
    .filter(([, tally]) => tally.count > 0)
    .map(([kind, tally]) => [`  ${LABELS[kind as keyof typeof freed]}`, String(tally.count), size(tally.bytes)]);
  const needs = `${count(kept.runs, 'open run')}, ${count(kept.schedules, 'schedule')} and ${count(kept.tasks, 'saved task')}`;
  return [
    rows.length > 0 ? `${dryRun ? 'Would free' : 'Freed'} ${size(bytes)}:\n${columns(rows)}` : 'Nothing to free.',
    `Kept: everything since ${before.slice(0, 16).replace('T', ' ')} UTC, and what ${needs} need.`,
  ].join('\n');
}

export function pruneCommand(): Command {
  return new Command('prune')
    .description('free old environments, caches and stored files that nothing needs')
    .option('--older-than <age>', 'keep what is newer, such as 7d, 12h or 0', '30d')
    .option('--dry-run', 'say what would be freed, and remove nothing')
    .action(async (flags: JsonFlag & { olderThan: string; dryRun?: boolean }) => {
      const report = await prune(new ClientContext(), parseAge(flags.olderThan), flags.dryRun ?? false);
      print(flags, report, () => describe(report));
    });
}

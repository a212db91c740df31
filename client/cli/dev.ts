import { Command } from 'commander';
import type { JsonFlag } from './output.js';
import { serveInForeground } from './worker.js';

export function devCommand(): Command {
  return new Command('dev')
    .description('keep the embedded server up, and serve schedules and runs started from the Web UI')
    .action((flags: JsonFlag) => serveInForeground(flags, true));
}

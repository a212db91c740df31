// Anomalies on the command line.
import { Option } from 'commander';
import { errorColors, plain, tell } from './output.js';

export function onAnomalyOption(): Option {
  return new Option('--on-anomaly <action>', 'for a file that is not ordinary (default: warn)').choices([
    'warn',
    'refuse',
  ]);
}

/** The flags that `accept` needs, to take a file just as this command did. */
export function readingFlags({ input = [], read = [] }: { input?: string[]; read?: string[] }): string[] {
  return [...input.flatMap((pair) => ['--input', pair]), ...read.flatMap((pair) => ['--read', pair])];
}

export function warnOfAnomaly(message: string): void {
  tell(`${errorColors.bold(errorColors.red('anomaly:'))} ${plain(message)}`);
}

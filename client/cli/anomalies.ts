// Anomalies on the command line.
import { Option } from 'commander';
import { errorColors, plain, quoted, tell } from './output.js';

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

/** A message whose cures can be pasted as they stand. `file` is the arguments that name the file. */
export function withPaths(message: string, folder: string, file: string[]): string {
  return message.replace(/(run: autocoder \w+) DIR( FILE)?/g, (_, command: string, takesFile?: string) =>
    [command, ...[folder, ...(takesFile ? file : [])].map(quoted)].join(' '),
  );
}

export function warnOfAnomaly(message: string): void {
  tell(`${errorColors.bold(errorColors.red('anomaly:'))} ${plain(message)}`);
}

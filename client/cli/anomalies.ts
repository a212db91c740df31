// Anomalies on the command line.
import { Option } from 'commander';
import { errorColors, plain, quoted, tell } from './output.js';

export function onAnomalyOption(): Option {
  return new Option('--on-anomaly <action>', 'for a file that is not ordinary (default: warn)').choices([
    'warn',
    'refuse',
  ]);
}

/** The commands in a message, with the folder and the file in their places where they are known. */
export function withPaths(message: string, folder?: string, file?: string): string {
  return message.replace(/(run: autocoder \w+) DIR( FILE)?/g, (_, command: string, takesFile?: string) =>
    [command, folder ? quoted(folder) : 'DIR', ...(takesFile ? [file ?? 'FILE'] : [])].join(' '),
  );
}

export function warnOfAnomaly(message: string): void {
  tell(`${errorColors.bold(errorColors.red('anomaly:'))} ${plain(message)}`);
}

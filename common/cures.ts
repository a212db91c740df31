// The commands that messages give as cures. They are written with DIR and FILE, which whoever knows them fills in.
import type { Mapping } from './contracts/tables.js';
import { AutoCoderError } from './errors.js';

/** A word as a shell must be given it. */
export function shellWord(word: string): string {
  return /^[\p{L}\p{N}_./=:@+-]+$/u.test(word) && !word.startsWith('=') ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** The mappings are all of names, or all of the values of one column. */
export function mapCommand(mappings: Mapping[]): string {
  const pairs = mappings.map(({ from, to }) => shellWord(`${from}=${to}`));
  const column = mappings[0]?.column;
  const flag = column === undefined ? [] : ['--column', shellWord(column)];
  const words = mappings.some(({ from }) => from.startsWith('-')) ? [...flag, '--', ...pairs] : [...pairs, ...flag];
  return `autocoder map DIR ${words.join(' ')}`;
}

/** A message whose cures can be pasted. `file` is the arguments that name the file. Without it, `accept` is left alone. */
export function withPaths(message: string, folder: string | undefined, file?: string[]): string {
  if (folder === undefined) return message;
  return message.replace(/(run: autocoder \w+) DIR( FILE)?/g, (whole, command: string, takesFile?: string) =>
    takesFile && !file ? whole : [command, ...[folder, ...((takesFile && file) || [])].map(shellWord)].join(' '),
  );
}

export function rethrowWithFolder(error: unknown, folder: string | undefined): never {
  if (error instanceof AutoCoderError) error.message = withPaths(error.message, folder);
  throw error;
}

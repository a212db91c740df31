import { Option } from 'commander';
import { type ReadOptions, readOptionsSchema } from '../../common/contracts/tables.js';
import { AutoCoderError } from '../../common/errors.js';
import { validate } from '../../common/validate.js';

const OPTIONS = Object.keys(readOptionsSchema.shape);
const SWITCHES = ['raw', 'asWritten', 'header', 'tidy', 'enforceConstraints'];
const LISTS = ['nulls', 'textColumns', 'sheets'];
const CHARACTERS: Record<string, string> = {
  tab: '\t',
  '\\t': '\t',
  comma: ',',
  semicolon: ';',
  pipe: '|',
  space: ' ',
};
const BOOLEANS: Record<string, boolean> = { true: true, yes: true, false: false, no: false };

/** The repeatable `--read` flag. Its value is a list of strings, for `parseReadFlags`. */
export function readOption(): Option {
  return new Option('--read <[NAME.]OPTION=VALUE>', `how to read a file input (repeatable): ${OPTIONS.join(', ')}`)
    .argParser((value: string, earlier: string[]) => [...earlier, value])
    .default([], 'detected');
}

function valueFor(option: string, text: string, earlier: unknown): unknown {
  if (SWITCHES.includes(option)) return BOOLEANS[text.toLowerCase()] ?? text;
  if (LISTS.includes(option)) return [...((earlier as string[] | undefined) ?? []), text];
  if (option.startsWith('skip') && /^\d+$/.test(text)) return Number(text);
  if (option === 'delimiter' || option === 'decimal') return CHARACTERS[text] ?? text;
  return text;
}

/**
 * Read options by input name. A flag with no `NAME.` applies to each of `fileInputs`.
 * Given `fileInputs`, any other name is an error.
 */
export function parseReadFlags(values: string[], fileInputs?: string[]): Record<string, ReadOptions> {
  const byName = new Map<string, Record<string, unknown>>();
  for (const flag of values) {
    const [, name, spelled = '', text] = /^(?:(\w+)\.)?([\w-]+)(?:=(.*))?$/s.exec(flag) ?? [];
    const option = OPTIONS.find((known) => known.toLowerCase() === spelled.replace(/[-_]/g, '').toLowerCase());
    const refuse = (why: string): AutoCoderError => new AutoCoderError('bad_input', `--read ${flag}: ${why}.`);
    if (!option) throw refuse(`expected NAME.OPTION=VALUE, where OPTION is one of ${OPTIONS.join(', ')}`);
    if (text === undefined && !SWITCHES.includes(option)) throw refuse(`expected ${option}=VALUE`);
    if (name && fileInputs && !fileInputs.includes(name))
      throw refuse(`no file input is named ${name} (there are: ${fileInputs.join(', ') || 'none'})`);
    const names = name ? [name] : (fileInputs ?? []);
    if (names.length === 0) throw refuse(`name the file input, as in --read NAME.${flag}`);
    for (const input of names) {
      const options = byName.get(input) ?? {};
      byName.set(input, { ...options, [option]: valueFor(option, text ?? 'true', options[option]) });
    }
  }
  return Object.fromEntries(
    [...byName].map(([name, read]) => [name, validate(readOptionsSchema, read, '--read flag')]),
  );
}

// The flags with which `check` and `refine` try a saved task.
import type { Command } from 'commander';
import { isContent } from '../../common/contracts/scalars.js';
import type { Fields } from '../../common/contracts/values.js';
import type { Trial } from '../saved/request.js';
import type { Samples } from '../types.js';
import { inputValues, pairs, repeatable } from './flags.js';
import { namedPaths, openInput, withStandardInput } from './input-files.js';
import { readOption } from './read-flags.js';

export interface TrialFlags {
  sample?: string[];
  input?: string[];
  read: string[];
}

export function addTrialFlags(command: Command): Command {
  return command
    .addOption(repeatable('--sample <[NAME=]PATH>', 'a sample file or folder, or - for standard input'))
    .addOption(repeatable('--input <NAME=VALUE>', 'a value to try an input with'))
    .addOption(readOption());
}

export async function trialOf(fields: Fields, flags: TrialFlags): Promise<Trial> {
  const values = pairs('--input', flags.input);
  const paths = namedPaths('--sample', flags.sample, (path, taken) =>
    openInput(fields, path, [...taken, ...Object.keys(values)], '--sample'),
  );
  const input = [...Object.entries(values), ...Object.entries(await withStandardInput(paths))].map((pair) =>
    pair.join('='),
  );
  const given = Object.entries(inputValues(fields, { ...flags, input }));
  const having = (content: boolean) =>
    Object.fromEntries(given.filter(([name]) => isContent(fields[name] ?? { type: 'json' }) === content));
  return { samples: having(true) as Samples, inputs: having(false) };
}

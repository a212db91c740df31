// The flags that describe a job, and their meaning as a request.
import { readFile } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import type { Command } from 'commander';
import { parseScalar } from '../../common/contracts/scalars.js';
import { TYPE_NAMES, type TypeName } from '../../common/contracts/values.js';
import { AutoCoderError, messageOf } from '../../common/errors.js';
import { readSource } from '../generate/request.js';
import type { FieldSpecs, GenerateRequest } from '../types.js';
import { repeatable } from './flags.js';
import { namedPaths, withStandardInput } from './input-files.js';
import { parseReadFlags, readOption } from './read-flags.js';

export interface RequestFlags {
  sample?: string[];
  input?: string[];
  output?: string[];
  schema?: string;
  constraint?: string[];
  examples?: string;
  tests?: string;
  code?: string;
  privacy?: boolean;
  docs?: string[];
  read: string[];
}

export function addRequestFlags(command: Command): Command {
  return command
    .optionsGroup('The job:')
    .addOption(repeatable('--sample <[NAME=]PATH>', 'a sample file or folder, or - for standard input'))
    .addOption(repeatable('--input <NAME:TYPE[=VALUE]>', 'an input, with its default'))
    .addOption(repeatable('--output <NAME:TYPE>', `an output: ${TYPE_NAMES.join(', ')}`))
    .option('--schema <text>', 'what the data looks like')
    .addOption(repeatable('--constraint <text>', 'a rule that the data or the job must meet'))
    .option('--examples <file>', 'a JSON list of { inputs, outputs }')
    .option('--tests <file>', 'your own pytest file')
    .option('--code <file>', 'start from this script; with --tests too, and all passing, no model is called')
    .addOption(repeatable('--docs <path or URL>', 'documentation to follow'))
    .addOption(readOption())
    .optionsGroup('Options:');
}

/** Splits each `NAME:TYPE[=VALUE]` of a flag. */
export function declarations(flag: string, given: string[] = []): { name: string; type: TypeName; text?: string }[] {
  return given.map((declaration, index) => {
    const [, name = '', type, text] = /^([^:=]+):([^=]*)(?:=(.*))?$/s.exec(declaration) ?? [];
    const refuse = (why: string): AutoCoderError => new AutoCoderError('bad_input', `${flag} ${declaration}: ${why}.`);
    const known = TYPE_NAMES.find((candidate) => candidate === type);
    if (!known) throw refuse(`expected NAME:TYPE, where TYPE is one of ${TYPE_NAMES.join(', ')}`);
    if (flag === '--output' && text !== undefined) throw refuse('an output takes no value');
    if (given.slice(0, index).some((earlier) => earlier.startsWith(`${name}:`)))
      throw refuse(`${name} is declared twice`);
    return { name, type: known, text };
  });
}

async function readExamples(path: string): Promise<GenerateRequest['examples']> {
  try {
    return JSON.parse((await readFile(path, 'utf8')).replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new AutoCoderError(
      'bad_input',
      `--examples ${path} must be a JSON list of { inputs, outputs }: ${messageOf(error)}`,
    );
  }
}

/** The one input that lacks a file, of those declared or else of the script's flags; failing that, the file's name. */
function sampleName(path: string, taken: string[], flags: RequestFlags, code = ''): string {
  const declared = declarations('--input', flags.input);
  const used = [...taken, ...declared.map(({ name }) => name)];
  const files = declared.filter(({ type, text }) => (type === 'file' || type === 'dir') && text === undefined);
  const scripted = [...code.matchAll(/add_argument\([^)]*?["']--(\w+)["']/g)].map(([, name = '']) => name);
  const open =
    files.length > 0
      ? files.map(({ name }) => name).filter((name) => !taken.includes(name))
      : scripted.filter((name) => !used.includes(name));
  // The model sees the names of inputs, and the name of a private file may be private too.
  const stem = flags.privacy || path === '-' ? '' : basename(resolve(path)).replace(/(?<=.)\..*/s, '');
  const word = /[a-z][a-z0-9_]{0,39}/.exec(
    stem
      .normalize('NFD')
      .replace(/\p{M}/gu, '')
      .toLowerCase()
      .replace(/[^a-z0-9]+/g, '_'),
  );
  const own = word?.[0].replace(/_$/, '').replace(/^help$/, '') || 'data';
  const name = open.length === 1 ? open[0] : files.length === 0 || open.includes(own) ? own : undefined;
  if (name && (open.includes(name) || !used.includes(name))) return name;
  throw new AutoCoderError('bad_input', `--sample ${path} needs a name, as in --sample ${open[0] ?? 'NAME'}=${path}.`);
}

export async function requestOf(prompt: string, flags: RequestFlags): Promise<GenerateRequest> {
  const code = flags.code === undefined ? undefined : await readSource('--code', flags.code);
  const paths = namedPaths('--sample', flags.sample, (path, taken) => sampleName(path, taken, flags, code));
  const inputs: FieldSpecs = {};
  for (const { name, type, text } of declarations('--input', flags.input)) {
    const isPath = type === 'file' || type === 'dir';
    if (isPath && text !== undefined) paths[name] = text;
    inputs[name] =
      isPath || text === undefined ? type : { type, default: parseScalar(`Input "${name}"`, { type }, text) };
  }
  if (flags.tests && !flags.tests.endsWith('.py'))
    throw new AutoCoderError('bad_input', `--tests ${flags.tests}: expected a .py file.`);
  const read = parseReadFlags(flags.read, Object.keys(paths));
  return {
    prompt,
    schema: flags.schema,
    constraints: flags.constraint,
    samples: Object.fromEntries(
      Object.entries(await withStandardInput(paths)).map(([name, path]) => [
        name,
        read[name] ? { path, ...read[name] } : path,
      ]),
    ),
    inputs,
    outputs: Object.fromEntries(declarations('--output', flags.output).map(({ name, type }) => [name, type])),
    examples: flags.examples ? await readExamples(flags.examples) : undefined,
    tests: flags.tests,
    ...(code !== undefined && { code }),
    docs: flags.docs,
  };
}

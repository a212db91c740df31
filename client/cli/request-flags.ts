// The flags that describe a job, and their meaning as a request.
import { readFile } from 'node:fs/promises';
import type { Command } from 'commander';
import { parseScalar } from '../../common/contracts/scalars.js';
import { TYPE_NAMES, type TypeName } from '../../common/contracts/values.js';
import { AutoCoderError, messageOf } from '../../common/errors.js';
import type { FieldSpecs, GenerateRequest } from '../types.js';
import { pairs, repeatable } from './flags.js';
import { parseReadFlags, readOption } from './read-flags.js';

export interface RequestFlags {
  sample?: string[];
  input?: string[];
  output?: string[];
  schema?: string;
  constraint?: string[];
  examples?: string;
  tests?: string;
  docs?: string[];
  read: string[];
}

export function addRequestFlags(command: Command): Command {
  return command
    .optionsGroup('The job:')
    .addOption(repeatable('--sample <NAME=PATH>', 'a sample file or folder'))
    .addOption(repeatable('--input <NAME:TYPE[=VALUE]>', 'an input, with its default'))
    .addOption(repeatable('--output <NAME:TYPE>', `an output: ${TYPE_NAMES.join(', ')}`))
    .option('--schema <text>', 'what the data looks like')
    .addOption(repeatable('--constraint <text>', 'a rule that the data or the job must meet'))
    .option('--examples <file>', 'a JSON list of { inputs, outputs }')
    .option('--tests <file>', 'your own pytest file')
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

export async function requestOf(prompt: string, flags: RequestFlags): Promise<GenerateRequest> {
  const paths = pairs('--sample', flags.sample);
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
      Object.entries(paths).map(([name, path]) => [name, read[name] ? { path, ...read[name] } : path]),
    ),
    inputs,
    outputs: Object.fromEntries(declarations('--output', flags.output).map(({ name, type }) => [name, type])),
    examples: flags.examples ? await readExamples(flags.examples) : undefined,
    tests: flags.tests,
    docs: flags.docs,
  };
}

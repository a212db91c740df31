// Files on the command line: the name of the input may be left out, and `-` is standard input.
import { createWriteStream, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { isContent } from '../../common/contracts/scalars.js';
import type { Fields } from '../../common/contracts/values.js';
import { AutoCoderError, messageOf } from '../../common/errors.js';
import { pairs } from './flags.js';

/** Whether `NAME=PATH` is meant, and not a path such as `year=2024/sales.csv`. */
function isNamed(given: string): boolean {
  const [, path] = /^[^=/]+=(.*)$/s.exec(given) ?? [];
  return path !== undefined && (existsSync(path) || !existsSync(given));
}

/** Splits each `[NAME=]PATH` of a flag. `nameOf` names a bare path, given the names that are taken. */
export function namedPaths(
  flag: string,
  given: string[] = [],
  nameOf: (path: string, taken: string[]) => string,
): Record<string, string> {
  const paths = pairs(flag, given.filter(isNamed));
  for (const path of given.filter((text) => !isNamed(text))) paths[nameOf(path, Object.keys(paths))] = path;
  return paths;
}

/** The task's one file or folder input that is not `taken`. `flag` is how to name one. */
export function openInput(fields: Fields, path: string, taken: string[], flag: string): string {
  const files = Object.entries(fields).flatMap(([name, field]) => (isContent(field) ? [name] : []));
  const [name, ...others] = files.filter((input) => !taken.includes(input));
  if (name && others.length === 0) return name;
  const why = name
    ? `it could be ${[name, ...others].join(' or ')}. Name it, as in ${flag} ${name}=${path}`
    : files.length > 0
      ? `${files.join(' and ')} ${files.length > 1 ? 'have' : 'has'} a file already`
      : 'the task takes no file';
  throw new AutoCoderError('bad_input', `No input can be chosen for ${path}: ${why}.`);
}

/** The paths, with a copy of standard input in place of `-`. The copy lasts as long as this process. */
export async function withStandardInput(paths: Record<string, string>): Promise<Record<string, string>> {
  const [name, second] = Object.keys(paths).filter((input) => paths[input] === '-');
  if (!name) return paths;
  if (second) throw new AutoCoderError('bad_input', `Only one of ${name} and ${second} can be standard input (-).`);
  if (process.stdin.isTTY)
    throw new AutoCoderError('bad_input', '- reads standard input, and nothing is piped in. Pipe a file, or name one.');
  try {
    const folder = mkdtempSync(join(tmpdir(), 'autocoder-'));
    process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
    // With no extension, the content tells the format.
    const path = join(folder, 'stdin');
    await pipeline(process.stdin, createWriteStream(path));
    return { ...paths, [name]: path };
  } catch (error) {
    const cure = 'Name the file instead, or set TMPDIR to a folder with room.';
    throw new AutoCoderError('setup', `Standard input could not be copied: ${messageOf(error)}. ${cure}`);
  }
}

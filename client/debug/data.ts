// Finds the files that a script names in its strings.
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { isFolder, look, namesIn } from './paths.js';

const STRING = /"([^"\n\\]{1,200})"|'([^'\n\\]{1,200})'/g;
const ABOUT_PATHS = /path|open|dir|glob|walk|folder|\//i;
const LOOKS_UP = /parent\.parent|parents\[|dirname\(\s*(os\.path\.)?dirname|["']\.\.["']/;

/** A path that a file mentions, and what it means from some folder. */
export interface Mention {
  text: string;
  from: string;
  path: string;
}

/** A bare word counts only on a line about paths. Hidden files never count: they hold keys. */
export function pathsIn(source: string): string[] {
  const texts = source.split('\n').flatMap((line) =>
    [...line.matchAll(STRING)]
      .map((match) => match[1] ?? match[2] ?? '')
      .map((text) => (/^\.(csv|tsv|xlsx?|parquet|jsonl?|txt|log)$/.test(text) ? `*${text}` : text))
      .filter((text) => /[./]/.test(text) || ABOUT_PATHS.test(line)),
  );
  return [...new Set(texts)].filter((text) => /\p{L}/u.test(text) && !/(^|\/)\.[^./]/.test(text));
}

/** What `text` names from a folder. In the last part, `*` and a `{field}` stand for anything. */
function matches(folder: string, text: string): string[] {
  const path = resolve(folder, text);
  if (look(path)) return [path];
  const pieces = basename(path).split(/\*+|\{[^}]*\}|%\w/);
  if (pieces.length === 1 || !/\.\w+$/.test(pieces.at(-1) ?? '')) return [];
  const pattern = new RegExp(`^${pieces.map((piece) => piece.replace(/\W/g, '\\$&')).join('.*')}$`);
  const names = namesIn(dirname(path)).filter((name) => pattern.test(name));
  return names.map((name) => join(dirname(path), name));
}

/** What the relative paths in a file name, from its own folder and from `folders`. */
export function mentionsIn(file: string, source: string, folders: string[]): Mention[] {
  const own = dirname(file);
  const bases = [...new Set([own, ...folders, ...(LOOKS_UP.test(source) ? [dirname(own)] : [])])];
  return pathsIn(source)
    .filter((text) => !isAbsolute(text))
    .flatMap((text) => bases.flatMap((from) => matches(from, text).map((path) => ({ text, from, path }))));
}

/** The folders that exist, and that the script may write a new file into. */
export function foldersNamed(texts: string[], cwd: string): string[] {
  const relative = texts.filter((text) => !isAbsolute(text) && text.includes('/'));
  return relative.map((text) => dirname(resolve(cwd, text))).filter(isFolder);
}

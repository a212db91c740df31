// Finds the user's own modules that a script and its tests import. It reads text, and never runs it.
import { readFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { unreadable } from '../../common/files.js';
import { readSourceFile } from '../../common/source-file.js';
import { isFile, isFolder, isWithin, namesIn } from './paths.js';

const FROM = /(?:^|[;:])[ \t]*from[ \t]+([.\p{ID_Continue}]+)[ \t]+import\b[ \t]*(\([^)]*\)|(?:.*\\\n)*.*)/gmu;
const IMPORT = /(?:^|[;:])[ \t]*import[ \t]+((?:.*\\\n)*[^#;\n]*)|import_module\(\s*["']([\w.]+)/gm;
const NAME = /^[\s(\\]*([.\p{ID_Continue}]+)/u;

export interface Imports {
  /** The text of each file that is reached, by path. */
  sources: Map<string, string>;
  /** The folder that the script is imported from. */
  home: string;
  /** Whether its imports work only under `python -m`, from `home`. */
  asModule: boolean;
}

/** Dotted names. `from a import b` gives `a.b`, since b may be a module. */
function importsIn(source: string): string[] {
  const names = (list: string): string[] =>
    list
      .replace(/#.*/g, '')
      .split(',')
      .flatMap((item) => NAME.exec(item)?.[1] ?? []);
  return [
    ...[...source.matchAll(IMPORT)].flatMap(([, list, dynamic]) => names(list ?? dynamic ?? '')),
    ...[...source.matchAll(FROM)].flatMap(([, from = '', list = '']) => [
      from,
      ...names(list).map((name) => (from.endsWith('.') ? from + name : `${from}.${name}`)),
    ]),
  ];
}

/** The files that importing `name` from `folder` runs. */
function filesOf(folder: string, name: string): string[] {
  const files: string[] = [];
  let path = folder;
  for (const part of name.split('.').filter(Boolean)) {
    path = join(path, part);
    files.push(...[`${path}.py`, join(path, '__init__.py')].filter(isFile));
    if (!isFolder(path)) break;
  }
  return files;
}

/** The first folder above any packages that `file` is in. */
function abovePackages(file: string): string {
  let folder = dirname(file);
  while (isFile(join(folder, '__init__.py')) && folder !== dirname(folder)) folder = dirname(folder);
  return folder;
}

/** The `__init__.py` files of the packages around a file, and for a test the `conftest.py` files that pytest loads. */
function surroundings(file: string, name: string, top: string): string[] {
  const found: string[] = [];
  for (let folder = dirname(file); isWithin(top, folder); folder = dirname(folder)) {
    found.push(join(folder, name));
    if (folder === dirname(folder)) break;
  }
  return found.filter(isFile);
}

const levelOf = (name: string): number => /^\.*/.exec(name)?.[0].length ?? 0;
const climb = (folder: string, levels: number): string => resolve(folder, '../'.repeat(levels));

function homeOf(script: string, source: string, here: string): Omit<Imports, 'sources'> {
  const [folder, top] = [dirname(script), abovePackages(script)];
  const names = importsIn(source);
  const level = Math.max(0, ...names.map(levelOf));
  if (level > 0) return { home: isWithin(top, climb(folder, level)) ? top : climb(folder, level), asModule: true };
  const serves = (home: string): boolean =>
    isWithin(home, script) && names.some((name) => !filesOf(folder, name)[0] && filesOf(home, name)[0]);
  const home = [top, here].find(serves);
  return { home: home ?? top, asModule: home !== undefined };
}

/** `unsaved` has the text of tests that are in no file. */
export async function followImports(
  script: string,
  tests: string[],
  here: string,
  unsaved: Map<string, string>,
): Promise<Imports> {
  const read = async (path: string): Promise<string> =>
    unsaved.get(path) ??
    (
      await readSourceFile(
        await readFile(path).catch((error: unknown) => Promise.reject(unreadable('A module', path, error))),
      )
    ).text;
  const { home, asModule } = homeOf(script, await read(script), here);
  const above = tests.map((test) => (isWithin(here, test) ? here : abovePackages(test)));
  const roots = [dirname(script), home, ...above, ...tests.map(abovePackages)];
  const pending = new Set([script, ...tests]);
  for (const [index, test] of tests.entries())
    for (const file of surroundings(test, 'conftest.py', above[index] ?? here)) pending.add(file);

  const sources = new Map<string, string>();
  for (const path of pending) {
    const source = await read(path);
    sources.set(path, source);
    const imported = importsIn(source).flatMap((name) =>
      levelOf(name) > 0
        ? filesOf(climb(dirname(path), levelOf(name) - 1), name)
        : [dirname(path), ...roots].flatMap((root) => filesOf(root, name)),
    );
    for (const file of [...imported, ...surroundings(path, '__init__.py', abovePackages(path))]) pending.add(file);
  }
  return { sources, home, asModule };
}

/** The Python files beside the script, which a fix may need to import. In a crowded folder, none. */
export function neighboursOf(script: string): string[] {
  const folder = dirname(script);
  const files = namesIn(folder).filter((name) => name.endsWith('.py') && name !== 'conftest.py');
  return files.length > 50 ? [] : files.map((name) => join(folder, name)).filter(isFile);
}

// Gathers a script with all that it needs, laid out as on the user's disk.
import { access, constants, readFile, realpath } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { DebugInput } from '../../common/contracts/debug.js';
import { AutoCoderError } from '../../common/errors.js';
import { unreadable } from '../../common/files.js';
import type { Store } from '../../lib/store/index.js';
import { foldersNamed, type Mention, mentionsIn, pathsIn } from './data.js';
import { followImports, neighboursOf } from './modules.js';
import { filesUnder, isFile, isFolder, isWithin, look, namesIn } from './paths.js';

const SCRIPT_BYTES = 2 ** 18;
/** For what the user names, and for what only the script names. */
const NAMED_ENTRIES = 5000;
const FOUND = { entries: 200, bytes: 2 ** 28 };

export interface Given {
  file: string;
  tests: string[];
  args: string[];
  files: string[];
  stdin?: string;
  error?: string;
}

export type Layout = Omit<DebugInput, 'docs' | 'options' | 'error' | 'expected'>;

const refuse = (message: string): never => {
  throw new AutoCoderError('bad_input', message);
};

function locate(what: string, path: string): Promise<string> {
  return realpath(path).catch((error: unknown) => Promise.reject(unreadable(what, path, error)));
}

async function locateScript(file: string): Promise<string> {
  const script = await locate('The script', file);
  if (!isFile(script)) refuse(`${file} is not a file. Name the Python script to debug.`);
  if ((look(script)?.size ?? 0) > SCRIPT_BYTES) refuse(`${file} is over 256 KiB, too long for a model to rewrite.`);
  const bytes = await readFile(script).catch((error: unknown) => Promise.reject(unreadable('The script', file, error)));
  if (bytes.includes(0)) refuse(`${file} is binary or UTF-16, which Python cannot run. Save it as UTF-8.`);
  if (script.endsWith('.ipynb')) refuse(`${file} is a notebook. Export it first: jupyter nbconvert --to script`);
  if (!bytes.toString().trim()) refuse(`${file} is empty, so there is nothing to debug.`);
  return script;
}

function namedFiles(path: string): string[] {
  return filesUnder(path, NAMED_ENTRIES) ?? refuse(`${path} holds more than ${NAMED_ENTRIES} files. Name fewer.`);
}

export async function locateTests(given: string): Promise<string[]> {
  const path = await locate('The tests', given);
  const tests = isFolder(path)
    ? namedFiles(path).filter((file) => /^test_.*\.py$|_test\.py$/.test(basename(file)))
    : [path];
  return tests.length > 0 ? tests : refuse(`${given} holds no test_*.py file.`);
}

/** `--out=x` has the value x. */
const partsOf = (arg: string): [string, string] => {
  const flag = /^--?[\w-]+=/.exec(arg)?.[0] ?? '';
  return [flag, arg.slice(flag.length)];
};

/** What an argument names: something that exists, or a new file in a folder that does. */
function argumentPath(arg: string, folders: string[]): Mention | undefined {
  const [, text] = partsOf(arg);
  if (!/[^/]/.test(text) || /^(-|\/(dev|proc|sys|var\/outputs)\/)/.test(text)) return undefined;
  const options = folders.map((from) => ({ text, from, path: resolve(from, text) }));
  const isNew = ({ path }: Mention): boolean => /.\/./.test(text) && !look(path) && isFolder(dirname(path));
  return options.find(({ path }) => isFile(path) || isFolder(path)) ?? options.find(isNew);
}

/** The user's folder if paths lead somewhere only from there, and otherwise the script's. */
function workingFolder(own: string, here: string, mentions: Mention[], usesFile: boolean): string {
  const relatives = mentions.filter(({ text }) => !isAbsolute(text));
  const only = (folder: string, other: string): boolean =>
    relatives.some(
      ({ text, from }) => from === folder && !relatives.some((it) => it.text === text && it.from === other),
    );
  return only(here, own) && (usesFile || !only(own, here)) ? here : own;
}

/** As many of the files that the script names as fit the limits. */
function withinLimits(mentions: Mention[]): string[] {
  const files = new Set<string>();
  let bytes = 0;
  for (const { path } of mentions) {
    const found = (filesUnder(path, FOUND.entries) ?? []).filter((file) => !files.has(file));
    const size = found.reduce((sum, file) => sum + (look(file)?.size ?? 0), 0);
    if (bytes + size > FOUND.bytes || files.size > NAMED_ENTRIES) continue;
    bytes += size;
    for (const file of found) files.add(file);
  }
  return [...files];
}

function commonFolder(folders: string[]): string {
  let root = folders[0] ?? sep;
  while (!folders.every((folder) => isWithin(root, folder)) && root !== dirname(root)) root = dirname(root);
  return root;
}

const from = (folder: string, path: string): string => relative(folder, path).replaceAll(sep, '/') || '.';

/** Tests that are given as source get a free name beside the script. */
function placeTests(script: string, sources: string[]): Map<string, string> {
  const placed = new Map<string, string>();
  for (const source of sources) {
    let path = join(dirname(script), 'test_given.py');
    for (let n = 2; look(path) || placed.has(path); n++) path = join(dirname(script), `test_given_${n}.py`);
    placed.set(path, source);
  }
  return placed;
}

/** What the code mentions, or might reach from `cwd`, that exists here and is not among `paths`. */
function leftBehind(sources: string[], cwd: string, paths: string[]): Layout['leftBehind'] {
  const texts = sources.flatMap(pathsIn);
  const isLeft = (text: string): boolean => {
    const path = resolve(cwd, text);
    if (isAbsolute(text)) return Boolean(look(path)) || (dirname(path) !== sep && isFolder(dirname(path)));
    return Boolean(look(path)) && !paths.some((other) => isWithin(path, other));
  };
  const isRead = (name: string): boolean =>
    sources.some((text) => text.includes(`"${name}"`) || text.includes(`'${name}'`));
  return {
    files: [...new Set([...texts, ...namesIn(cwd).slice(0, FOUND.entries)])].filter(isLeft),
    variables: Object.keys(process.env).filter(isRead).sort(),
  };
}

async function putFiles(
  store: Store,
  root: string,
  paths: string[],
  unsaved: Map<string, string>,
): Promise<Layout['files']> {
  const files: Layout['files'] = {};
  for (const path of [...new Set([...paths, ...unsaved.keys()])].sort()) {
    const text = unsaved.get(path);
    if (text === undefined)
      await access(path, constants.R_OK).catch((error: unknown) => Promise.reject(unreadable('A file', path, error)));
    files[from(root, path)] = await (text === undefined ? store.putFile(path) : store.put(text));
  }
  return files;
}

/** `path` is the script's real path. */
export async function gather(
  store: Store,
  given: Given,
  here = process.cwd(),
): Promise<{ path: string; layout: Layout }> {
  const script = await locateScript(given.file);
  const unsaved = placeTests(
    script,
    given.tests.filter((test) => test.includes('\n')),
  );
  const saved = await Promise.all(given.tests.filter((test) => !test.includes('\n')).map(locateTests));
  const tests = [...new Set([...saved.flat(), ...unsaved.keys()])];
  const { sources, home, ...imports } = await followImports(script, tests, here, unsaved);
  const texts = [...sources.values()];
  // An import that fails for the user must fail here too.
  const asModule = imports.asModule && !/attempted relative import/.test(given.error ?? '');
  const own = asModule ? home : dirname(script);

  const passed = given.args.map((arg) => argumentPath(arg, [here, own]));
  const named = passed.filter((mention) => mention !== undefined);
  const found = [...sources].flatMap(([file, source]) => mentionsIn(file, source, [own, here]));
  const lostFile = /FileNotFoundError/.test(given.error ?? '') && isWithin(here, script);
  const usesFile = texts.some((source) => source.includes('__file__'));
  const cwd = lostFile ? here : workingFolder(own, here, [...named, ...found], usesFile);

  const stdin = given.stdin && (await locate('stdin', given.stdin));
  if (stdin && !isFile(stdin)) refuse(`stdin: ${given.stdin} is not a file. Save the input in one.`);
  for (const file of given.files) await locate('The file', file);
  const chosen = [...given.files.map((file) => resolve(file)), ...named.map(({ path }) => path), stdin || []].flat();
  const reachable = found.filter((mention) => mention.from !== here || here === cwd || isWithin(here, script));
  const paths = [...sources.keys(), ...neighboursOf(script), ...chosen.flatMap(namedFiles), ...withinLimits(reachable)];
  const folders = [
    ...foldersNamed(texts.flatMap(pathsIn), cwd),
    ...chosen.map((path) => (isFolder(path) ? path : dirname(path))),
    ...reachable.map(({ path }) => path).filter((path) => isFolder(path) && namesIn(path).length === 0),
  ];
  const root = commonFolder([cwd, home, ...folders, ...paths.map(dirname)]);
  // Only a file can bring an empty folder along.
  for (const folder of folders)
    if (![cwd, ...paths].some((path) => isWithin(folder, path))) unsaved.set(join(folder, '.keep'), '');

  const spell = ({ text, path }: Mention): string =>
    !isAbsolute(text) && resolve(cwd, text) === path ? text : from(cwd, path);
  const modules = [...sources.keys()].filter((path) => path !== script && !tests.includes(path));
  const layout: Layout = {
    files: await putFiles(store, root, paths, unsaved),
    script: from(root, script),
    label: isWithin(here, script) ? from(here, script) : basename(script),
    home: from(root, home),
    asModule,
    cwd: from(root, cwd),
    args: given.args.map((arg, index) => (passed[index] ? partsOf(arg)[0] + spell(passed[index]) : arg)),
    stdin: stdin && from(root, stdin),
    tests: tests.map((test) => from(root, test)),
    modules: modules.map((path) => from(root, path)),
    leftBehind: leftBehind(texts, cwd, paths),
  };
  return { path: script, layout };
}

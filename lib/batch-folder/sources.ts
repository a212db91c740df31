// From files, folders and globs, on disk or in S3, to a sorted list of files.
import { isUtf8 } from 'node:buffer';
import { readdir, realpath } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import picomatch from 'picomatch';
import type { BatchRequest } from '../../common/contracts/batch.js';
import { AutoCoderError, messageOf } from '../../common/errors.js';
import type { Settings } from '../../common/settings.js';
import { asS3Folder, isS3Address, openS3, parseS3Address, type S3Object } from '../store/index.js';
import { absolute, realAddress } from './addresses.js';
import { type Entry, inspect, localEntry } from './entry.js';
import { LAYOUT, STATE_FOLDER } from './layout.js';
import { OutFolders } from './out-folders.js';
import { byFile } from './rows.js';
import { type Guard, UNGUARDED } from './storage.js';

/** Hidden files, editors' locks and backups, and downloads under way. A source must name these to get them. */
const PASSED_OVER = /(^|\/)(\.|~\$)|(\.(part|partial|tmp|crdownload|filepart)|~)$/;
const GLOB = { nonegate: true, windows: false };

/** What Node puts in a name for bytes that are not UTF-8. */
const UNDECODED = '\ufffd';
const NOT_UTF8 = 'is not UTF-8, so it cannot be opened. Rename it, for example with convmv.';

/** What the listing of one source needs. */
interface Listing {
  settings: Settings;
  cwd: string;
  guard: Guard;
  outs: OutFolders;
  add(entry: Entry): void;
  /** The source, or a link in it, leads among the results of the batch in `out`. */
  passOver(out: string): void;
}

/** A folder is the pattern of everything in it. */
function patternOf(glob: string): { matches: (path: string) => boolean; depth: number; hidden: boolean } {
  const matches = glob ? picomatch(glob, GLOB) : (): boolean => true;
  const hidden = PASSED_OVER.test(glob);
  return {
    matches: (path) => matches(path) && (hidden || !PASSED_OVER.test(path)),
    depth: !glob || glob.includes('**') ? Number.POSITIVE_INFINITY : glob.split('/').length,
    hidden,
  };
}

/** Splits a pattern at its first part with a wildcard. Brackets in the names of folders that exist are no wildcards. */
function split(source: string, isFolder: (path: string) => boolean): { base: string; glob: string } {
  const parts = source.split('/');
  const first = parts.findIndex(
    (part, index) => picomatch.scan(part, GLOB).isGlob || (/[{(]/.test(part) && index < parts.length - 1),
  );
  let at = first < 0 ? parts.length : first;
  for (let end = at + 1; end < parts.length; end++) if (isFolder(parts.slice(0, end).join('/'))) at = end;
  return {
    base: parts.slice(0, at).join('/') || (source.startsWith('/') ? '/' : '.'),
    glob: parts.slice(at).join('/'),
  };
}

/** The names in a folder that are not UTF-8, with their bytes spelled out as in `caf\xe9.csv`. */
async function oddNames(folder: string): Promise<{ name: string; isFolder: boolean }[]> {
  const spelled = (name: Buffer): string =>
    name.toString('latin1').replace(/[\x80-\xff]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16)}`);
  const children = await readdir(folder, { encoding: 'buffer', withFileTypes: true });
  return children
    .filter(({ name }) => !isUtf8(name))
    .map((child) => ({ name: spelled(child.name), isFolder: child.isDirectory() }));
}

async function listLocal(source: string, { cwd, guard, outs, add, passOver }: Listing): Promise<void> {
  const found = inspect(absolute(cwd, source));
  const { base, glob } = found
    ? { base: source, glob: '' }
    : split(source, (path) => inspect(absolute(cwd, path))?.isDirectory() ?? false);
  const root = absolute(cwd, base);
  await guard(root);
  if (!found && !inspect(root)?.isDirectory()) {
    // A shell's glob passes such a name on, and the other files should not suffer for it.
    if (base.includes(UNDECODED)) return add({ ...localEntry(source, root), problem: `Its name ${NOT_UTF8}` });
    throw new AutoCoderError('bad_input', `${base} does not exist (looked for ${root}).`);
  }
  const realRoot = realAddress(cwd, base);
  const holder = await outs.holderOf(realRoot);
  if (holder) return passOver(holder);
  if (found && !found.isDirectory())
    return add({ ...localEntry(posix.normalize(source), realRoot, found), link: realRoot !== root || undefined });

  const { matches, depth, hidden } = patternOf(glob);
  async function walk(below: string, parents: string[]): Promise<void> {
    const real = await realpath(await guard(join(root, below)));
    if (parents.includes(real)) return;
    const children = await readdir(real, { withFileTypes: true }).catch((error: unknown) => {
      throw new AutoCoderError('bad_input', `${join(base, below)} cannot be listed: ${messageOf(error)}.`);
    });
    const isOut = real === outs.own || children.some(({ name }) => name === STATE_FOLDER);
    const results = isOut ? await outs.namesIn(real) : [];
    const [shown, place] = [posix.join(base, below, '_').slice(0, -1), join(real, '_').slice(0, -1)];
    const deeper = parents.length + 1 < depth;
    let odd = false;
    for (const [index, child] of children.entries()) {
      if (index % 1000 === 999) await setImmediate();
      const { name } = child;
      if (!hidden && name.startsWith('.')) continue;
      const link = child.isSymbolicLink();
      const path = link ? realAddress(real, name) : place + name;
      const isFolder = link ? inspect(path)?.isDirectory() : child.isDirectory();
      odd ||= name.includes(UNDECODED);
      if ((isFolder ? !deeper : !matches(below + name)) || (name.includes(UNDECODED) && !inspect(path))) continue;
      const behind = results.includes(name) ? real : link && (await outs.holderOf(path));
      if (behind) passOver(behind);
      else if (isFolder) await walk(`${below}${name}/`, [...parents, real]);
      else add(link ? { ...localEntry(shown + name, path), link } : localEntry(shown + name, path));
    }
    for (const { name, isFolder } of odd ? await oddNames(real) : []) {
      if (isFolder ? !deeper || PASSED_OVER.test(name) : !matches(below + name)) continue;
      const problem = `${isFolder ? 'It is a folder whose' : 'Its'} name ${NOT_UTF8}`;
      add({ ...localEntry(shown + name, place + name), problem });
    }
  }
  await walk('', []);
}

async function listS3(source: string, { settings, guard, outs, add, passOver }: Listing): Promise<void> {
  const entryOf = ({ address, size, etag, modifiedAt }: S3Object): Entry => ({
    file: address,
    path: address,
    size,
    stamp: `${size}-${etag}`,
    modifiedAt: modifiedAt.getTime(),
  });
  const { base, glob } = split(source, () => false);
  await guard(base);
  const top = realAddress('/', base);
  const holder = await outs.holderOf(top);
  if (holder) return passOver(holder);
  const objects = await openS3(settings.variables);
  const single = /[^/]$/.test(parseS3Address(source).key) && !source.includes('*') && (await objects.head(source));
  if (single) return add(entryOf(single));
  const { matches } = patternOf(glob);
  const root = asS3Folder(base);
  const [entries, folders] = [[] as Entry[], new Set([top, outs.own])];
  for await (const object of objects.list(root + (/^[\w.=-]*/.exec(glob)?.[0] ?? '').replace(/\.+$/, ''))) {
    if (object.address.endsWith(`/${LAYOUT.manifest}`))
      folders.add(object.address.slice(0, -LAYOUT.manifest.length - 1));
    if (matches(object.address.slice(root.length))) entries.push(entryOf(object));
  }
  const held = await Promise.all([...folders].map(async (out) => ({ out, names: await outs.namesIn(out) })));
  for (const entry of entries) {
    const { file } = entry;
    const behind = held.find(
      ({ out, names }) =>
        names.length > 0 &&
        file.startsWith(`${out}/`) &&
        names.includes(file.slice(out.length + 1).split('/', 1)[0] ?? ''),
    );
    if (behind) passOver(behind.out);
    else add(entry);
  }
}

/**
 * Each file once, however many sources and links name it, and nothing that a batch has written. Only a schedule's
 * source may be empty. `notes` gains the other batches whose results were passed over.
 */
export async function listSources(
  settings: Settings,
  { files, cwd, out, schedule }: Pick<BatchRequest, 'files' | 'cwd' | 'out' | 'schedule'>,
  guard = UNGUARDED,
  notes: string[] = [],
): Promise<Entry[]> {
  const outs = new OutFolders(settings, realAddress(cwd, out), guard);
  const entries = new Map<string | undefined, Entry>();
  const passed = new Set<string>();
  for (const source of files) {
    let empty = true;
    const add = (entry: Entry): void => {
      const known = entries.get(entry.path);
      if (!known || (known.link && !entry.link)) entries.set(entry.path, entry);
      empty = false;
    };
    const passOver = (folder: string): void => {
      passed.add(folder);
      empty = false;
    };
    await (isS3Address(source) ? listS3 : listLocal)(source, { settings, cwd, guard, outs, add, passOver });
    if (empty && !schedule) throw new AutoCoderError('bad_input', `No file matches ${source}.`);
  }
  const rule = (folders: string[]): string =>
    `The results of a batch are never read as input, so those in ${folders.slice(0, 3).join(' and ')} were passed over.`;
  if (entries.size === 0 && passed.size > 0 && !schedule)
    throw new AutoCoderError(
      'bad_input',
      `No input file is left. ${rule([...passed])} To work on them, copy them elsewhere.`,
    );
  passed.delete(outs.own);
  if (passed.size > 0) notes.push(rule([...passed]));
  return [...entries.values()].sort(byFile);
}

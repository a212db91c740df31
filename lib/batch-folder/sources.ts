// From files, folders and globs, on disk or in S3, to a sorted list of files.
import { type BigIntStats, statSync } from 'node:fs';
import { readdir, realpath } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import picomatch from 'picomatch';
import type { BatchRequest } from '../../common/contracts/batch.js';
import type { Ref } from '../../common/contracts/values.js';
import { AutoCoderError, messageOf } from '../../common/errors.js';
import type { Settings } from '../../common/settings.js';
import { asS3Folder, isS3Address, openS3, parseS3Address, type S3Object } from '../store/index.js';
import { isResult } from './layout.js';
import { byFile } from './rows.js';
import { absolute, type Guard, UNGUARDED } from './storage.js';

/** Hidden files, editors' locks and backups, and downloads under way. A source must name these to get them. */
const PASSED_OVER = /(^|\/)(\.|~\$)|(\.(part|partial|tmp|crdownload|filepart)|~)$/;
const GLOB = { nonegate: true, windows: false };

export interface Entry {
  /** The path or address, spelled as its source was. */
  file: string;
  size: number;
  /** Changes whenever the file does. */
  stamp: string;
  /** Of a file on disk: when it last changed, in milliseconds. */
  changedAt?: number;
  /** Of a client's file: its content in the store, or why it has none. */
  blob?: Ref;
  problem?: string;
}

/** This takes microseconds, far less than a trip through the thread pool. */
function inspect(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true });
  } catch {
    return undefined;
  }
}

/** The change time shows an edit that kept the size and put the modification time back. */
export function localEntry(file: string, path: string, found = inspect(path)): Entry {
  if (!found) return { file, size: 0, stamp: 'missing' };
  const { size, mtimeNs, ctimeNs, ctimeMs } = found;
  return { file, size: Number(size), stamp: `${size}-${mtimeNs}-${ctimeNs}`, changedAt: Number(ctimeMs) };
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

async function* listLocal(source: string, cwd: string, out: string, guard: Guard): AsyncGenerator<Entry> {
  const found = inspect(absolute(cwd, source));
  const { base, glob } = found
    ? { base: source, glob: '' }
    : split(source, (path) => inspect(absolute(cwd, path))?.isDirectory() ?? false);
  const root = absolute(cwd, base);
  await guard(root);
  if (found && !found.isDirectory()) return yield localEntry(posix.normalize(source), root, found);
  if (!inspect(root)?.isDirectory())
    throw new AutoCoderError('bad_input', `${base} does not exist (looked for ${root}).`);

  const { matches, depth, hidden } = patternOf(glob);
  async function* walk(below: string, parents: string[]): AsyncGenerator<Entry> {
    const folder = join(root, below);
    const real = await realpath(await guard(folder));
    if (parents.includes(real)) return;
    const names = await readdir(folder).catch((error: unknown) => {
      throw new AutoCoderError('bad_input', `${join(base, below)} cannot be listed: ${messageOf(error)}.`);
    });
    for (const [index, name] of names.entries()) {
      if (index % 1000 === 999) await setImmediate();
      const [path, inner] = [join(folder, name), posix.join(below, name)];
      if (isResult(out, path) || (!hidden && name.startsWith('.'))) continue;
      const child = inspect(path);
      if (child?.isDirectory()) {
        if (parents.length + 1 < depth) yield* walk(inner, [...parents, real]);
      } else if (matches(inner)) yield localEntry(posix.join(base, inner), path, child);
    }
  }
  yield* walk('', []);
}

async function* listS3(source: string, settings: Settings, guard: Guard): AsyncGenerator<Entry> {
  const entryOf = ({ address, size, etag }: S3Object): Entry => ({ file: address, size, stamp: `${size}-${etag}` });
  const { base, glob } = split(source, () => false);
  await guard(base);
  const objects = await openS3(settings.variables);
  const single = /[^/]$/.test(parseS3Address(source).key) && !source.includes('*') && (await objects.head(source));
  if (single) return yield entryOf(single);
  const { matches } = patternOf(glob);
  const root = asS3Folder(base);
  for await (const object of objects.list(root + (/^[\w.=-]*/.exec(glob)?.[0] ?? '').replace(/\.+$/, '')))
    if (matches(object.address.slice(root.length))) yield entryOf(object);
}

/** Each file once, however many sources name it. Only a schedule's source may be empty. */
export async function listSources(
  settings: Settings,
  { files, cwd, out, schedule }: Pick<BatchRequest, 'files' | 'cwd' | 'out' | 'schedule'>,
  guard = UNGUARDED,
): Promise<Entry[]> {
  const results = absolute(cwd, out);
  const entries = new Map<string, Entry>();
  for (const source of files) {
    let empty = true;
    const listed = isS3Address(source) ? listS3(source, settings, guard) : listLocal(source, cwd, results, guard);
    for await (const entry of listed) {
      const address = absolute(cwd, entry.file);
      if (!entries.has(address) && !isResult(results, address)) entries.set(address, entry);
      empty = false;
    }
    if (empty && !schedule) throw new AutoCoderError('bad_input', `No file matches ${source}.`);
  }
  return [...entries.values()].sort(byFile);
}

import { readdir, stat } from 'node:fs/promises';
import { basename, join, posix } from 'node:path';
import type { DirValue, FileValue, Ref } from '../../common/contracts/values.js';
import { AutoCoderError, hasCode } from '../../common/errors.js';
import { mapLimited } from '../../common/map-limited.js';
import type { Settings } from '../../common/settings.js';
import type { Policy } from '../policy/index.js';
import { asS3Folder, isS3Address, openS3, parseS3Address, type Store } from '../store/index.js';

interface Context {
  store: Store;
  settings: Settings;
  policy: Policy;
}

/** A folder's list of files travels in Temporal's history, where one value holds 2 MiB. */
const MAX_FILES = 5000;
const FILES_AT_ONCE = 8;

/** Copies a file or a folder into the store, from an `s3://` address or a path on this worker. */
export async function fetchAddress(
  context: Context,
  address: string,
  type: 'file' | 'dir',
): Promise<FileValue | DirValue> {
  const [list, fetch] = isS3Address(address) ? [listPrefix, fetchObject] : [listFolder, fetchFile];
  const name = basename(address);
  if (type === 'file') return { name, blob: await fetch(context, address) };

  const entries: [string, string][] = [];
  for await (const entry of list(context, address)) {
    if (entries.push(entry) > MAX_FILES) {
      throw badInput(`${address} holds more than ${MAX_FILES} files. Pack them into one file, or run a batch.`);
    }
  }
  const files = await mapLimited(entries, FILES_AT_ONCE, async ([path, source]) => [
    path,
    await fetch(context, source),
  ]);
  return { name, files: Object.fromEntries(files) };
}

async function fetchObject({ store, settings, policy }: Context, address: string): Promise<Ref> {
  policy.checkAddress(address);
  if (!/[^/]$/.test(parseS3Address(address).key)) throw badInput(`${address} is a folder, and a file is needed.`);
  const blob = await (await openS3(settings.variables)).download(address, (content) => store.put(content));
  if (!blob) throw badInput(`${address} does not exist.`);
  return blob;
}

async function* listPrefix({ settings, policy }: Context, address: string): AsyncIterable<[string, string]> {
  policy.checkAddress(address);
  const prefix = asS3Folder(address);
  let empty = true;
  for await (const object of (await openS3(settings.variables)).list(prefix)) {
    const path = object.address.slice(prefix.length);
    if (path.split('/').includes('')) throw badInput(`${object.address} has a doubled slash, so it cannot be a file.`);
    empty = false;
    yield [path, object.address];
  }
  if (empty) throw badInput(`There are no objects under ${prefix}.`);
}

async function fetchFile(context: Context, path: string): Promise<Ref> {
  const { real, kind } = await inspect(context, path);
  if (kind !== 'file')
    throw badInput(`${path} is ${kind === 'folder' ? 'a folder' : 'not a regular file'}, and a file is needed.`);
  return context.store.putFile(real).catch((error: unknown) => unreadable(path, error));
}

/** Links are followed as far as the policy allows their targets. */
async function* listFolder(context: Context, path: string, parents: string[] = []): AsyncIterable<[string, string]> {
  const { real, kind } = await inspect(context, path);
  if (kind !== 'folder') throw badInput(`${path} is not a folder.`);
  if (parents.includes(real)) throw badInput(`${path} is a link to a folder that holds it.`);
  for (const name of (await readdir(real).catch((error: unknown) => unreadable(path, error))).sort()) {
    const child = join(real, name);
    if ((await inspect(context, child)).kind !== 'folder') yield [name, child];
    else {
      for await (const [below, file] of listFolder(context, child, [...parents, real])) {
        yield [posix.join(name, below), file];
      }
    }
  }
}

async function inspect(context: Context, path: string): Promise<{ real: string; kind: 'file' | 'folder' | 'other' }> {
  const real = await context.policy.checkPath(path);
  const entry = await stat(real).catch((error: unknown) => unreadable(path, error));
  return { real, kind: entry.isFile() ? 'file' : entry.isDirectory() ? 'folder' : 'other' };
}

function unreadable(path: string, error: unknown): never {
  if (hasCode(error, 'ENOENT', 'ENOTDIR', 'ELOOP')) throw badInput(`${path} does not exist on the worker.`);
  if (hasCode(error, 'EACCES')) throw badInput(`The worker's user may not read ${path}.`);
  throw error;
}

function badInput(message: string): AutoCoderError {
  return new AutoCoderError('bad_input', message);
}

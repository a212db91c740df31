// Where a batch keeps its results: a folder, an S3 prefix, or records in the store that a client copies to its disk.

import { existsSync } from 'node:fs';
import { open, readdir, rm } from 'node:fs/promises';
import { join, posix, relative } from 'node:path';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import type { BatchRequest } from '../../common/contracts/batch.js';
import type { Ref } from '../../common/contracts/values.js';
import { checkWritable } from '../../common/disk.js';
import { AutoCoderError, hasCode, messageOf } from '../../common/errors.js';
import { writeAtomically } from '../../common/files.js';
import type { Settings } from '../../common/settings.js';
import { asS3Folder, getWholeRecord, isS3Address, openS3, type Store } from '../store/index.js';
import { absolute } from './addresses.js';
import { inspect, stampOf } from './entry.js';

/** Paths are relative, with forward slashes. Every write is atomic. */
export interface BatchStorage {
  /** Undefined when there is no such file. */
  read<T>(path: string, consume: (content: Readable) => Promise<T>): Promise<T | undefined>;
  write(path: string, content: string | Readable): Promise<void>;
  /** Changes whenever the file does. Undefined when there is no such file. */
  stamp(path: string): Promise<string | undefined>;
  /** The paths of the files under a folder. */
  list(folder: string): Promise<string[]>;
  /** A quick test of whether a path under a folder is there, for asking about many. */
  contents(folder: string): Promise<(path: string) => boolean>;
  remove(path: string): Promise<void>;
  removeFolder(folder: string): Promise<void>;
  /** Throws if no write could succeed, where that can be told beforehand. */
  checkWritable?(): void;
}

/** Refuses a path or an address that may not be used, or gives the one to use. */
export type Guard = (address: string) => Promise<string>;
export const UNGUARDED: Guard = async (address) => address;

export function readStoredText(storage: BatchStorage, path: string): Promise<string | undefined> {
  return storage.read(path, text);
}

export async function openStorage(
  { settings, store }: { settings: Settings; store: Store },
  { cwd, out, relay }: Pick<BatchRequest, 'cwd' | 'out' | 'relay'>,
  guard = UNGUARDED,
): Promise<BatchStorage> {
  if (relay) return relayStorage(store, relay);
  const root = await guard(absolute(cwd, out));
  return isS3Address(root) ? s3Storage(settings, asS3Folder(root)) : folderStorage(root, guard);
}

export function folderStorage(root: string, guard = UNGUARDED): BatchStorage {
  const at = (path: string): Promise<string> => guard(join(root, path));
  const explain = (error: unknown): never => {
    if (!hasCode(error, 'EACCES', 'EPERM', 'EROFS', 'ENOSPC', 'EDQUOT', 'ENOTDIR', 'EEXIST', 'EISDIR', 'ENAMETOOLONG'))
      throw error;
    const code = hasCode(error, 'ENOSPC', 'EDQUOT') ? 'setup' : 'bad_input';
    const cure = code === 'setup' ? 'Free some space, and run again.' : 'Choose a folder that can be written to.';
    throw new AutoCoderError(code, `Results cannot be kept in ${root}: ${messageOf(error)}. ${cure}`);
  };
  const unlessMissing = (error: unknown): undefined => (hasCode(error, 'ENOENT') ? undefined : explain(error));
  return {
    async read(path, consume) {
      const content = (await open(await at(path)).catch(unlessMissing))?.createReadStream({ highWaterMark: 2 ** 20 });
      return content && consume(content).finally(() => content.destroy());
    },
    write: async (path, content) => writeAtomically(await at(path), content).catch(explain),
    async stamp(path) {
      const found = inspect(await at(path));
      return found && stampOf(found);
    },
    async list(folder) {
      const entries = await readdir(await at(folder), { recursive: true, withFileTypes: true }).catch(unlessMissing);
      const real = await at('');
      return (entries ?? [])
        .filter((entry) => entry.isFile())
        .map((entry) => relative(real, join(entry.parentPath, entry.name)));
    },
    contents: async () => (path) => existsSync(`${root}/${path}`),
    remove: async (path) => rm(await at(path), { force: true }).catch(explain),
    removeFolder: async (folder) => rm(await at(folder), { force: true, recursive: true }).catch(explain),
    checkWritable: () => checkWritable(root),
  };
}

const CONTENT_TYPES: Record<string, string> = {
  'report.html': 'text/html; charset=utf-8',
  'results.csv': 'text/csv; charset=utf-8',
};

async function s3Storage(settings: Settings, root: string): Promise<BatchStorage> {
  const objects = await openS3(settings.variables);
  return flatStorage({
    read: (path, consume) => objects.download(root + path, consume),
    write: (path, content) => objects.upload(root + path, content, CONTENT_TYPES[path]),
    stamp: async (path) => (await objects.head(root + path))?.etag,
    async list(folder) {
      const paths: string[] = [];
      for await (const { address } of objects.list(`${root}${folder}/`)) paths.push(address.slice(root.length));
      return paths;
    },
    remove: (path) => objects.delete(root + path),
  });
}

function relayRecord(relay: string, path: string): string {
  return `batches/${relay}/${path}`;
}

function relayStorage(store: Store, relay: string): BatchStorage {
  const root = `records/${relayRecord(relay, '')}`;
  return flatStorage({
    async read(path, consume) {
      const blob = await getWholeRecord<Ref>(store, relayRecord(relay, path));
      return blob && consume(await store.read(blob));
    },
    write: async (path, content) => store.setRecord(relayRecord(relay, path), await store.put(content)),
    stamp: async (path) => (await getWholeRecord<Ref>(store, relayRecord(relay, path)))?.sha256,
    async list(folder) {
      const paths: string[] = [];
      for await (const { path } of store.list(posix.join(root, folder, '.'))) paths.push(path.slice(root.length));
      return paths;
    },
    remove: (path) => store.delete(root + path),
  });
}

function flatStorage(storage: Omit<BatchStorage, 'contents' | 'removeFolder'>): BatchStorage {
  return {
    ...storage,
    async contents(folder) {
      const paths = new Set(await storage.list(folder));
      return (path) => paths.has(path);
    },
    async removeFolder(folder) {
      for (const path of await storage.list(folder)) await storage.remove(path);
    },
  };
}

// Puts the caller's files, folders and rows into the store.

import type { Stats } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { Readable } from 'node:stream';
import { readOptionsSchema } from '../../common/contracts/tables.js';
import type { DirValue, FileValue } from '../../common/contracts/values.js';
import { AutoCoderError } from '../../common/errors.js';
import { unreadable } from '../../common/files.js';
import { checkTableSize } from '../../common/table-size.js';
import { validate } from '../../common/validate.js';
import { isS3Address, type Store } from '../../lib/store/index.js';
import { StoredDir, StoredFile } from './stored.js';

const MAX_FOLDER_FILES = 20_000;

/** What the task expects of a value, when that is known. */
interface Expected {
  type?: 'file' | 'dir';
  read?: FileValue['read'];
  isTable?: boolean;
}

/** An address is left for the worker to fetch. */
export type Content = FileValue | DirValue | string | { address: string; read: FileValue['read'] };

/** JSON that keeps a bigint's digits. */
function rowText(row: object): string {
  const cells = Object.entries(row).map(
    ([key, cell]) => `${JSON.stringify(key)}:${typeof cell === 'bigint' ? cell : (JSON.stringify(cell) ?? 'null')}`,
  );
  return `{${cells.join(',')}}\n`;
}

async function putRows(store: Store, what: string, name: string, rows: readonly unknown[]): Promise<FileValue> {
  if (rows.length === 0)
    throw new AutoCoderError('bad_input', `${what} has no rows, so its columns are unknown. Give at least one.`);
  const wrong = rows.findIndex((row) => !row || typeof row !== 'object' || Array.isArray(row));
  if (wrong >= 0)
    throw new AutoCoderError('bad_input', `${what}: row ${wrong + 1} is not an object of column names and values.`);
  function* chunks(): Iterable<string> {
    for (let at = 0; at < rows.length; at += 1000) yield (rows.slice(at, at + 1000) as object[]).map(rowText).join('');
  }
  return { name: `${name}.jsonl`, blob: await store.put(Readable.from(chunks())) };
}

async function putFolder(store: Store, what: string, folder: string): Promise<DirValue> {
  const names = (await readdir(folder, { recursive: true })).sort();
  if (names.length > MAX_FOLDER_FILES) {
    throw new AutoCoderError(
      'bad_input',
      `${what}: ${folder} has more than ${MAX_FOLDER_FILES} entries. Pack it, or use a batch.`,
    );
  }
  const files: DirValue['files'] = {};
  for (const name of names)
    if ((await stat(join(folder, name))).isFile()) files[name] = await store.putFile(join(folder, name));
  return { name: basename(resolve(folder)), files };
}

async function putPath(
  store: Store,
  what: string,
  path: string,
  { type, read, isTable }: Expected,
): Promise<FileValue | DirValue> {
  try {
    const found: Stats = await stat(path);
    if (type && found.isDirectory() !== (type === 'dir')) {
      throw new AutoCoderError(
        'bad_input',
        `${what} must be a ${type === 'dir' ? 'folder' : 'file'}, and ${path} is not.`,
      );
    }
    checkTableSize(path, found.size, read, isTable);
    return found.isDirectory()
      ? await putFolder(store, what, path)
      : { name: basename(path), blob: await store.putFile(path) };
  } catch (error) {
    const ours = error instanceof Error && 'path' in error && String(error.path).startsWith(path.replace(/^\.\//, ''));
    throw ours ? unreadable(what, String(error.path), error) : error;
  }
}

/** `what` names the value in errors. */
export async function upload(
  store: Store,
  what: string,
  name: string,
  value: unknown,
  expected: Expected = {},
): Promise<Content> {
  if (value instanceof StoredFile || value instanceof StoredDir) return value.toValue();
  if (Array.isArray(value) && expected.type !== 'dir') return putRows(store, what, name, value);
  if (typeof value === 'string' && value) return isS3Address(value) ? value : putPath(store, what, value, expected);
  if (value && typeof value === 'object' && 'path' in value && typeof value.path === 'string') {
    const { path, ...options } = value;
    const read = validate(readOptionsSchema, options, `options for reading ${path}`);
    const asFile = { ...expected, type: 'file', read: { ...expected.read, ...read } } as const;
    return isS3Address(path)
      ? { address: path, read }
      : { ...((await putPath(store, what, path, asFile)) as FileValue), read };
  }
  throw new AutoCoderError('bad_input', `${what} must be a path, { path, …options } or an array of row objects.`);
}

// File and folder outputs. Their content stays in the store until it is read or saved.

import { mkdir, stat } from 'node:fs/promises';
import { dirname, join, resolve, sep } from 'node:path';
import type { Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import type { DirValue, FileValue } from '../../common/contracts/values.js';
import { explainWrite } from '../../common/disk.js';
import { AutoCoderError } from '../../common/errors.js';
import { writeAtomically } from '../../common/files.js';
import type { Store } from '../../lib/store/index.js';

export class StoredFile {
  /** With an extension that suits its content. */
  readonly name: string;
  /** Bytes. */
  readonly size: number;
  readonly #store: Store;
  readonly #value: FileValue;

  /** @internal */
  constructor(store: Store, value: FileValue) {
    this.name = value.name;
    this.size = value.blob.size;
    this.#store = store;
    this.#value = value;
  }

  stream(): Promise<Readable> {
    return this.#store.read(this.#value.blob);
  }

  async bytes(): Promise<Buffer> {
    return buffer(await this.stream());
  }

  async text(): Promise<string> {
    return text(await this.stream());
  }

  /** Writes to `path`, or into it under its own name if `path` is a folder or ends with a slash. Returns the file's path. */
  async save(path: string): Promise<string> {
    const isFolder = path.endsWith('/') || (await stat(path).catch(() => undefined))?.isDirectory();
    const target = isFolder ? inside(path, this.name) : resolve(path);
    await write(target, await this.stream());
    return target;
  }

  /** @internal */
  toValue(): FileValue {
    return this.#value;
  }
}

export class StoredDir {
  readonly name: string;
  /** By relative path. */
  readonly files: Record<string, StoredFile>;

  /** @internal */
  constructor(store: Store, value: DirValue) {
    this.name = value.name;
    this.files = Object.fromEntries(
      Object.entries(value.files).map(([path, blob]) => [
        path,
        new StoredFile(store, { name: path.split('/').at(-1) ?? path, blob }),
      ]),
    );
  }

  /** Writes the files under the folder `path`, and returns its path. */
  async save(path: string): Promise<string> {
    await mkdir(path, { recursive: true }).catch((error: unknown) => Promise.reject(explainWrite(error, path)));
    for (const [name, file] of Object.entries(this.files)) await write(inside(path, name), await file.stream());
    return resolve(path);
  }

  /** @internal */
  toValue(): DirValue {
    return {
      name: this.name,
      files: Object.fromEntries(Object.entries(this.files).map(([path, file]) => [path, file.toValue().blob])),
    };
  }
}

function write(path: string, content: Readable): Promise<void> {
  return writeAtomically(path, content).catch((error: unknown) => Promise.reject(explainWrite(error, dirname(path))));
}

/** Names come from generated code, so none may lead out of the folder. */
function inside(folder: string, name: string): string {
  const path = resolve(folder, name);
  if (path.startsWith(join(resolve(folder), sep))) return path;
  throw new AutoCoderError('failed', `The output "${name}" would be written outside ${folder}.`);
}

import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import type { Ref } from '../../common/contracts/values.js';
import { AutoCoderError } from '../../common/errors.js';

export interface StoreEntry {
  /** `blobs/<sha256>` or `records/<key>`. */
  path: string;
  size: number;
  /** When it was last written. Putting a blob that is already there counts as a write. */
  modifiedAt: Date;
}

/**
 * All that clients and workers share besides Temporal. Blobs are immutable and named by content. Records are small
 * JSON values under keys such as `results/<hash>`. Every write is atomic.
 */
export interface Store {
  put(content: string | Uint8Array | Readable): Promise<Ref>;
  putFile(path: string): Promise<Ref>;
  read(ref: Ref): Promise<Readable>;
  /** A file on this machine with the blob's content. Never change it. */
  localPath(ref: Ref): Promise<string>;
  has(ref: Ref): Promise<boolean>;
  /** Like `has`, and counts as a use of the blob. A store where that would cost a request has none. */
  touch?(ref: Ref): Promise<boolean>;
  getRecord<T>(key: string): Promise<T | undefined>;
  setRecord(key: string, value: unknown): Promise<void>;
  /** The entries under a folder, such as `blobs` or `records/results`. */
  list(folder: string): AsyncIterable<StoreEntry>;
  delete(path: string): Promise<void>;
}

export function missingBlob(root: string, { sha256 }: Ref): AutoCoderError {
  return new AutoCoderError(
    'setup',
    `The store at ${root} has no blob ${sha256}. It was pruned, or the client and the workers use ` +
      'different stores: give them all the same AUTOCODER_STORE.',
  );
}

export async function readText(store: Store, ref: Ref): Promise<string> {
  return text(await store.read(ref));
}

export async function readJson<T>(store: Store, ref: Ref): Promise<T> {
  return JSON.parse(await readText(store, ref)) as T;
}

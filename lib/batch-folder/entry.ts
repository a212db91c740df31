// A file as a listing shows it.
import { type BigIntStats, statSync } from 'node:fs';
import type { Ref } from '../../common/contracts/values.js';

export interface Entry {
  /** The path or address, spelled as its source was. */
  file: string;
  /** Its real address. The listings of release 0.1.0 have none. */
  path?: string;
  /** `file` is a link to `path`. */
  link?: true;
  size: number;
  /** Changes whenever the file does. */
  stamp: string;
  /** In milliseconds: when its content was last modified, and when anything about a file on disk last changed. */
  modifiedAt?: number;
  changedAt?: number;
  /** Of a client's file: its content in the store. */
  blob?: Ref;
  /** Why it cannot be read. */
  problem?: string;
}

/** This takes microseconds, far less than a trip through the thread pool. */
export function inspect(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true });
  } catch {
    return undefined;
  }
}

/** The change time shows an edit that kept the size and put the modification time back. */
export function stampOf({ size, mtimeNs, ctimeNs }: BigIntStats): string {
  return `${size}-${mtimeNs}-${ctimeNs}`;
}

export function localEntry(file: string, path: string, found = inspect(path)): Entry {
  if (!found) return { file, path, size: 0, stamp: 'missing' };
  const { size, mtimeMs, ctimeMs } = found;
  const stamp = stampOf(found);
  return { file, path, size: Number(size), stamp, modifiedAt: Number(mtimeMs), changedAt: Number(ctimeMs) };
}

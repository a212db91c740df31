// One file has many spellings, and one real address.

import { lstatSync, readlinkSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { BatchRequest } from '../../common/contracts/batch.js';
import { hashOf } from '../../common/hash.js';
import { isS3Address } from '../store/index.js';

const MAX_LINKS = 40;

export function absolute(cwd: string, address: string): string {
  return isS3Address(address) ? address : resolve(cwd, address);
}

function linkTarget(path: string): string | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() ? readlinkSync(path) : undefined;
  } catch {
    return undefined;
  }
}

function realPath(path: string, folders: Map<string, string>, links: number): string {
  const parent = dirname(path);
  if (parent === path) return path;
  const folder = folders.get(parent) ?? realPath(parent, folders, links);
  folders.set(parent, folder);
  const own = join(folder, basename(path));
  const target = links < MAX_LINKS ? linkTarget(own) : undefined;
  if (target === undefined) return own;
  try {
    return realpathSync.native(own);
  } catch {
    return realPath(resolve(folder, target), folders, links + 1);
  }
}

/** Absolute, with every link followed as far as the path exists. `folders` remembers the parents, over many calls. */
export function realAddress(cwd: string, address: string, folders = new Map<string, string>()): string {
  return isS3Address(address) ? address.replace(/\/+$/, '') : realPath(resolve(cwd, address), folders, 0);
}

/** One id for each out folder, by whatever link it is named, so that two batches never write there at once. */
export function batchIdOf({ cwd, out, relay }: Pick<BatchRequest, 'cwd' | 'out' | 'relay'>): string {
  return `batch-${hashOf(relay ?? realAddress(cwd, out)).slice(0, 16)}`;
}

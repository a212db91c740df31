// Full and read-only disks: found before the work starts, and explained when a write fails all the same.

import { accessSync, constants, existsSync, statfsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { AutoCoderError, hasCode } from './errors.js';
import type { Settings } from './settings.js';

const REASONS: Record<string, string> = {
  ENOSPC: 'its disk is full',
  EDQUOT: 'your disk quota is used up',
  EROFS: 'its disk is read-only',
  EACCES: 'you have no permission',
  EPERM: 'you have no permission',
  ENOTDIR: 'a file is in its way',
  EEXIST: 'a file is in its way',
};

/** `setting` is the variable that moves the folder. A folder without one was named by the request. */
function cannotWrite(folder: string, reason: string, isFull: boolean, setting?: string): AutoCoderError {
  const move = setting ? `set ${setting} to` : 'choose';
  const cure = isFull ? `Free some space there, or ${move} a folder` : `Make it writable, or ${move} a folder`;
  const where = isFull ? 'on another disk' : 'that can be written to';
  const code = isFull || setting ? 'setup' : 'bad_input';
  return new AutoCoderError(code, `Cannot write to ${folder}: ${reason}. ${cure} ${where}.`);
}

/** Node reports a folder that a recursive `mkdir` could not make as missing, whatever the cause. */
function realCause(error: unknown): unknown {
  const { syscall, path } = (error ?? {}) as NodeJS.ErrnoException;
  if (!hasCode(error, 'ENOENT') || syscall !== 'mkdir' || !path) return error;
  const parent = nearestExisting(resolve(path));
  try {
    accessSync(parent, constants.W_OK);
  } catch (refusal) {
    return refusal;
  }
  return freeBytes(parent) > 0 ? error : Object.assign(new Error(), { code: 'ENOSPC', path });
}

/** Explains a failed write to `folder`. Any other error is given back as it is. */
export function explainWrite(error: unknown, folder: string, setting?: string): unknown {
  const cause = realCause(error);
  const reason = Object.entries(REASONS).find(([code]) => hasCode(cause, code))?.[1];
  return reason ? cannotWrite(folder, reason, hasCode(cause, 'ENOSPC', 'EDQUOT'), setting) : error;
}

/** The last resort, for a write that nothing nearer has explained. One that names no file was to a scratch folder. */
export function explainDiskFault(error: unknown, { cache }: Settings): unknown {
  if (!hasCode(realCause(error), 'ENOSPC', 'EDQUOT', 'EROFS')) return error;
  const { path } = error as NodeJS.ErrnoException;
  return path && !path.startsWith(cache)
    ? explainWrite(error, dirname(resolve(path)))
    : explainWrite(error, cache, 'AUTOCODER_CACHE');
}

function nearestExisting(path: string): string {
  return existsSync(path) ? path : nearestExisting(dirname(path));
}

/** Throws unless `folder` can be made or written to, and has room for `bytes`. It writes nothing. */
export function checkWritable(folder: string, { bytes = 1, setting }: { bytes?: number; setting?: string } = {}): void {
  const existing = nearestExisting(resolve(folder));
  try {
    if (!statSync(existing).isDirectory()) throw cannotWrite(folder, `${existing} is a file`, false, setting);
    accessSync(existing, constants.W_OK | constants.X_OK);
  } catch (error) {
    throw explainWrite(error, folder, setting);
  }
  const free = freeBytes(existing);
  if (free >= bytes) return;
  const amounts = bytes > 1e6 ? ` (${Math.floor(free / 1e6)} MB free, ${Math.ceil(bytes / 1e6)} MB needed)` : '';
  throw cannotWrite(folder, `its disk is ${free < 1e6 ? 'full' : 'too full'}${amounts}`, true, setting);
}

/** Infinite where the file system does not say, as some network and FUSE mounts do not. */
function freeBytes(path: string): number {
  try {
    const { blocks, bsize, bavail, bfree } = statfsSync(path);
    return blocks > 0 ? bsize * (process.getuid?.() === 0 ? bfree : bavail) : Number.POSITIVE_INFINITY;
  } catch {
    return Number.POSITIVE_INFINITY;
  }
}

import { randomUUID } from 'node:crypto';
import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { AutoCoderError, hasCode, messageOf } from './errors.js';

/** `what` is what the user gave `path` as. */
export function unreadable(what: string, path: string, error: unknown): AutoCoderError {
  const why = hasCode(error, 'ENOENT', 'ENOTDIR')
    ? `does not exist (looked for ${resolve(path)})`
    : `cannot be read: ${messageOf(error)}`;
  return new AutoCoderError('bad_input', `${what}: ${path} ${why}.`);
}

/** Readers see the old content or the new, never a part. Missing folders are made. */
export async function writeAtomically(
  path: string,
  content: string | Uint8Array | AsyncIterable<string | Uint8Array>,
  mode?: number,
): Promise<void> {
  const partial = `${path}.${randomUUID().slice(0, 8)}.partial`;
  await mkdir(dirname(path), { recursive: true });
  try {
    await writeFile(partial, content, { mode });
    await rename(partial, path);
  } catch (error) {
    await rm(partial, { force: true }).catch(() => {});
    // A failed write names no file.
    if (hasCode(error, 'ENOSPC', 'EDQUOT')) (error as NodeJS.ErrnoException).path ??= path;
    throw error;
  }
}

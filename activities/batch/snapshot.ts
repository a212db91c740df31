// A private copy of a listed file, so that the content which was checked is the content which the script gets.

import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { ReadOptions } from '../../common/contracts/tables.js';
import type { Ref } from '../../common/contracts/values.js';
import { AutoCoderError, hasCode } from '../../common/errors.js';
import { checkTableSize } from '../../common/table-size.js';
import { absolute, type Entry, localEntry } from '../../lib/batch-folder/index.js';
import { isS3Address, openS3 } from '../../lib/store/index.js';
import type { Dependencies } from '../dependencies.js';
import { guardOf } from './batch-spec.js';

/** Up to this size a file is copied at once, which is faster than streaming it. */
export const SMALL_FILE = 2 ** 20;

export interface Snapshot {
  path: string;
  content: Ref;
  /** The file has changed since it was listed. */
  moving?: boolean;
}

/** Hashes a stream, and copies it to `target` on the way. */
export async function measure(source: Readable, target?: string): Promise<Ref> {
  const hash = createHash('sha256');
  let size = 0;
  async function* count(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    for await (const chunk of chunks) {
      hash.update(chunk);
      size += chunk.length;
      if (target) yield chunk;
    }
  }
  if (target) await pipeline(source, count, createWriteStream(target));
  else await count(source)[Symbol.asyncIterator]().next();
  return { sha256: hash.digest('hex'), size };
}

async function copyLocal(source: string, target: string): Promise<Ref> {
  const found = statSync(source);
  if (!found.isFile()) throw new AutoCoderError('bad_input', 'It is not a regular file.');
  if (found.size > SMALL_FILE) return measure(createReadStream(source, { highWaterMark: SMALL_FILE }), target);
  const bytes = readFileSync(source);
  writeFileSync(target, bytes);
  return { sha256: createHash('sha256').update(bytes).digest('hex'), size: bytes.length };
}

/** A fault of this file alone is a `bad_input` error. */
export async function snapshot(
  dependencies: Dependencies,
  cwd: string,
  entry: Entry,
  path: string,
  read?: ReadOptions,
): Promise<Snapshot> {
  if (entry.problem) throw new AutoCoderError('bad_input', entry.problem);
  checkTableSize(basename(entry.file), entry.size, read);
  if (entry.blob) return { path: await dependencies.store.localPath(entry.blob), content: entry.blob };
  const source = await guardOf(dependencies, 'read')(entry.path ?? absolute(cwd, entry.file));
  if (isS3Address(source)) {
    const objects = await openS3(dependencies.settings.variables);
    const content = await objects.download(source, (body) => measure(body, path));
    if (!content) throw new AutoCoderError('bad_input', 'It was deleted after it was listed.');
    return { path, content };
  }
  try {
    const content = await copyLocal(source, path);
    return { path, content, moving: localEntry(entry.file, source).stamp !== entry.stamp };
  } catch (error) {
    if (hasCode(error, 'EACCES', 'EPERM')) throw new AutoCoderError('bad_input', "The worker's user may not read it.");
    if (!hasCode(error, 'ENOENT', 'ENOTDIR', 'ELOOP')) throw error;
    throw new AutoCoderError('bad_input', 'It is not there: it was deleted after it was listed, or is a broken link.');
  }
}

import { closeSync, createReadStream, createWriteStream, openSync, readSync, statSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { hasCode, messageOf } from '../../../common/errors.js';
import { LIMITS, sizeInWords } from '../limits.js';
import type { Reading } from '../reading.js';
import type { Range } from '../types.js';

/** Small enough that a chunk's rows die young, and that other work gets a turn every few milliseconds. */
export const CHUNK_BYTES = 2 ** 16;
const HEAD_BYTES = 2 ** 18;

/** A file's content. A small file is read once, and is all in `head`. */
export interface Bytes {
  path: string;
  size: number;
  head: Buffer;
  whole: boolean;
}

export function readAt(path: string, position: number, length: number): Buffer {
  const file = openSync(path, 'r');
  try {
    const buffer = Buffer.allocUnsafe(length);
    return buffer.subarray(0, readSync(file, buffer, 0, length, position));
  } finally {
    closeSync(file);
  }
}

export function openBytes(path: string, reading: Reading): Bytes {
  try {
    const stats = statSync(path);
    if (!stats.isFile())
      throw reading.error(`this is ${stats.isDirectory() ? 'a folder' : 'a pipe or device'}, not a file.`);
    const { size } = stats;
    return { path, size, head: readAt(path, 0, Math.min(size, HEAD_BYTES)), whole: size <= HEAD_BYTES };
  } catch (error) {
    if (hasCode(error, 'ENOENT', 'ENOTDIR')) throw reading.error(`there is no file at ${path}.`);
    if (hasCode(error, 'EACCES')) throw reading.error(`there is no permission to read ${path}.`);
    throw error;
  }
}

export async function* chunksOf(bytes: Bytes, signal?: AbortSignal, range?: Range): AsyncGenerator<Buffer> {
  if (bytes.whole) return yield bytes.head.subarray(range?.from, range?.to);
  const part = range && { start: range.from, end: range.to - 1 };
  for await (const block of createReadStream(bytes.path, { highWaterMark: 16 * CHUNK_BYTES, ...part })) {
    signal?.throwIfAborted();
    for (let at = 0; at < block.length; at += CHUNK_BYTES) yield block.subarray(at, at + CHUNK_BYTES);
  }
}

export function startsWith(bytes: Buffer, hex: string): boolean {
  return bytes.toString('hex', 0, hex.length / 2) === hex;
}

export const isGzip = (bytes: Buffer): boolean => startsWith(bytes, '1f8b08');

export async function gunzip(bytes: Bytes, reading: Reading): Promise<Bytes> {
  const path = reading.temporary('.unpacked');
  const unpacker = createGunzip({ chunkSize: 4 * CHUNK_BYTES });
  async function* limited(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    let size = 0;
    for await (const chunk of chunks) {
      size += chunk.length;
      const allowed = Math.max(LIMITS.freelyUnpackedBytes, unpacker.bytesWritten * LIMITS.unpackRatio);
      if (size > Math.min(allowed, LIMITS.fileBytes))
        throw reading.pastLimit(
          `it unpacks to more than the limit, which is ${LIMITS.unpackRatio} times its size or ${sizeInWords(LIMITS.fileBytes)}`,
        );
      yield chunk;
    }
  }
  try {
    await pipeline(chunksOf(bytes, reading.signal), unpacker, limited, createWriteStream(path));
  } catch (error) {
    if (!hasCode(error, 'Z_BUF_ERROR', 'Z_DATA_ERROR')) throw error;
    throw reading.error(`the gzip data is damaged or cut short (${messageOf(error)}). Get the file again.`);
  }
  return openBytes(path, reading);
}

// Folders as tar streams.
import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { mkdir, readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { extract, pack } from 'tar-stream';
import { AutoCoderError, TransientError } from '../../../common/errors.js';

export interface Entry {
  /** Its path in the archive. */
  name: string;
  path: string;
  /** Undefined for a folder. */
  size: number | undefined;
}

/** Empty files and folders take room too. */
const ENTRY_BYTES = 512;
const CHUNK_BYTES = 2 ** 18;
const BLOCK_BYTES = 512;
/** What follows the last entry of a tar archive. */
const END_MARKER = Buffer.alloc(2 * BLOCK_BYTES);

/** What the folders hold, each under its name. */
export async function listEntries(folders: Record<string, string>): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (const [name, folder] of Object.entries(folders)) {
    for (const below of (await readdir(folder, { recursive: true })).sort()) {
      const path = join(folder, below);
      const found = await stat(path);
      entries.push({ name: `${name}/${below}`, path, size: found.isDirectory() ? undefined : found.size });
    }
  }
  return entries;
}

/** A hash of the names and contents. The harness's bytecode is left out, since each worker compiles its own. */
export async function hashEntries(entries: Entry[]): Promise<string> {
  const hash = createHash('sha256');
  for (const { name, path, size } of entries.filter(({ name }) => !/^task\/.*__pycache__/.test(name))) {
    hash.update(JSON.stringify([name, size]));
    if (size) for await (const chunk of createReadStream(path, { highWaterMark: CHUNK_BYTES })) hash.update(chunk);
  }
  return hash.digest('hex');
}

export function packEntries(entries: Entry[]): Readable {
  const archive = pack();
  const fill = async (): Promise<void> => {
    for (const { name, path, size } of entries) {
      if (size === undefined) archive.entry({ name, type: 'directory', mode: 0o755 });
      else await pipeline(createReadStream(path, { highWaterMark: CHUNK_BYTES }), archive.entry({ name, size }));
    }
    archive.finalize();
  };
  const stream = Readable.from(archive, { objectMode: false }).on('error', () => {});
  fill().catch((error: Error) => stream.destroy(error));
  return stream.on('close', () => archive.on('error', () => {}).destroy());
}

/**
 * The archive is untrusted: only regular files and folders are made, and only inside `folder`, which is emptied first.
 * Gives false, and keeps none, when they would take more than `limit` bytes. An archive that is not whole is a
 * transient error.
 */
export async function unpackResults(source: Readable, folder: string, limit: number): Promise<boolean> {
  const archive = extract().on('error', () => {});
  // An entry that arrives before there is an iterator is lost.
  const entries = archive[Symbol.asyncIterator]();
  source.on('error', (error) => archive.destroy(error)).pipe(archive);
  const hasMarkerAfter = watchEnd(source);
  await empty(folder);
  let room = limit;
  let end = 0;
  try {
    for await (const entry of { [Symbol.asyncIterator]: () => entries }) {
      const { name, type, size = 0 } = entry.header;
      end = entry.offset + BLOCK_BYTES * (1 + Math.ceil(size / BLOCK_BYTES));
      if (name.split('/').includes('..')) throw new AutoCoderError('failed', `The run left a result named ${name}.`);
      room -= size + ENTRY_BYTES;
      if (room < 0) break;
      if (type === 'directory') await mkdir(join(folder, name), { recursive: true });
      if (type === 'file') await pipeline(entry, createWriteStream(join(folder, name)));
      else entry.resume();
    }
  } catch (error) {
    const isLocal = error instanceof AutoCoderError || 'syscall' in (error as Error);
    throw source.errored ?? (isLocal ? error : cutShort());
  }
  if (room < 0) await empty(folder);
  else if (source.errored) throw source.errored;
  else if (!hasMarkerAfter(end)) throw cutShort();
  return room >= 0;
}

/** Gives a test of whether the stream went on past an offset and ended in the marker, which tar-stream does not need. */
function watchEnd(source: Readable): (offset: number) => boolean {
  let length = 0;
  let tail = Buffer.alloc(0);
  source.on('data', (chunk: Buffer) => {
    length += chunk.length;
    tail = Buffer.concat([tail, chunk.subarray(-END_MARKER.length)]).subarray(-END_MARKER.length);
  });
  return (offset) => length >= offset + END_MARKER.length && tail.equals(END_MARKER);
}

function cutShort(): TransientError {
  return new TransientError('setup', "The download of a pod's results was cut short.");
}

async function empty(folder: string): Promise<void> {
  for (const name of await readdir(folder)) await rm(join(folder, name), { recursive: true });
}

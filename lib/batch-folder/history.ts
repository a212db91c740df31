// history.jsonl: every result that a folder has held, oldest first. It only grows.
import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { LAYOUT } from './layout.js';
import { readLines } from './rows.js';
import type { BatchStorage } from './storage.js';

/** What tells one result from all others. */
interface Line {
  file: string;
  delivery?: number;
  time: string | null;
  sha256: string | null;
  status: string;
}

function keyOf({ file, delivery, time, sha256, status }: Line): string {
  return `${time} ${sha256} ${status} ${delivery} ${file}`;
}

/** A line that someone has damaged is kept as it is. */
function keyOfText(line: string): string {
  try {
    return keyOf(JSON.parse(line));
  } catch {
    return '';
  }
}

/**
 * Adds the lines of the local file `added` that the history lacks, so that a second attempt adds none twice. `times`
 * are those of the lines. The history is written anew, since neither an append nor S3 would make that atomic.
 */
export async function extendHistory(storage: BatchStorage, added: string, times: Set<string | null>): Promise<void> {
  const marks = new RegExp([...times].map((time) => `"time":${JSON.stringify(time)}`).join('|'));
  const held = new Set<string>();
  const note = (bytes: Buffer): void => {
    // The marks are ASCII, and decoding costs more than all the rest.
    if (!marks.test(bytes.toString('latin1'))) return;
    for (const line of bytes.toString().split('\n')) if (marks.test(line)) held.add(keyOfText(line));
  };

  async function* extended(old: AsyncIterable<Buffer> | Buffer[]): AsyncGenerator<Buffer | string> {
    let unended = Buffer.alloc(0);
    for await (const chunk of old) {
      yield chunk;
      const [first, last] = [chunk.indexOf('\n') + 1, chunk.lastIndexOf('\n') + 1];
      if (first > 0) note(Buffer.concat([unended, chunk.subarray(0, first)]));
      note(chunk.subarray(first, last));
      unended = Buffer.concat([first > 0 ? Buffer.alloc(0) : unended, chunk.subarray(last)]);
    }
    note(unended);
    if (unended.length > 0) yield '\n';
    for await (const lines of readLines({ read: (path, consume) => consume(createReadStream(path)) }, added)) {
      const lacking = held.size > 0 ? lines.filter((line) => !held.has(keyOfText(line))) : lines;
      if (lacking.length > 0) yield `${lacking.join('\n')}\n`;
    }
  }
  const write = (old: Readable | Buffer[]): Promise<true> =>
    storage.write(LAYOUT.history, Readable.from(extended(old), { objectMode: false })).then(() => true);
  if (!(await storage.read(LAYOUT.history, write))) await write([]);
}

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
  for await (const lines of readLines(storage, LAYOUT.history))
    for (const line of lines) if (marks.test(line)) held.add(keyOfText(line));

  async function* extended(old: AsyncIterable<Buffer> | Buffer[]): AsyncGenerator<Buffer | string> {
    let last: Buffer | undefined;
    for await (last of old) yield last;
    if (last?.length && last.at(-1) !== 0x0a) yield '\n';
    for await (const lines of readLines({ read: (path, consume) => consume(createReadStream(path)) }, added)) {
      const lacking = held.size > 0 ? lines.filter((line) => !held.has(keyOfText(line))) : lines;
      if (lacking.length > 0) yield `${lacking.join('\n')}\n`;
    }
  }
  const write = (old: Readable | Buffer[]): Promise<true> =>
    storage.write(LAYOUT.history, Readable.from(extended(old), { objectMode: false })).then(() => true);
  if (!(await storage.read(LAYOUT.history, write))) await write([]);
}

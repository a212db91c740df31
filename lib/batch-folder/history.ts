// history.jsonl: every result that a folder has held, oldest first. It only grows.
import { createReadStream, createWriteStream } from 'node:fs';
import { appendFile, writeFile } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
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
  const whole = `${added}.whole`;
  const marks = new RegExp([...times].map((time) => `"time":${JSON.stringify(time)}`).join('|'));
  const held = new Set<string>();
  await writeFile(whole, '');
  for await (const lines of readLines(storage, LAYOUT.history)) {
    const text = `${lines.join('\n')}\n`;
    if (marks.test(text)) for (const line of lines) held.add(keyOfText(line));
    await appendFile(whole, text);
  }
  if (held.size === 0) await pipeline(createReadStream(added), createWriteStream(whole, { flags: 'a' }));
  else
    for await (const lines of readLines({ read: (path, consume) => consume(createReadStream(path)) }, added)) {
      const lacking = lines.filter((line) => !held.has(keyOfText(line)));
      await appendFile(whole, lacking.map((line) => `${line}\n`).join(''));
    }
  await storage.write(LAYOUT.history, createReadStream(whole));
}

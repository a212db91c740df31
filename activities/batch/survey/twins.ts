// Which files may turn out to be duplicates. Only the last step of a batch knows, so their results are not streamed
// before it.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { markOf } from '../../../lib/batch-folder/index.js';
import type { Listed } from '../batch-spec.js';
import { SMALL_FILE } from '../snapshot.js';

/** Undefined where it would cost much, and for a link, whose target the worker's policy has yet to allow. */
function quickHash({ blob, path, link, size, changedAt }: Listed): string | undefined {
  if (blob) return blob.sha256;
  if (!path || link || changedAt === undefined || size === 0 || size > SMALL_FILE) return undefined;
  try {
    return createHash('sha256').update(readFileSync(path)).digest('hex');
  } catch {
    return undefined;
  }
}

/** The content of the folder's `ok` rows, as two lists of one length. */
export interface Held {
  sizes: number[];
  marks: number[];
}

/** Only files of one size are hashed. */
export async function markTwins(todo: Listed[], held: Held): Promise<void> {
  const bySize = new Map<number, { files: Listed[]; marks: number[] }>();
  for (const entry of todo) {
    const group = bySize.get(entry.size) ?? { files: [], marks: [] };
    bySize.set(entry.size, group);
    group.files.push(entry);
  }
  for (const [at, size] of held.sizes.entries()) bySize.get(size)?.marks.push(held.marks[at] as number);
  let read = 0;
  for (const { files, marks } of bySize.values()) {
    if (files.length + marks.length === 1) continue;
    const own: (string | undefined)[] = [];
    for (const entry of files) {
      if (++read % 100 === 0) await setImmediate();
      own.push(quickHash(entry));
    }
    const isUnsure = own.includes(undefined);
    const counts = new Map(own.map((hash) => [markOf(hash), 0]));
    for (const mark of marks.concat(own.map(markOf)))
      if (counts.has(mark)) counts.set(mark, (counts.get(mark) ?? 0) + 1);
    for (const [index, entry] of files.entries()) {
      const isRedone = entry.earlier?.status === 'ok' && entry.earlier.sha256 === own[index];
      if (isUnsure || (counts.get(markOf(own[index])) ?? 0) > (isRedone ? 2 : 1)) entry.twin = true;
    }
  }
}

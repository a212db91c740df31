// Which files may turn out to be duplicates. Only the last step of a batch knows, so their results are not streamed
// before it.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import type { Ref } from '../../../common/contracts/values.js';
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

/** `held` is the content of the folder's `ok` rows. Only files of one size are hashed. */
export async function markTwins(todo: Listed[], held: Ref[]): Promise<void> {
  const bySize = new Map<number, { files: Listed[]; hashes: (string | undefined)[] }>();
  for (const entry of todo) {
    const group = bySize.get(entry.size) ?? { files: [], hashes: [] };
    bySize.set(entry.size, group);
    group.files.push(entry);
  }
  for (const { size, sha256 } of held) bySize.get(size)?.hashes.push(sha256);
  let read = 0;
  for (const { files, hashes } of bySize.values()) {
    if (files.length + hashes.length === 1) continue;
    const own: (string | undefined)[] = [];
    for (const entry of files) {
      if (++read % 100 === 0) await setImmediate();
      own.push(quickHash(entry));
    }
    const counts = new Map<string | undefined, number>();
    for (const hash of [...hashes, ...own]) counts.set(hash, (counts.get(hash) ?? 0) + 1);
    for (const [index, entry] of files.entries()) {
      const isRedone = entry.earlier?.status === 'ok' && entry.earlier.sha256 === own[index];
      if (counts.has(undefined) || (counts.get(own[index]) ?? 0) > (isRedone ? 2 : 1)) entry.twin = true;
    }
  }
}

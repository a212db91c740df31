// Which records of the store may go, for `prune` and for the workers' upkeep.
import { isStillSaved, KNOWN_TASKS, type KnownTask } from '../../lib/saved-task/index.js';
import type { Store, StoreEntry } from '../../lib/store/index.js';
import { hashesIn } from './needed-blobs.js';
import type { OpenWork } from './open-work.js';

/** The folders of records that can be made again. Any other is kept, with its blobs. */
const CACHES = ['checks', 'docs', 'endpoints', 'locks', 'probes', 'profiles', 'replies', 'results', 'sources'];
/** Covers clocks that differ, and S3, where a blob that is put again within ten minutes keeps its old time. */
export const MARGIN_MS = 15 * 60_000;

export function isCache({ path }: StoreEntry): boolean {
  return CACHES.includes(path.split('/')[1] ?? '');
}

/** What an open run has written may not be in its history yet, so nothing since its start is touched. */
export function cutoff(time: number, { runs }: OpenWork): number {
  return runs.reduce((earliest, { started }) => Math.min(earliest, started - MARGIN_MS), time);
}

/** The hashes in a record, whether it may go once it is old, and whether it is a task that is still saved. */
export async function inspectRecord(
  store: Store,
  entry: StoreEntry,
  { runs }: OpenWork,
): Promise<{ hashes: string[]; expires: boolean; saved: boolean }> {
  const key = entry.path.slice('records/'.length);
  const [folder = ''] = key.split('/');
  const record = await store.getRecord(key).catch((error: unknown) => {
    if (!(error instanceof SyntaxError)) throw error;
  });
  const saved = folder === KNOWN_TASKS && record !== undefined && isStillSaved(record as KnownTask);
  // A batch continues as new, so its records may be older than its open run.
  const ofEndedBatch = folder === 'batches' && !runs.some(({ type }) => /batch/i.test(type));
  const expires = isCache(entry) || ofEndedBatch || (folder === KNOWN_TASKS && !saved);
  return { hashes: hashesIn(JSON.stringify(record ?? '')), expires, saved };
}

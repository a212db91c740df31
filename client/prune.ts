// Mark and sweep. Records go first, so that no run can take a blob from a cache after the blobs were marked.

import type { Store, StoreEntry } from '../lib/store/index.js';
import { forEach, neededBlobs } from '../workers/upkeep/needed-blobs.js';
import { type OpenWork, readOpenWork } from '../workers/upkeep/open-work.js';
import { cutoff, inspectRecord } from '../workers/upkeep/records.js';
import { leftovers } from '../workers/upkeep/shrink.js';
import type { ClientContext } from './context.js';

export interface Freed {
  count: number;
  bytes: number;
}

export interface PruneReport {
  dryRun: boolean;
  /** Nothing that was written or used after this time was removed. */
  before: string;
  freed: Record<'environments' | 'downloads' | 'records' | 'blobs' | 'leftovers', Freed>;
  bytes: number;
  kept: { runs: number; schedules: number; tasks: number };
}

/** `olderThan` is in seconds. */
export async function prune(context: ClientContext, olderThan: number, dryRun: boolean): Promise<PruneReport> {
  const [client, store] = await Promise.all([context.client(), context.store()]);
  const oldest = Math.max(0, Date.now() - olderThan * 1000);
  const none = (): Freed => ({ count: 0, bytes: 0 });
  const freed = { environments: none(), downloads: none(), records: none(), blobs: none(), leftovers: none() };
  const remover = (tally: Freed) => async (entry: StoreEntry) => {
    if (!dryRun) await store.delete(entry.path);
    tally.count++;
    tally.bytes += entry.size;
  };

  const first = await readOpenWork(client, context.settings);
  const records = await sweepRecords(store, first, cutoff(oldest, first), remover(freed.records));
  const second = await readOpenWork(client, context.settings);
  const before = cutoff(cutoff(oldest, first), second);
  // An open run may have just read one of those records, so their blobs wait for the next prune.
  const inDoubt = first.runs.length + second.runs.length > 0 ? records.dropped : [];
  const needed = await neededBlobs(store, [...first.hashes, ...second.hashes, ...records.kept, ...inDoubt]);

  await forEach(store.list('blobs'), async (entry) => {
    const sha256 = /^blobs\/([0-9a-f]{64})$/.exec(entry.path)?.[1];
    if (sha256 && !needed.has(sha256) && entry.modifiedAt.getTime() < before) await remover(freed.blobs)(entry);
  });
  for await (const entry of leftovers(store)) await remover(freed.leftovers)(entry);
  const { pruneCache } = await import('../lib/sandbox/index.js');
  for await (const { kind, bytes } of pruneCache(context.settings, { before, needed, dryRun })) {
    freed[kind].count++;
    freed[kind].bytes += bytes;
  }
  return {
    dryRun,
    before: new Date(before).toISOString(),
    freed,
    bytes: Object.values(freed).reduce((sum, { bytes }) => sum + bytes, 0),
    kept: { runs: second.runs.length, schedules: second.schedules, tasks: records.tasks },
  };
}

/** Gives the hashes in the records that stay and in those that go, and the number of saved tasks. */
async function sweepRecords(
  store: Store,
  work: OpenWork,
  before: number,
  remove: (entry: StoreEntry) => Promise<void>,
): Promise<{ kept: Set<string>; dropped: Set<string>; tasks: number }> {
  const found = { kept: new Set<string>(), dropped: new Set<string>(), tasks: 0 };
  await forEach(store.list('records'), async (entry) => {
    const { hashes, expires, saved } = await inspectRecord(store, entry, work);
    const goes = expires && entry.modifiedAt.getTime() < before;
    for (const hash of hashes) (goes ? found.dropped : found.kept).add(hash);
    if (saved) found.tasks++;
    if (goes) await remove(entry);
  });
  return found;
}

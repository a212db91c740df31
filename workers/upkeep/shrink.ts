// The two ways in which a store shrinks by itself. Temporal is asked what is open only when there is something to free.
import { FolderStore, type Store, type StoreEntry, TEMPORARY_MS } from '../../lib/store/index.js';
import { forEach, neededBlobs } from './needed-blobs.js';
import type { OpenWork } from './open-work.js';
import { cutoff, inspectRecord, isCache, MARGIN_MS } from './records.js';

/** The time that a caller has to start its run after an upload, or to read its outputs, while a folder is too full. */
const FRESH_MS = 60_000;
/** The records of a batch may be the only copy of results that a client has yet to fetch. */
const UNFETCHED_MS = 86_400_000;
const UNFINISHED_MS = 3_600_000;
const LARGE_BLOB = 2 ** 20;
const BLOCK_BYTES = 4096;

const hashOf = ({ path }: StoreEntry): string => path.slice('blobs/'.length);
const isBlob = ({ path }: StoreEntry): boolean => path.startsWith('blobs/');
const roomOf = ({ size }: StoreEntry): number => Math.ceil(size / BLOCK_BYTES) * BLOCK_BYTES;

/** The half-written files that killed processes left. */
export async function* leftovers(store: Store): AsyncIterable<StoreEntry> {
  for await (const entry of store instanceof FolderStore ? store.unfinished() : [])
    if (Date.now() - entry.modifiedAt.getTime() > UNFINISHED_MS) yield entry;
}

/** Frees the inputs and converted copies of runs that have ended. Gives the bytes freed. */
export async function freeTemporary(store: FolderStore, readWork: () => Promise<OpenWork>): Promise<number> {
  const before = Date.now() - TEMPORARY_MS;
  const due = (await store.temporaryBlobs()).filter(({ modifiedAt }) => modifiedAt.getTime() < before);
  if (due.length === 0) return 0;
  const { hashes } = await readWork();
  const needed = hashes.size > 0 ? await neededBlobs(store, hashes) : hashes;
  let freed = 0;
  for (const entry of due) if (!needed.has(hashOf(entry)) && (await store.deleteUnused(entry))) freed += entry.size;
  return freed;
}

/** Removes what nothing needs, least recently used first, until the store fits. Gives the bytes that it then holds. */
export async function keepUnder(store: Store, limit: number, readWork: () => Promise<OpenWork>): Promise<number> {
  for await (const { path } of leftovers(store)) await store.delete(path);
  const entries: StoreEntry[] = [];
  for (const folder of ['blobs', 'records']) for await (const entry of store.list(folder)) entries.push(entry);
  let total = entries.reduce((sum, entry) => sum + roomOf(entry), 0);
  if (total <= limit) return total;

  const now = Date.now();
  const work = await readWork();
  const recordsBefore = cutoff(now - MARGIN_MS, work);
  const roots = new Set(work.hashes);
  const spare: StoreEntry[] = [];
  // A cached answer keeps no blob: once its blobs are gone, it is a miss.
  await forEach(
    entries.filter((entry) => !isBlob(entry)),
    async (entry) => {
      const age = entry.modifiedAt.getTime();
      if (isCache(entry)) return void (age < recordsBefore && spare.push(entry));
      const { hashes, expires } = await inspectRecord(store, entry, work);
      if (expires && age < now - UNFETCHED_MS) spare.push(entry);
      else for (const hash of hashes) roots.add(hash);
    },
  );
  const needed = await neededBlobs(store, roots);
  // What a running activity has written is in no history yet.
  const blobsBefore = Math.min(now, work.busySince) - (store instanceof FolderStore ? FRESH_MS : MARGIN_MS);
  const isSpare = (entry: StoreEntry): boolean =>
    !needed.has(hashOf(entry)) && entry.modifiedAt.getTime() < blobsBefore;
  const candidates = spare.concat(entries.filter(isBlob).filter(isSpare));

  // Large blobs go first: small ones free little, and include the locks of tasks that a program still holds.
  const rank = (entry: StoreEntry): number => (isBlob(entry) && entry.size >= LARGE_BLOB ? 0 : 1);
  candidates.sort((a, b) => rank(a) - rank(b) || a.modifiedAt.getTime() - b.modifiedAt.getTime());
  const waiting = entries.reduce((sum, entry) => sum + (rank(entry) === 0 && !isSpare(entry) ? roomOf(entry) : 0), 0);
  for (const entry of candidates) {
    // Large blobs that cannot go yet soon can, and are no reason to empty the caches.
    if (total - (rank(entry) === 0 ? 0 : waiting) <= limit) break;
    if (
      store instanceof FolderStore ? await store.deleteUnused(entry) : await store.delete(entry.path).then(() => true)
    )
      total -= roomOf(entry);
  }
  return total;
}

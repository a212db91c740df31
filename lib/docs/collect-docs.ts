import type { DirValue, FileValue, Ref } from '../../common/contracts/values.js';
import { AutoCoderError } from '../../common/errors.js';
import { hashOf } from '../../common/hash.js';
import { readJson, type Store } from '../store/index.js';
import { type Access, crawl } from './crawl.js';
import { type Collection, LIMITS, type Limits } from './page.js';
import { readFile, readFolder } from './read-files.js';

const CACHE_MILLISECONDS = 24 * 3600 * 1000;
const MAX_NOTES = 20;

interface Dependencies extends Access {
  store: Store;
}

interface CollectOptions {
  /** Fetch again, even what the cache holds. */
  refresh?: boolean;
  signal?: AbortSignal;
  limits?: Partial<Limits>;
}

export interface CollectedDocs {
  /** The JSON of a `DocPage[]`. The same docs give the same reference, so it serves in cache keys. */
  pages: Ref;
  sources: string[];
  /** What was left out, and why. */
  notes: string[];
}

/** Stored under `docs/`. */
interface CachedSite {
  fetchedAt: number;
  hops: string[];
  /** The JSON of a `Collection`. */
  collection: Ref;
}

/** Reads the text of addresses, files and folders into the store. */
export async function collectDocs(
  dependencies: Dependencies,
  sources: (string | FileValue | DirValue)[],
  options: CollectOptions = {},
): Promise<CollectedDocs> {
  const { store } = dependencies;
  const limits = { ...LIMITS, ...options.limits };
  const collections: Collection[] = [];
  for (const source of sources) {
    options.signal?.throwIfAborted();
    if (typeof source === 'string') collections.push(await readSite(dependencies, source, limits, options));
    else
      collections.push(await ('files' in source ? readFolder(store, source, limits) : readFile(store, source, limits)));
  }
  const pages = [...new Map(collections.flatMap((part) => part.pages).map((page) => [hashOf(page), page])).values()];
  const notes = collections.flatMap((part) => part.notes);
  const more = notes.length > MAX_NOTES ? [`${notes.length - MAX_NOTES} earlier notes are not shown.`] : [];
  return {
    pages: await store.put(JSON.stringify(pages)),
    sources: [...new Set(pages.map(({ source }) => source))],
    notes: [...more, ...notes.slice(-MAX_NOTES)],
  };
}

async function readSite(
  { store, policy, settings }: Dependencies,
  address: string,
  limits: Limits,
  { refresh, signal }: CollectOptions,
): Promise<Collection> {
  if (!URL.canParse(address)) {
    throw new AutoCoderError('bad_input', `"${address}" in docs is not an address. Start it with https://.`);
  }
  const root = new URL(address);
  root.hash = '';
  const key = `docs/${hashOf([root.href, limits])}`;
  const cached = refresh ? undefined : await store.getRecord<CachedSite>(key);
  const isUsable =
    cached &&
    Date.now() - cached.fetchedAt < CACHE_MILLISECONDS &&
    // A worker with other settings may have filled the cache.
    cached.hops.every((hop) => policy.allowsHost(new URL(hop))) &&
    (await store.has(cached.collection));
  if (isUsable) return readJson<Collection>(store, cached.collection);

  const { hops, complete, ...collection } = await crawl(root, { policy, settings }, limits, signal);
  if (complete) {
    const site: CachedSite = { fetchedAt: Date.now(), hops, collection: await store.put(JSON.stringify(collection)) };
    await store.setRecord(key, site);
  }
  return collection;
}

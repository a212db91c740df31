import { FolderStore } from './folder-store.js';
import type { Store } from './store.js';

/** A temporary blob that nobody has renewed for this long may be freed, unless an open run refers to it. */
export const TEMPORARY_MS = 20_000;

/**
 * Lends a view of the store for copies that matter only while `use` runs, such as the inputs of one run. Content that
 * anybody also puts in the ordinary way is kept as usual. On S3 all blobs are ordinary.
 */
export async function withTemporary<T>(store: Store, use: (temporary: Store) => Promise<T>): Promise<T> {
  if (!(store instanceof FolderStore)) return use(store);
  const { view, renew } = store.temporary();
  const timer = setInterval(renew, TEMPORARY_MS / 5).unref();
  try {
    return await use(view);
  } finally {
    clearInterval(timer);
  }
}

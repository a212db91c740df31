import type { Store } from '../../lib/store/index.js';

const HASH = /[0-9a-f]{64}/g;
const STARTS_AS_JSON = /^\s*[[{"]/;

/** Anything that looks like a SHA-256 counts, however it is nested or quoted: keeping too much does no harm. */
export function hashesIn(content: Buffer | string): string[] {
  return content.toString('latin1').match(HASH) ?? [];
}

/** Runs `act` on the items, a few at a time, since each may be a request to S3. */
export async function forEach<T>(
  items: AsyncIterable<T> | Iterable<T>,
  act: (item: T) => Promise<void>,
): Promise<void> {
  let group: T[] = [];
  for await (const item of items) {
    if (group.push(item) < 16) continue;
    await Promise.all(group.map(act));
    group = [];
  }
  await Promise.all(group.map(act));
}

/** The roots, with every blob that they lead to through blobs of JSON. */
export async function neededBlobs(store: Store, roots: Iterable<string>): Promise<Set<string>> {
  const sizes = new Map<string, number>();
  for await (const { path, size } of store.list('blobs')) sizes.set(path.slice('blobs/'.length), size);
  const needed = new Set(roots);
  for (let found = [...needed]; found.length > 0; ) {
    const next: string[] = [];
    await forEach(found, async (sha256) => {
      const size = sizes.get(sha256);
      if (!size) return;
      for await (const hash of hashesInJson(await store.read({ sha256, size }))) {
        if (!sizes.has(hash) || needed.has(hash)) continue;
        needed.add(hash);
        next.push(hash);
      }
    });
    found = next;
  }
  return needed;
}

async function* hashesInJson(content: AsyncIterable<Buffer>): AsyncIterable<string> {
  let tail: string | undefined;
  for await (const chunk of content) {
    const text = (tail ?? '') + chunk.toString('latin1');
    if (tail === undefined && !STARTS_AS_JSON.test(text)) return;
    yield* hashesIn(text);
    tail = text.slice(-63);
  }
}

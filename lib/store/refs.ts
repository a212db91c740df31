import { type Ref, refSchema } from '../../common/contracts/values.js';
import type { Store } from './store.js';

/** Every reference to a blob inside a JSON value. */
function refsIn(value: unknown): Ref[] {
  if (!value || typeof value !== 'object') return [];
  if ('sha256' in value && refSchema.safeParse(value).success) return [value as Ref];
  return Object.values(value).flatMap(refsIn);
}

/** A cached record, unless a blob that it refers to has been pruned. */
export async function getWholeRecord<T>(store: Store, key: string): Promise<T | undefined> {
  const record = await store.getRecord<T>(key);
  const present = await Promise.all(refsIn(record).map((ref) => store.touch?.(ref) ?? store.has(ref)));
  return present.every(Boolean) ? record : undefined;
}

import { createHash } from 'node:crypto';

/** SHA-256 of a JSON value, whatever the order of its keys. */
export function hashOf(value: unknown): string {
  const sorted = (_: string, item: unknown): unknown =>
    item && typeof item === 'object' && !Array.isArray(item)
      ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1)))
      : item;
  return createHash('sha256').update(JSON.stringify(value, sorted)).digest('hex');
}

/** Of a file's or a folder's content, whatever it is called and however it is read. */
export function sampleHash(sample: { blob: { sha256: string } } | { files: object }): string {
  return 'blob' in sample ? sample.blob.sha256 : hashOf(sample.files);
}

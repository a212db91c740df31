// The few sizes by which an output is compared with earlier ones.
import type { MeasureName } from '../../common/contracts/baseline.js';
import type { DirValue, Field, FileValue, Json, Value } from '../../common/contracts/values.js';
import { readText, type Store } from '../store/index.js';

/** A size of 0 is an empty output, and NaN an undefined one. */
export type Measures = Partial<Record<MeasureName, number>>;

/** A larger file is not opened: it is plainly not empty. */
const SMALL_FILE = 4096;

function totalOf(value: Json): number {
  if (typeof value === 'number') return Math.abs(value);
  return value && typeof value === 'object'
    ? Object.values(value).reduce((sum: number, item) => sum + totalOf(item), 0)
    : 0;
}

function measureJson(value: Json): Measures {
  if (typeof value === 'number') return { value };
  if (typeof value === 'string') return { bytes: value.length };
  if (value === null) return { entries: 0 };
  return typeof value === 'object' ? { entries: Object.keys(value).length, total: totalOf(value) } : {};
}

/** A table with only its header, and JSON with no entries, count as no bytes. */
async function bytesOf(store: Store, { name, blob }: FileValue): Promise<number> {
  if (blob.size > SMALL_FILE || !/\.(csv|tsv|json)$/i.test(name)) return blob.size;
  const text = (await readText(store, blob)).trim();
  return (/\.json$/i.test(name) ? /^(\[\s*\]|\{\s*\}|null|)$/.test(text) : !text.includes('\n')) ? 0 : blob.size;
}

export async function measureOutput(store: Store, { type }: Field, value: Value): Promise<Measures> {
  if (type === 'file') return { bytes: await bytesOf(store, value as FileValue) };
  if (type === 'dir')
    return { bytes: Object.values((value as DirValue).files).reduce((sum, { size }) => sum + size, 0) };
  if (type === 'json' || type === 'str') return measureJson(value as Json);
  return type === 'bool' || type === 'datetime' ? {} : { value: Number(value) };
}

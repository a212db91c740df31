import { readFile } from 'node:fs/promises';
import type { DirValue, Field, Fields, FileValue, Value, Values } from '../../../../common/contracts/values.js';
import type { Store } from '../../../../lib/store/index.js';

/** A larger file holds something. */
const LARGEST_BYTES = 2 ** 16;

function isEmptyJson(value: unknown): boolean {
  if (typeof value === 'string') return /^\s*(-?0*\.?0*%?|nan|none|null|\[\]|\{\})\s*$/i.test(value);
  return typeof value === 'object' && value !== null ? Object.values(value).every(isEmptyJson) : !value;
}

async function isEmptyFile(store: Store, { name, blob }: FileValue): Promise<boolean> {
  if (blob.size > LARGEST_BYTES) return false;
  const text = (await readFile(await store.localPath(blob), 'utf8')).trim();
  if (/\.[ct]sv$/i.test(name)) return !text.includes('\n');
  try {
    return text === '' || isEmptyJson(JSON.parse(text));
  } catch {
    // With no extension, one line of names is still a table without rows.
    return !name.includes('.') && /^[\p{L}_"][\p{L}\p{N}_"]*(,[\p{L}_"][\p{L}\p{N}_ "]*)+$/u.test(text);
  }
}

async function isEmpty(store: Store, { type }: Field, value: Value): Promise<boolean> {
  if (type === 'file') return isEmptyFile(store, value as FileValue);
  if (type !== 'dir') return isEmptyJson(value);
  const files = Object.entries((value as DirValue).files);
  for (const [name, blob] of files) if (!(await isEmptyFile(store, { name, blob }))) return false;
  return true;
}

/** The names of the outputs that are empty or zero, and whether that is all of them. A lone `false` is an answer, and a p-value that rounds to zero is a finding. */
export async function emptyOutputs(
  store: Store,
  fields: Fields,
  outputs: Values,
): Promise<{ names: string[]; all: boolean }> {
  const names: string[] = [];
  for (const [name, field] of Object.entries(fields))
    if (name in outputs && (await isEmpty(store, field, outputs[name] as Value))) names.push(name);
  const all =
    names.length === Object.keys(fields).length &&
    names.some((name) => fields[name]?.type !== 'bool' && !/(^|_)p_?val/i.test(name));
  return { names, all };
}

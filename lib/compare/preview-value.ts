import type { DirValue, Field, FileValue, Json, Value } from '../../common/contracts/values.js';
import { count } from '../../common/text.js';
import type { Store } from '../store/index.js';
import { shorten, show } from './scalars.js';

const LIMIT = 200;

/** Any output on one short line. It may quote the data. */
export async function previewValue(store: Store, { type }: Field, value: Value): Promise<string> {
  if (type === 'file') return shorten(await previewFile(store, value as FileValue), LIMIT);
  if (type === 'dir') {
    const paths = Object.keys((value as DirValue).files).sort();
    return shorten(`a folder of ${count(paths.length, 'file')}${paths.length ? ': ' : ''}${paths.join(', ')}`, LIMIT);
  }
  if (type === 'str' || type === 'json') return show(value as Json, LIMIT);
  return shorten(type === 'timedelta' ? `${value} s` : String(value), LIMIT);
}

async function previewFile(store: Store, { name, blob }: FileValue): Promise<string> {
  const label = `${name} (${count(blob.size, 'byte')})`;
  for await (const chunk of await store.read(blob)) {
    // `stream` holds back a character that the cut has split.
    const text = new TextDecoder().decode((chunk as Buffer).subarray(0, 4 * LIMIT), { stream: true });
    return /[\0\ufffd]/.test(text) ? label : `${label}: ${text.trim().replace(/\s*\n\s*/g, ' | ')}`;
  }
  return label;
}

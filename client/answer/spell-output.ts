import { count } from '../../common/text.js';
import { StoredDir, StoredFile } from '../values/stored.js';

/** A value on one line, unless it is text of several. */
export function spellOutput(value: unknown): string {
  if (value instanceof StoredFile) return `${value.name} (${count(value.size, 'byte')})`;
  if (value instanceof StoredDir) return `a folder of ${count(Object.keys(value.files).length, 'file')}`;
  return value instanceof Date
    ? value.toISOString()
    : typeof value === 'object'
      ? JSON.stringify(value)
      : String(value);
}

// How a task's outputs on the same samples differ after a change.
import { diffLines } from 'diff';
import { count } from '../../common/text.js';
import type { AnyValues } from '../types.js';
import { StoredDir, StoredFile } from '../values/stored.js';
import { spellOutput } from './spell-output.js';

const MOST_BYTES = 4 * 2 ** 20;
const MOST_EDITS = 2000;
/** Of those removed, and of those added. */
const LINES_SHOWN = 6;

export interface OutputChange {
  name: string;
  changed: boolean;
  /** Each value on one line. `before` is "none", with the reason, where the task gave none. */
  before: string;
  after: string;
  /** The first lines that a file or a JSON value lost and gained, or the files of a folder that differ. */
  lines: string[];
}

/** The same for equal values. */
function keyOf(value: unknown): string {
  if (value instanceof StoredFile) return value.toValue().blob.sha256;
  return value instanceof StoredDir ? JSON.stringify(value.toValue().files) : spellOutput(value);
}

async function textOf(value: unknown): Promise<string | undefined> {
  if (value instanceof StoredDir)
    return Object.entries(value.files)
      .map(([path, file]) => `${path} (${count(file.size, 'byte')}, ${keyOf(file).slice(0, 8)})\n`)
      .join('');
  if (value instanceof StoredFile) {
    const text = value.size <= MOST_BYTES ? await value.text() : '\0';
    return /[\0\ufffd]/.test(text) ? undefined : text;
  }
  if (spellOutput(value).length <= 60) return undefined;
  return typeof value === 'string' ? value : JSON.stringify(value, null, 1);
}

async function differingLines(before: unknown, after: unknown): Promise<string[]> {
  const [old, now] = await Promise.all([textOf(before), textOf(after)]);
  if (old === undefined || now === undefined) return [];
  const parts = diffLines(old, now, { maxEditLength: MOST_EDITS }) ?? [
    { value: old, removed: true, added: false },
    { value: now, removed: false, added: true },
  ];
  const side = (sign: string, kind: 'removed' | 'added'): string[] => {
    const lines = parts.flatMap((part) => (part[kind] ? part.value.replace(/\r?\n$/, '').split(/\r?\n/) : []));
    const more = lines.length > LINES_SHOWN ? [`… and ${lines.length - LINES_SHOWN} more`] : [];
    return [...lines.slice(0, LINES_SHOWN), ...more].map((line) => `${sign} ${line.slice(0, 200)}`);
  };
  return [...side('-', 'removed'), ...side('+', 'added')];
}

/** `before` is a message where the earlier task gave no outputs. */
export function outputChanges(before: AnyValues | string, after: AnyValues): Promise<OutputChange[]> {
  const short = (value: unknown): string =>
    spellOutput(value)
      .replace(/\s+/g, ' ')
      .replace(/(?<=^.{60}).+/, '…');
  const changes = Object.entries(after).map(async ([name, value]): Promise<OutputChange> => {
    const old = typeof before === 'string' ? undefined : before[name];
    const none = `none (${typeof before === 'string' ? before : 'the output is new'})`;
    if (old === undefined) return { name, changed: true, before: none, after: short(value), lines: [] };
    const changed = keyOf(old) !== keyOf(value);
    const lines = changed ? await differingLines(old, value) : [];
    return { name, changed, before: short(old), after: short(value), lines };
  });
  return Promise.all(changes);
}

// Nested JSON by its structure: a line for each path, from the whole document. Excerpts would show only its first item.

import { isObject } from '../../../common/json.js';
import { quoted } from '../reading.js';
import type { Column } from '../types.js';
import { linesWithin } from './context.js';

const MOST_DEPTH = 12;
const MOST_PATHS = 400;
/** An object with more keys than this, all for values of one kind, is a map whose keys are data. */
const MOST_FIELDS = 20;

function kindOf(value: unknown): string {
  if (value === null) return 'null';
  if (typeof value === 'object') return Array.isArray(value) ? 'list' : 'object';
  if (typeof value === 'number') return Number.isInteger(value) ? 'int' : 'float';
  return typeof value === 'string' ? 'str' : 'bool';
}

function factsOf(values: unknown[], parents: number): string {
  const lengths = values.filter(Array.isArray).map((list) => list.length);
  const [least, most] = lengths.reduce(([a, b], n) => [Math.min(a, n), Math.max(b, n)], [Infinity, 0]);
  const kinds = [...new Set(values.map(kindOf))].map((kind) =>
    kind === 'list' ? `list of ${least === most ? most : `${least} to ${most}`}` : kind,
  );
  const plain = [...new Set(values.filter((value) => typeof value !== 'object'))];
  const shown = plain.slice(0, plain.length > 6 ? 2 : 6).map((it) => (typeof it === 'string' ? quoted(it) : it));
  const facts = [
    kinds.join(' or '),
    values.length < parents && `in ${values.length} of ${parents}`,
    shown.length > 0 && `${shown.length < plain.length ? 'such as' : 'values:'} ${shown.join(', ')}`,
  ];
  return facts.filter(Boolean).join('; ');
}

function membersOf(path: string, values: unknown[]): Place[] {
  const objects = values.filter(isObject);
  const fields = new Map<string, unknown[]>();
  for (const [key, value] of objects.flatMap(Object.entries)) {
    if (!fields.has(key)) fields.set(key, []);
    fields.get(key)?.push(value);
  }
  const all = [...fields.values()].flat();
  const kinds = new Set(all.filter((value) => value !== null).map((value) => typeof value));
  const shared = objects.length > 1 && all.length > (fields.size * objects.length) / 2;
  const members =
    fields.size > MOST_FIELDS && kinds.size === 1 && !shared
      ? [{ path: `${path}.<${fields.size} keys, such as ${quoted([...fields.keys()][0] ?? '')}>`, values: all }]
      : [...fields].map(([key, found]) => ({
          path: /^\w{1,60}$/.test(key) ? `${path}.${key}` : `${path}[${quoted(key)}]`,
          values: found,
          parents: objects.length,
        }));
  const items = values.filter(Array.isArray).flat();
  return items.length > 0 ? [...members, { path: `${path}[]`, values: items }] : members;
}

interface Place {
  path: string;
  values: unknown[];
  /** How many objects could have had this field. */
  parents?: number;
}

const startsNested = (text: string): boolean => /^\s*[[{]/.test(text);

/** The document, or each line of JSON Lines. Undefined for any other text. */
export function documentsIn(text: string): unknown[] | undefined {
  if (!startsNested(text)) return undefined;
  for (const pieces of [[text.trim()], text.split('\n').filter((line) => line.trim())]) {
    try {
      return pieces.map((piece) => JSON.parse(piece));
    } catch {
      // It may be JSON Lines, or no JSON at all.
    }
  }
  return undefined;
}

/** As many paths as fit, the outer ones first, each after its parent. */
export function outlineOf(places: Place[], tokens: number): string[] {
  const found: Place[] = [];
  for (let depth = 0, level = places; depth < MOST_DEPTH && found.length < MOST_PATHS; depth++) {
    found.push(...level);
    level = level.flatMap(({ path, values }) => membersOf(path, values)).slice(0, MOST_PATHS);
  }
  const lines = found.map(({ path, values, parents = 0 }) => `${path}: ${factsOf(values, parents)}`);
  return linesWithin(lines, tokens)
    .map((line, at) => ({ line, path: found[at]?.path ?? '' }))
    .sort((a, b) => (a.path < b.path ? -1 : 1))
    .map(({ line }) => line);
}

/** The columns whose cells are JSON objects or lists, by their place, with the values of these rows. */
export function nestedColumns(columns: Column[], rows: string[][]): Map<number, unknown[]> {
  const found = columns.flatMap(({ type }, at) => {
    const cells = type === 'str' ? rows.map((row) => row[at] ?? '').filter(Boolean) : [];
    const values = cells.slice(0, 20).some(startsNested) ? cells.flatMap((cell) => documentsIn(cell) ?? []) : [];
    return values.length > cells.length / 2 ? [[at, values] as const] : [];
  });
  return new Map(found);
}

// Made-up data for private samples. It follows names and types, and never a value.

import { isObject } from '../../../common/json.js';
import type { Column } from '../types.js';

const ROWS = 24;
const WORDS = ['alpha', 'bravo', 'charlie', 'delta', 'echo'];

/** Whether a column's name says that it identifies something. */
export const isIdName = (name: string): boolean =>
  /(?:^|[^a-z])(?:id|key|code|no|nr|number|sku|zip|uuid|index)$/i.test(name) || /[a-z](?:Id|ID)$/.test(name);

function madeUpCell({ name, type, spelling }: Column, row: number): string {
  // By name, so that tables that share a column can be joined on it.
  const seed = [...name].reduce((sum, character) => (sum * 31 + character.charCodeAt(0)) % 9973, 7);
  const varied = ((seed + row + 1) * (row + 7) * 7919) % 9973;
  const day = new Date(Date.UTC(2024, 0, 1 + row * 11 + (seed % 9))).toISOString().slice(0, 10);
  switch (type) {
    case 'int':
      return String(
        isIdName(name)
          ? row + 1
          : /year/i.test(name)
            ? 2020 + (row % 5)
            : 1 + (varied % (/month/i.test(name) ? 12 : 40)),
      );
    case 'bigint':
      return String(9_100_000_000_000_001n + 2n * BigInt(row));
    case 'float':
      return (1 + varied / 101).toFixed(2);
    case 'bool': {
      const [yes, no] =
        spelling === 'True' ? ['True', 'False'] : spelling === 'TRUE' ? ['TRUE', 'FALSE'] : ['true', 'false'];
      return (row + seed) % 3 > 0 ? yes : no;
    }
    case 'date':
      return day;
    case 'datetime':
      return `${day}${spelling ?? 'T'}${10 + (varied % 12)}:${10 + (varied % 50)}:00`;
    case 'empty':
      return '';
    case 'str':
      if (/mail/i.test(name)) return `person${row + 1}@example.com`;
      return isIdName(name) ? `X${String(row + 1).padStart(4, '0')}` : (WORDS[(row + seed) % WORDS.length] as string);
  }
}

export function madeUpRows(columns: Column[]): string[][] {
  return Array.from({ length: ROWS }, (_, row) => columns.map((column) => madeUpCell(column, row)));
}

export function madeUpText(): string {
  return Array.from({ length: 12 }, (_, line) => `made-up line ${line + 1}: ${WORDS[line % WORDS.length]}\n`).join('');
}

/**
 * A made-up value with the shape of `values`, which stand at one place in a JSON document. Keys can be data, as in a
 * map from names to salaries. So a key is kept only if it is a plain word that most objects at that place have, and the
 * objects are several, or have values of different kinds, or wrap a single list.
 */
export function madeUpJson(values: unknown[], index = 0, depth = 0): unknown {
  const value = values.find((item) => item !== null) ?? null;
  if (value === null || depth > 12) return null;
  if (Array.isArray(value)) {
    const items = values.flatMap((item) => (Array.isArray(item) ? item.slice(0, 200) : [])).slice(0, 1000);
    return items.length > 0 ? (depth < 3 ? [0, 1] : [0]).map((at) => madeUpJson(items, 2 * index + at, depth + 1)) : [];
  }
  if (!isObject(value))
    return typeof value === 'string'
      ? WORDS[index % WORDS.length]
      : typeof value === 'number'
        ? index + 1
        : index % 2 === 0;
  const objects = values.filter(isObject);
  const members = Object.values(value).filter((item) => item !== null);
  const kinds = new Set(members.map((item) => (Array.isArray(item) ? 'list' : typeof item)));
  const record = objects.length > 1 || kinds.size > 1 || (depth === 0 && members.length === 1 && kinds.has('list'));
  const isField = (key: string): boolean =>
    /^[A-Za-z_]{1,40}$/.test(key) && objects.filter((object) => key in object).length > objects.length / 2;
  const keys = record ? Object.keys(value).filter(isField).slice(0, 100) : [];
  if (keys.length === 0 && members.length > 0)
    return { made_up_key: madeUpJson(objects.flatMap(Object.values).slice(0, 1000), index, depth + 1) };
  return Object.fromEntries(
    keys.map((key) => [
      key,
      madeUpJson(
        objects.map((object) => object[key] ?? null),
        index,
        depth + 1,
      ),
    ]),
  );
}

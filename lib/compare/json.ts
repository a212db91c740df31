import type { Json } from '../../common/contracts/values.js';
import { isObject } from '../../common/json.js';
import { count } from '../../common/text.js';
import { isSameNumber, mismatch, shorten, show } from './scalars.js';

export type JsonObject = { [key: string]: Json };

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|NaN|-?Infinity|-?\d[\d.eE+-]*/g;

export function member(object: JsonObject, key: string): Json | undefined {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

/**
 * JSON as Python writes it, or undefined for other text. NaN, infinities and integers too long for a number become
 * strings, so that nothing is lost.
 */
export function parseJson(text: string): Json | undefined {
  const quote = (token: string): string =>
    /^(NaN|-?Infinity|-?\d+)$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token;
  try {
    const quoted = /NaN|Infinity|\d{16}/.test(text) ? text.replace(TOKEN, quote) : text;
    return JSON.parse(quoted.replace(/^\ufeff/, '')) as Json;
  } catch {
    return undefined;
  }
}

export function* jsonDifferences(
  path: string,
  expected: Json | undefined,
  actual: Json | undefined,
  tolerance: number,
): Generator<string> {
  // A list of what is left to compare, rather than recursion: outputs can be nested to any depth.
  const pending = [{ path, expected, actual }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { expected: a, actual: b } = next;
    const at = shorten(next.path, 200);
    if (Array.isArray(a) && Array.isArray(b)) {
      if (a.length !== b.length) {
        yield `${at}: expected ${count(a.length, 'item')}, got ${b.length}: ${show(a)} against ${show(b)}`;
      }
      for (let i = Math.min(a.length, b.length) - 1; i >= 0; i--) {
        if (a[i] !== b[i]) pending.push({ path: `${at}[${i}]`, expected: a[i], actual: b[i] });
      }
    } else if (isObject(a) && isObject(b)) {
      for (const key of [...new Set([...Object.keys(a), ...Object.keys(b)])].reverse()) {
        pending.push({ path: `${at}.${key}`, expected: member(a, key), actual: member(b, key) });
      }
    } else if (typeof a === 'number' && typeof b === 'number' ? !isSameNumber(a, b, tolerance) : a !== b) {
      yield `${at}: ${mismatch(a, b)}`;
    }
  }
}

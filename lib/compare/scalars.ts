// When two single values count as the same.
import type { Json } from '../../common/contracts/values.js';

/** No leading zero or plus sign: `00501` and `+4420` are codes. */
const NUMBER = /^-?(?:(?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
const INTEGER = /^-?\d+$/;
const INSTANT = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d)?)(?:\.(\d+))? ?(Z|[+-]\d\d:?\d\d)?)?$/;
const SPELLINGS = new Map([
  ['nan', ''],
  ['true', 'true'],
  ['false', 'false'],
  ['inf', 'Infinity'],
  ['infinity', 'Infinity'],
  ['-inf', '-Infinity'],
  ['-infinity', '-Infinity'],
]);

/** `tolerance` is relative. Near zero, where only rounding noise is left, a far smaller absolute one applies. */
export function isClose(a: number, b: number, tolerance: number): boolean {
  if (!Number.isFinite(a) || !Number.isFinite(b)) return Object.is(a, b);
  const floor = a === 0 || b === 0 ? 1e-3 : 1e-6;
  return Math.abs(a - b) <= tolerance * Math.max(Math.abs(a), Math.abs(b), floor);
}

/** For numbers of no declared type. Two whole ones are counts or identifiers, which have no tolerance. */
export function isSameNumber(a: number, b: number, tolerance: number): boolean {
  return Number.isSafeInteger(a) && Number.isSafeInteger(b) ? a === b : isClose(a, b, tolerance);
}

/** One spelling for each instant, or undefined for other text. A time with no zone is in UTC. */
export function instantOf(text: string): string | undefined {
  const [, date, time = '00:00', fraction = '', zone = 'Z'] = INSTANT.exec(text) ?? [];
  const milliseconds = date ? Date.parse(`${date}T${time}${zone}`) : Number.NaN;
  // Date.parse reads 30 February as a day in March.
  if (Number.isNaN(milliseconds) || !new Date(`${date}`).toISOString().startsWith(`${date}`)) return undefined;
  return `${new Date(milliseconds).toISOString().slice(0, -5)}${`.${fraction}`.replace(/\.?0*$/, '')}Z`;
}

export function isNumeric(text: string): boolean {
  return text.length < 400 && NUMBER.test(text);
}

/** One spelling for what CSV writers spell in several ways: blanks, booleans, infinities and instants. */
export function plainText(text: string): string {
  const word = text.length < 10 && text !== 'Nan' ? SPELLINGS.get(text.toLowerCase()) : undefined;
  return word ?? instantOf(text) ?? text;
}

export function isSameText(a: string, b: string, tolerance: number): boolean {
  if (a === b) return true;
  if (!isNumeric(a) || !isNumeric(b)) return plainText(a) === plainText(b);
  const [x, y] = [a.replace(/\.0*$/, ''), b.replace(/\.0*$/, '')];
  return INTEGER.test(x) && INTEGER.test(y) ? BigInt(x) === BigInt(y) : isClose(Number(a), Number(b), tolerance);
}

/** A value on one short line. */
export function show(value: Json | undefined, limit = 80): string {
  return shorten(JSON.stringify(value) ?? 'nothing', limit);
}

export function shorten(text: string, limit: number): string {
  const start = text.length > limit ? `${text.slice(0, limit - 1).replace(/[\ud800-\udbff]$/, '')}…` : text;
  return start.replace(/\p{Cc}/gu, ' ');
}

/** `expected …, got …`. Long texts are shown from just before where they part. */
export function mismatch(expected: Json | undefined, actual: Json | undefined): string {
  if (typeof expected !== 'string' || typeof actual !== 'string') {
    return `expected ${show(expected)}, got ${show(actual)}`;
  }
  let same = 0;
  while (same < expected.length && expected[same] === actual[same]) same++;
  const part = (text: string): string => show(same > 50 ? `…${text.slice(same - 20, same + 80)}` : text.slice(0, 100));
  return `expected ${part(expected)}, got ${part(actual)}`;
}

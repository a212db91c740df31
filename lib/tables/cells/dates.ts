// No date library finds a cell's format or says that it has two readings, and trying formats in turn is far slower.
import { Kind } from './kinds.js';

export type DateOrder = 'dmy' | 'mdy' | 'ymd';

const DAYS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const ISO_CLOCK = /^.{11}(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,9})?(?:Z|[+-]\d\d:\d\d)?$/;
const CLOCK =
  /(?:T|,? +(?:at )?)(\d{1,2}):([0-5]\d)(?::([0-5]\d)(?:[.,](\d{1,9}))?)? ?(?:([ap])\.?m\.?)? ?(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$/i;
const YEAR_FIRST = /^(\d{4})(?:([-/.]) ?(\d\d?)\2 ?(\d\d?)\.?|[年년] ?(\d\d?)[月월] ?(\d\d?)[日일])$/;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)$/;
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)$/;
const COMPACT_CLOCK = /^(\d{8})[T ]?([01]\d|2[0-3])([0-5]\d)([0-5]\d)?(Z?)$/;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const DAY_MONTH = /^(\d\d?)(?:st|nd|rd|th|er|\.)?[-/ ]?(?:de )?(\p{L}{3,10})\.?,?[-/ ]?(?:de )?(\d{4}|\d\d)$/u;
const MONTH_DAY = /^(\p{L}{3,10})\.?[-/ ](\d\d?)(?:st|nd|rd|th)?(?:, ?|[-/ ])(\d{4})$/u;
const YEAR_MONTH = /^(\d{4})[-/ ](\p{L}{3,10})[-/ ](\d\d?)$/u;
const ENGLISH = 'january february march april may june july august september october november december'.split(' ');
const months = new Map<string, number>([['sept', 9]]);
for (const [index, name] of ENGLISH.entries()) months.set(name, index + 1).set(name.slice(0, 3), index + 1);
let foreignMonths: Map<string, number> | undefined;

function monthsAbroad(): Map<string, number> {
  const names = new Map<string, number>();
  for (const language of ['de', 'fr', 'es', 'it', 'pt', 'nl'])
    for (const month of ['long', 'short'] as const) {
      const format = new Intl.DateTimeFormat(language, { month, timeZone: 'UTC' });
      for (let index = 0; index < 12; index++)
        names.set(format.format(Date.UTC(2000, index)).toLowerCase().replace('.', ''), index + 1);
    }
  return names;
}

function monthNumber(name = ''): number {
  const english = months.get(name.toLowerCase());
  if (english) return english;
  foreignMonths ??= monthsAbroad();
  return foreignMonths.get(name.toLowerCase()) ?? 0;
}

function isDay(year: number, month: number, day: number): boolean {
  const leap = month === 2 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  return year >= 1 && month >= 1 && month <= 12 && day >= 1 && day <= (leap ? 29 : (DAYS[month - 1] as number));
}

const two = (part: string | number): string => String(part).padStart(2, '0');

/** The year that ends in these two digits, among the hundred up to `latest`. */
export const fullYear = (short: number, latest: number): number => latest - ((latest - short) % 100);

function isoDay(year = '', month: string | number = '', day = '', latest = 2068): string | undefined {
  const full = year.length === 4 ? year : fullYear(Number(year), latest);
  return isDay(Number(full), Number(month), Number(day)) ? `${full}-${two(month)}-${two(day)}` : undefined;
}

function digitsAt(cell: string, from: number, to: number): number {
  let value = 0;
  for (let at = from; at < to; at++) {
    const digit = cell.charCodeAt(at) - 48;
    if (digit < 0 || digit > 9) return 0;
    value = value * 10 + digit;
  }
  return value;
}

/** The kind of a date that is canonical already; undefined for any other cell. This is the hot path. */
export function isoKind(cell: string): number | undefined {
  if (cell.length < 10 || cell.charCodeAt(4) !== 45 || cell.charCodeAt(7) !== 45) return undefined;
  if (!isDay(digitsAt(cell, 0, 4), digitsAt(cell, 5, 7), digitsAt(cell, 8, 10))) return undefined;
  if (cell.length === 10) return Kind.isoDate;
  if (!ISO_CLOCK.test(cell)) return undefined;
  return cell[10] === 'T' ? Kind.isoTime : cell[10] === ' ' ? Kind.isoSpaceTime : undefined;
}

function isShortDate(cell: string): boolean {
  const mark = cell.charCodeAt(2);
  return cell.length === 10 && mark >= 45 && mark <= 47 && cell.charCodeAt(5) === mark;
}

function orderKind(dayFirst: boolean, monthFirst: boolean, same: boolean): number | undefined {
  if (dayFirst && monthFirst) return same ? Kind.date : Kind.eitherFirst;
  return dayFirst ? Kind.dayFirst : monthFirst ? Kind.monthFirst : undefined;
}

/** The kind of a date like `31.01.2024`, the commonest other spelling, without a regular expression. */
export function shortDateKind(cell: string): number | undefined {
  if (!isShortDate(cell)) return undefined;
  const first = digitsAt(cell, 0, 2);
  const second = digitsAt(cell, 3, 5);
  const year = digitsAt(cell, 6, 10);
  return orderKind(isDay(year, second, first), isDay(year, first, second), first === second);
}

/** A cell's day as written, and its time in ISO form: empty if it has none, undefined if it is no real time. */
export function splitClock(cell: string): { day: string; time?: string } {
  const match = cell.includes(':') ? CLOCK.exec(cell) : null;
  const compact = !match && cell.length >= 12 && COMPACT_CLOCK.exec(cell);
  if (compact)
    return { day: compact[1] as string, time: `${compact[2]}:${compact[3]}:${compact[4] ?? '00'}${compact[5]}` };
  if (!match) return { day: cell, time: '' };
  const [, hours, minutes, seconds = '00', fraction, half, zone = ''] = match;
  const day = cell.slice(0, match.index);
  if (Number(hours) > (half ? 12 : 23)) return { day };
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  const offset = /\d/.test(zone) ? `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : '00'}` : zone && 'Z';
  return { day, time: `${two(hour)}:${minutes}:${seconds}${fraction ? `.${fraction}` : ''}${offset}` };
}

function plainDay(written: string, latest?: number): string | undefined {
  let match = COMPACT.exec(written);
  if (match) return isoDay(match[1], match[2], match[3]);
  match = YEAR_FIRST.exec(written);
  if (match) return isoDay(match[1], match[3] ?? match[5], match[4] ?? match[6]);
  const day = written.replace(WEEKDAY, '');
  match = DAY_MONTH.exec(day);
  if (match) return isoDay(match[3], monthNumber(match[2]), match[1], latest);
  match = MONTH_DAY.exec(day);
  if (match) return isoDay(match[3], monthNumber(match[1]), match[2]);
  match = YEAR_MONTH.exec(day);
  return match ? isoDay(match[1], monthNumber(match[2]), match[3]) : undefined;
}

/** `20240131`, with or without a time. Alone, such a cell is a number. */
export const isCompactDate = (cell: string): boolean => /^\d+$/.test(cell) && Boolean(plainDay(splitClock(cell).day));

function orderedDay(parts: RegExpExecArray, order: DateOrder, latest?: number): string | undefined {
  const [, first, , second, third = ''] = parts;
  if (order === 'ymd') return third.length === 2 ? isoDay(first, second, third, latest) : undefined;
  return order === 'dmy' ? isoDay(third, second, first, latest) : isoDay(third, first, second, latest);
}

/** A date's year, if it has only two digits. */
export function shortYearOf(cell: string, yearFirst: boolean): number | undefined {
  if (isShortDate(cell)) return undefined;
  const { day } = splitClock(cell);
  if (/\d{4}/.test(day)) return undefined;
  return yearFirst ? Number.parseInt(day, 10) : Number(day.slice(-2));
}

export function spelledDateKind(cell: string, order?: DateOrder): number | undefined {
  const { day, time } = splitClock(cell);
  if (time === undefined) return undefined;
  const parts = YEAR_LAST.exec(day);
  if (!parts) return plainDay(day) ? Kind.date : undefined;
  // `1.2.10` is a version more often than a date.
  if (parts[2] !== '/' && parts[4]?.length === 2 && day.length < 8 && !order) return undefined;
  if (order === 'ymd' && orderedDay(parts, 'ymd')) return Kind.yearFirst;
  const [dmy, mdy] = [orderedDay(parts, 'dmy'), orderedDay(parts, 'mdy')];
  return orderKind(Boolean(dmy), Boolean(mdy), dmy === mdy);
}

/** With a `separator`, every cell gets a time; without one, none does. `latest` is the last year that two digits mean. */
export function isoDate(cell: string, order: DateOrder, separator?: string, latest?: number): string {
  if (!separator && shortDateKind(cell)) {
    const month = order === 'mdy' ? 0 : 3;
    return `${cell.slice(6)}-${cell.slice(month, month + 2)}-${cell.slice(3 - month, 5 - month)}`;
  }
  const { day, time } = splitClock(cell);
  const parts = YEAR_LAST.exec(day);
  const date = parts ? (orderedDay(parts, order, latest) ?? orderedDay(parts, 'dmy', latest)) : plainDay(day, latest);
  return separator ? `${date}${separator}${time || '00:00:00'}` : `${date}`;
}

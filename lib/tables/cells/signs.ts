// What the spelling of a column's cells gives away, besides their kinds. Only cells that are not canonical come here.
import type { Example } from '../types.js';
import { shortYearOf } from './dates.js';
import { moved, type Offset } from './examples.js';
import { Kind } from './kinds.js';

const OCTET = String.raw`(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)`;
const ADDRESS = new RegExp(String.raw`^${OCTET}(?:\.${OCTET}){3}$`);
const SCIENTIFIC = /^\d(?:[.,](\d+))?[eE]\+?(\d{2,3})$/;
export const PAIR_LENGTH = 5;

export class Signs {
  /** Numbers such as `192.168.100.200`. */
  addresses = 0;
  /** Numbers such as `1,2`, whose second part is the larger, and how many of those do not end in a half or a quarter. */
  pairs = 0;
  oddPairs = 0;
  /** Numbers such as `12E3`. */
  lettered = 0;
  /** Numbers such as `4.02919E+11`, which have fewer digits than places, and the first of them. */
  shortened = 0;
  firstShortened?: Example;
  /** The first date with each year of two digits. */
  readonly shortYears = new Map<number, Example>();
  /** What those dates begin with. */
  readonly leads = new Set<number>();

  /** The cells whose very digits have been counted, pairs apart. */
  get rare(): number {
    return this.addresses + this.lettered + this.shortened;
  }

  merge(next: Signs, offset: Offset): void {
    for (const name of ['addresses', 'pairs', 'oddPairs', 'lettered', 'shortened'] as const) this[name] += next[name];
    this.firstShortened ??= moved(next.firstShortened, offset);
    for (const [year, example] of next.shortYears)
      if (!this.shortYears.has(year)) this.shortYears.set(year, moved(example, offset));
    for (const lead of next.leads) this.leads.add(lead);
  }

  /** For any cell, even one of text. */
  seeShortened(cell: string, line: number, row: number): void {
    const second = cell.charCodeAt(1);
    if (cell.length < 5 || cell.length > 26 || (second !== 46 && second !== 44 && (second | 32) !== 101)) return;
    const match = SCIENTIFIC.exec(cell);
    if (!match || !/[.,+]/.test(cell)) return;
    const [digits, places] = [match[1]?.length ?? 0, Number(match[2])];
    // Spreadsheets shorten from twelve places on, C from seven, and a float holds fifteen.
    if (digits >= places || !(places >= 15 || (places >= 11 && digits <= 9) || digits === 5)) return;
    this.shortened++;
    this.firstShortened ??= { cell, line, row };
  }

  see(cell: string, kind: number, line: number, row: number): void {
    if (kind === Kind.comma) {
      if (cell.length >= 13 && ADDRESS.test(cell)) this.addresses++;
      const pair = cell.length <= PAIR_LENGTH && /^([1-9]\d?),([1-9]\d?)$/.exec(cell);
      if (!pair || Number(pair[1]) >= Number(pair[2])) return;
      this.pairs++;
      if (!cell.endsWith('5')) this.oddPairs++;
    } else if (kind === Kind.point) {
      if (/^(?:\d+E|\d{2,}e)\d+$/.test(cell)) this.lettered++;
    } else if (kind >= Kind.date) {
      const year = shortYearOf(cell, kind === Kind.yearFirst);
      if (year === undefined) return;
      if (!this.shortYears.has(year)) this.shortYears.set(year, { cell, line, row });
      this.leads.add(/^\d\d([-/.])\d\d\1/.test(cell) ? Number(cell.slice(0, 2)) : 0);
    }
  }
}

// Settles a column's decimal mark and date order: by an option, by its own cells, by the file's other columns, or as
// the sample had them.
import type { Written } from '../../../common/contracts/tables.js';
import { quoted, type Reading } from '../reading.js';
import type { Example, Grid } from '../types.js';
import { type DateOrder, isoDate } from './dates.js';
import { Kind } from './kinds.js';
import type { DecimalMark } from './numbers.js';
import type { Found } from './tally.js';

export const POINTS = [Kind.point, Kind.groupedPoint];
export const ORDERS = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };

/** Why a column cannot be converted. */
export interface Doubt {
  example: Example;
  problem: string;
  cure?: string;
}

type Proofs<T extends string> = Partial<Record<T, number[]>>;
const MARK_PROOFS: Proofs<DecimalMark> = { '.': POINTS, ',': [Kind.comma] };
const ORDER_PROOFS: Proofs<DateOrder> = { dmy: [Kind.dayFirst], mdy: [Kind.monthFirst] };

function shownBy<T extends string>({ tally }: Found, proofs: Proofs<T>): T[] {
  return (Object.keys(proofs) as T[]).filter((key) => tally.count(...(proofs[key] ?? [])) > 0);
}

function agreed<T>(values: (T | undefined)[]): T | undefined {
  const distinct = new Set(values.filter((value) => value !== undefined));
  return distinct.size === 1 ? [...distinct][0] : undefined;
}

/** What stands between the parts of a date. */
export const dateMarkOf = ({ cell }: Example): string | undefined => /[-/.]/.exec(cell)?.[0];

export class Conventions {
  /** `numbers` and `dates` are the file's columns of those families. */
  constructor(
    private readonly numbers: Found[],
    private readonly dates: Found[],
    private readonly grid: Grid,
    private readonly reading: Reading,
  ) {}

  /** How the sample wrote this column, or else all its others. */
  private inSample<K extends keyof Written>({ wanted }: Found, key: K): Written[K] {
    return wanted?.written?.[key] ?? agreed(this.reading.contract?.columns.map(({ written }) => written?.[key]) ?? []);
  }

  /** The sample's convention, if the file is laid out like the sample and none of its columns shows another. */
  private followed<K extends 'decimal' | 'dateOrder'>(
    column: Found,
    key: K,
    peers: Found[],
    proofs: Proofs<string>,
  ): Written[K] {
    if (!this.reading.likeSample) return undefined;
    const usual = (peer: Found): Written[K] => this.inSample(peer, key) ?? (this.reading.fallback[key] as Written[K]);
    const changed = peers.some((peer) => shownBy(peer, proofs).some((shown) => shown !== (usual(peer) ?? shown)));
    return changed ? undefined : usual(column);
  }

  /** In a format with a number type, the point in such a number is the format's own, and says nothing about text. */
  isStored({ at }: Found): boolean {
    return this.grid.stored?.fractions.has(at) ?? false;
  }

  decimalMark(column: Found): DecimalMark | Doubt {
    const { tally } = column;
    const { reading } = this;
    const [point, comma] = [tally.first(...POINTS), tally.first(Kind.comma)];
    if (point && comma) {
      const problem = `has a decimal comma, but ${quoted(point.cell)} on ${reading.place(point.line)} has a decimal point`;
      return { example: comma, problem };
    }
    const example = tally.first(Kind.oneComma) ?? tally.first(Kind.onePoint);
    if (this.isStored(column)) {
      const text = comma ?? tally.first(Kind.oneComma);
      if (!text) return '.';
      if (comma) return { example: comma, problem: 'is text with a decimal comma, among numbers with a decimal point' };
    }
    const stated = reading.options.decimal;
    const against = stated === '.' ? comma : stated && point;
    if (against) {
      const cure = `Set ${reading.option('decimal', stated === '.' ? ',' : '.')}`;
      return { example: against, problem: `does not fit the decimal mark "${stated}"`, cure };
    }
    if (stated || point || comma || !example) return stated ?? (comma ? ',' : '.');
    const mark = this.openMark(column);
    if (mark) return mark;
    const digits = example.cell.replace(/[^-\d.,]/g, '');
    const problem = `is ambiguous: it may be ${digits.replace(/[.,]/, '')} or ${digits.replace(',', '.')}`;
    return { example, problem, cure: `Name the decimal mark with ${reading.option('decimal', '.', ',')}` };
  }

  /** For a column in which every mark has three digits after it. */
  private openMark(column: Found): DecimalMark | undefined {
    const { tally, wanted } = column;
    const { delimiter } = this.grid.dialect;
    const { fallback, legacy } = this.reading;
    const [onePoint, oneComma] = [tally.count(Kind.onePoint) > 0, tally.count(Kind.oneComma) > 0];
    // Where the sample has whole numbers, `1.234` is likely to be one too.
    const whole = wanted?.type === 'int' || wanted?.type === 'bigint';
    const peers = this.numbers.filter((peer) => legacy || !this.isStored(peer));
    const shown = peers.flatMap((peer) => shownBy(peer, MARK_PROOFS));
    const followed = this.followed(column, 'decimal', peers, MARK_PROOFS);
    if (followed && !(whole && (followed === '.' ? onePoint : oneComma))) return followed;
    const proven = agreed(shown);
    if (proven === '.' || (proven === ',' && !(onePoint && delimiter === ','))) return proven;
    if (proven || followed) return fallback.decimal;
    // The sample had decimal commas, and this file, which is laid out differently, may or may not.
    if (!fallback.decimal && this.inSample(column, 'decimal') === ',') return undefined;
    const unit = tally.amounts?.unit?.unit ?? '';
    const money = unit !== '' && unit !== '%';
    if (!oneComma && delimiter !== ';' && !whole && !(money && !legacy)) return '.';
    if (!onePoint && ((delimiter === ',' && whole) || /^[$£¥￥₹円元₩원]$/.test(unit))) return '.';
    return fallback.decimal;
  }

  dateOrder(column: Found): DateOrder | Doubt {
    const { tally } = column;
    const { reading } = this;
    const stated = reading.options.dateOrder;
    const [dmy, mdy, either] = [Kind.dayFirst, Kind.monthFirst, Kind.eitherFirst].map((kind) => tally.first(kind));
    if (dmy && mdy) {
      const problem = `has the month first, but ${quoted(dmy.cell)} on ${reading.place(dmy.line)} has the day first`;
      return { example: mdy, problem };
    }
    const own = dmy ? 'dmy' : mdy && 'mdy';
    const against = own === stated ? undefined : (dmy ?? mdy ?? (stated === 'ymd' ? either : undefined));
    if (stated && against) {
      const cure = `Set ${reading.option('dateOrder', own ?? 'dmy')}`;
      return { example: against, problem: `is no date with the ${ORDERS[stated]}`, cure };
    }
    if (stated) return stated;
    const ymd = tally.first(Kind.yearFirst);
    const example = ymd ?? either ?? dmy ?? mdy;
    if (!example) return 'dmy';
    const sameMark = (this.inSample(column, 'dateMark') ?? dateMarkOf(example)) === dateMarkOf(example);
    const followed = sameMark ? this.followed(column, 'dateOrder', this.dates, ORDER_PROOFS) : undefined;
    if (ymd && !own && !either && (followed === 'ymd' || reading.legacy)) return 'ymd';
    if (ymd || (!followed && !reading.fallback.dateOrder && this.mayBeYearFirst(column))) {
      const problem = `is ambiguous: it may be ${isoDate(example.cell.trim(), 'ymd')}, or have its year last`;
      return { example, problem, cure: `Set ${reading.option('dateOrder', 'ymd', own ?? 'dmy')}` };
    }
    if (own) return own;
    if (followed && followed !== 'ymd') return followed;
    const proven = agreed(this.dates.flatMap((peer) => shownBy(peer, ORDER_PROOFS)));
    // No country writes the month first with dots.
    if (proven || dateMarkOf(example) === '.') return proven ?? 'dmy';
    const { dateOrder } = reading.fallback;
    if (dateOrder && dateOrder !== 'ymd') return dateOrder;
    const readings = (['dmy', 'mdy'] as const).map((order) => isoDate(example.cell.trim(), order)).join(' or ');
    const problem = `is ambiguous: it may be ${readings}, and no date in the file tells which`;
    return { example, problem, cure: `Set ${reading.option('dateOrder', 'dmy', 'mdy')}` };
  }

  /** `26-03-02`, `26-03-14`, `26-03-28`: the first part stays near this year, while the last jumps about like a day. */
  private mayBeYearFirst({ tally }: Found): boolean {
    const now = new Date().getUTCFullYear() % 100;
    const [leads, years] = [[...tally.signs.leads], [...tally.signs.shortYears.keys()]];
    if (tally.count(Kind.monthFirst) > 0 || years.length <= leads.length || leads.length > 12) return false;
    if (years.some((day) => day < 1 || day > 31) || leads.some((year) => year < now - 12 || year > now + 1))
      return false;
    return Math.max(...years) > now + 1 || Math.max(...years) - Math.min(...years) >= Math.min(years.length + 2, 12);
  }
}

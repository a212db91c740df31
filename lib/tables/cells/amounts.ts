// Money and percentages: `$1,200.00`, `(20.25)`, `-4,50 €`, `CHF 12.–`, `11.86%`.
import type { Example } from '../types.js';
import { moved, type Offset } from './examples.js';

/** Each sign or local name, with the currencies that it may stand for. */
const SIGNS: Record<string, string> = {
  $: 'USD CAD AUD NZD MXN SGD HKD ARS CLP COP TWD BRL',
  US$: 'USD',
  CA$: 'CAD',
  C$: 'CAD',
  AU$: 'AUD',
  A$: 'AUD',
  NZ$: 'NZD',
  MX$: 'MXN',
  HK$: 'HKD',
  NT$: 'TWD',
  S$: 'SGD',
  R$: 'BRL',
  '€': 'EUR',
  Euro: 'EUR',
  '£': 'GBP',
  '¥': 'JPY CNY',
  '￥': 'JPY CNY',
  円: 'JPY',
  元: 'CNY TWD',
  '₩': 'KRW',
  원: 'KRW',
  '₹': 'INR',
  Rs: 'INR PKR LKR',
  Rp: 'IDR',
  RM: 'MYR',
  kr: 'SEK NOK DKK ISK',
  Kr: 'SEK NOK DKK ISK',
  Fr: 'CHF',
  zł: 'PLN',
  Kč: 'CZK',
  Ft: 'HUF',
  lei: 'RON',
  лв: 'BGN',
  '₽': 'RUB',
  руб: 'RUB',
  '₴': 'UAH',
  грн: 'UAH',
  '₺': 'TRY',
  TL: 'TRY',
  '₪': 'ILS',
  '฿': 'THB',
  '₫': 'VND',
  '₱': 'PHP',
  '₦': 'NGN',
};
const CODES = new Set(`${Object.values(SIGNS).join(' ')} ZAR AED SAR QAR EGP KES RSD KZT BDT PEN`.split(' '));
/** Before a bare number, most letters make a code: `RM 12`, `PHP 7.4`. These never do. */
const PLAINLY_MONEY = /\p{Sc}|%|^(?:USD|EUR|GBP|CHF|JPY|CNY|INR|kr)$/u;
const UNIT = String.raw`[A-Z]{0,2}\p{Sc}|[%％]|\p{L}{1,4}\.?`;
const AMOUNT = new RegExp(
  String.raw`^([-–+(]?)\s?(${UNIT})?\s*([-–+(]?)\s?(\.?\d(?:[\d.,'’\s]*\d)?|[-–])([.,][-–]-?)?([-)]?)\s?(${UNIT})?([-)]?)$`,
  'u',
);

const isUnit = (unit: string): boolean =>
  unit === '%' || Object.hasOwn(SIGNS, unit) || CODES.has(unit) || /^\p{Sc}$/u.test(unit);

let currencies: Set<string> | undefined;

/** Many codes are words too, such as `TOP` and `CUP`, so these count only beside cents. */
function isRareCurrency(unit: string, digits: string): boolean {
  if (!/^(?:[A-Z]{3}|R)$/.test(unit) || !/[.,]\d\d$/.test(digits)) return false;
  currencies ??= new Set([...Intl.supportedValuesOf('currency'), 'R']);
  return currencies.has(unit);
}

/** Whether two units may be one, as `€` and `EUR` are. */
export function sameUnit(a: string, b: string): boolean {
  return a === b || (SIGNS[a] ?? a).split(' ').some((code) => (SIGNS[b] ?? b).split(' ').includes(code));
}

/** The currency that a column's name states, as in `Betrag (€)`. */
export function currencyIn(name: string): string | undefined {
  return name.match(/[A-Z]{0,2}\p{Sc}|(?<![A-Za-z])[A-Z]{3}(?![A-Za-z])/gu)?.find(isUnit);
}

/** The cell's digits, as written but with at most a minus in front, and its unit, which may be empty. */
export function parseAmount(cell: string): { number: string; unit: string } | undefined {
  const match = AMOUNT.exec(cell);
  if (!match) return undefined;
  const [, outer, before, inner, digits = '', noCents, after, behind, closing] = match;
  const sign = `${outer}${inner} ${after}${closing}`.replace('–', '-');
  const unit = (before ?? behind ?? '').replace('％', '%').replace(/\.$/, '');
  if (
    ![' ', '+ ', '- ', ' -', '( )'].includes(sign) ||
    (before && behind) ||
    (unit && !isUnit(unit) && !isRareCurrency(unit, digits))
  )
    return undefined;
  // Accountants write nothing as a dash.
  if (!/\d/.test(digits)) return unit && unit !== '%' && sign === ' ' ? { number: '0', unit } : undefined;
  if (before && !PLAINLY_MONEY.test(unit) && !noCents && !/[.,]\d{2,3}$/.test(digits)) return undefined;
  const minus = sign === ' ' || sign === '+ ' ? '' : '-';
  return { number: `${minus}${digits}${noCents ? `${noCents[0]}00` : ''}`, unit };
}

/** A plain number of percent as a fraction. It moves the point, so that no digit changes. */
export function hundredth(number: string): string {
  const [, sign = '', whole = '', fraction = ''] = /^(-?)\+?(\d*)\.?(\d*)$/.exec(number) ?? [];
  const digits = whole.padStart(3, '0');
  return `${sign}${digits.slice(0, -2)}.${digits.slice(-2)}${fraction}`.replace(/\.?0*$/, '');
}

/** What one column's amounts show. A cell in a second unit is not read as a number. */
export class Amounts {
  /** The first cell that was written as an amount. */
  first?: Example;
  /** The first cell with a unit, and the first with another. */
  unit?: Example & { unit: string };
  rival?: Example & { unit: string };
  /** The first number with no unit that is larger than `plainAbove`. */
  plain?: Example;
  /** For a range: the guess at the unit of the rows above it. */
  private inherited?: Amounts['unit'];

  static forRange({ takesPercent, plainAbove, unit }: ReturnType<Amounts['job']>): Amounts {
    return Object.assign(new Amounts(takesPercent, plainAbove), { unit, inherited: unit });
  }

  constructor(
    private readonly takesPercent: boolean,
    private readonly plainAbove: number,
  ) {}

  /** The number in a cell that is no plain one, if it has one. */
  read(cell: string, example: Example, isNumber: (text: string) => boolean): string | undefined {
    const amount = parseAmount(cell);
    if (!amount || !isNumber(amount.number) || (amount.unit === '%' && !this.takesPercent)) return undefined;
    const { number, unit } = amount;
    if (!unit) this.seePlain(number, example.line, example.row);
    else if (!this.unit) this.unit = { ...example, unit };
    else if (!sameUnit(unit, this.unit.unit)) {
      this.rival ??= { ...example, unit };
      return undefined;
    }
    // `$` may be many currencies, and the first cell that says which narrows it.
    else if (unit !== this.unit.unit && !SIGNS[unit]?.includes(' ')) this.unit = { ...example, unit };
    this.first ??= example;
    return number;
  }

  /** Whether the digits of this amount can no longer matter. */
  isSettledFor(cell: string): boolean {
    return this.plain !== undefined || parseAmount(cell)?.unit !== '';
  }

  job(): { takesPercent: boolean; plainAbove: number; unit: Amounts['unit'] } {
    return { takesPercent: this.takesPercent, plainAbove: this.plainAbove, unit: this.unit };
  }

  /** Whether `next` began with the right unit, or met none. */
  admits(next: Amounts): boolean {
    return !next.unit || next.inherited?.unit === this.unit?.unit;
  }

  merge(next: Amounts, offset: Offset): void {
    for (const name of ['first', 'plain'] as const) this[name] ??= moved(next[name], offset);
    this.rival ??= moved(next.rival, offset);
    if (next.unit !== next.inherited) this.unit = moved(next.unit, offset);
  }

  seePlain(cell: string, line: number, row: number): void {
    if (!this.plain && Math.abs(Number.parseFloat(cell.replace(',', '.'))) > this.plainAbove)
      this.plain = { cell, line, row };
  }
}

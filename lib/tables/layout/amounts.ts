import type { Example } from '../types.js';

const AMOUNT = /^([-(]?)\s?(\p{Sc}?)\s?([-(]?)([\d.,'’\s]*\d)([-)]?)\s?(\p{Sc}?)(\)?)$/u;

/**
 * Reads one column's numbers as spreadsheets format money: `$1,200.00`, `(20.25)`, `20.25-`. Such cells can be other
 * things, so this is only for a column that the sample shows to be numbers.
 */
export class Amounts {
  /** The first cell that was written so. */
  first?: Example;
  private currency?: string;

  /** The cell as a number with at most a minus in front. Any other cell, or one in a second currency, stays as it is. */
  bare(cell: string): string {
    const match = AMOUNT.exec(cell);
    if (!match) return cell;
    const [, outer, before, inner, digits, after, behind, closing] = match;
    const sign = `${outer}${inner} ${after}${closing}`;
    const currency = `${before}${behind}`;
    if (![' ', '- ', ' -', '( )'].includes(sign) || (before && behind)) return cell;
    this.currency ||= currency;
    return currency && currency !== this.currency ? cell : `${sign === ' ' ? '' : '-'}${digits}`;
  }
}

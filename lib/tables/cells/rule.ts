// How a column's cells become canonical, as plain data, so that a thread can be told.
import { unwrap } from '../names.js';
import { hundredth, parseAmount } from './amounts.js';
import { type DateOrder, isoDate } from './dates.js';
import { isMissing } from './kind-of.js';
import { asciiNumber, type DecimalMark, plainNumber, wholeIfPossible } from './numbers.js';

export type Convert = (cell: string) => string;

export type Rule = { wrapped?: boolean } & (
  | { to: 'number'; mark: DecimalMark; respell: boolean; amounts: boolean; percent: boolean; whole: boolean }
  | { to: 'date'; order: DateOrder; separator?: string; latest?: number }
  | { to: 'bool'; yes: string; no: string }
  /** Only words for a missing value change. */
  | { to: 'blank' }
  | { to: 'text' }
);

/** For a cell that is trimmed and unwrapped, and has a value. */
export function valueConverter(rule: Rule): Convert {
  if (rule.to === 'date') return (cell) => isoDate(asciiNumber(cell), rule.order, rule.separator, rule.latest);
  if (rule.to === 'bool') return (cell) => (/^t/i.test(cell) ? rule.yes : rule.no);
  if (rule.to !== 'number') return (cell) => cell;
  const respell = (cell: string): string => {
    const parsed = rule.amounts ? parseAmount(asciiNumber(cell)) : undefined;
    const number = plainNumber(parsed?.number ?? cell, rule.mark);
    return parsed?.unit === '%' ? hundredth(number) : number;
  };
  return rule.whole ? (cell) => wholeIfPossible(rule.respell ? respell(cell) : cell) : respell;
}

export function converterOf(rule: Rule): Convert {
  if (rule.to === 'text') return unwrap;
  const convert = valueConverter(rule);
  return (cell) => {
    const value = rule.wrapped ? unwrap(cell.trim()) : cell.trim();
    return isMissing(value) ? '' : convert(value);
  };
}

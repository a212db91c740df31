// Finds the totals and notes that reports have below their data.

import { familyOf } from '../cells/kinds.js';
import { kindOf } from '../cells/tally.js';
import type { Row } from '../types.js';
import { extent } from './header.js';

export const FOOTER_ROWS = 20;
const TOTAL =
  /^(?:(?:grand |sub)?totals?|sum|summe|gesamt(?:summe)?|totale?|totaal|total général|suma|razem|итого|всего|合计|总计|合計|합계)\s*:?$/i;

function isTotal({ cells }: Row): boolean {
  const [label = '', ...rest] = cells.filter(Boolean);
  const isAmount = (cell: string): boolean => familyOf(kindOf(cell.replace(/[\p{Sc}%()]/gu, ''))) === 'numbers';
  return TOTAL.test(label) && rest.length > 0 && rest.every(isAmount);
}

/** `tail` is a table's last rows, and `apart` the lines of those that follow an empty row. */
export function findFooter(tail: Row[], apart: number[], width: number): Row[] {
  const isNote = ({ cells }: Row): boolean => width > 1 && extent(cells) === 1 && !familyOf(kindOf(cells[0] ?? ''));
  const data = tail.findLastIndex((row) => !isTotal(row) && !isNote(row));
  const start = tail.findIndex((row, at) => at > data && (isTotal(row) || apart.includes(row.line)));
  return data < 0 || start < 0 ? [] : tail.slice(start);
}

// Finds the notes and summaries that reports have below their data.
import type { Row } from '../types.js';
import { extent, familiesOf, filled, isText } from './columns.js';

export const FOOTER_ROWS = 20;

/** `head` and `tail` are a table's first and last rows, and `gaps` the lines of rows that follow an empty one. */
export function findFooter(head: Row[], tail: Row[], gaps: Set<number>, totals: Set<number>, width: number): Row[] {
  const from = tail.find(({ line }) => gaps.has(line) || totals.has(line));
  if (!from || width < 2) return [];
  const isNote = ({ cells }: Row): boolean => extent(cells) === 1 && isText(cells[0]);
  const usual = head.filter((row) => !totals.has(row.line) && !isNote(row));
  const parted = usual.findIndex((row, at) => at > 1 && (gaps.has(row.line) || totals.has(row.line - 1)));
  const data = usual.slice(0, parted < 0 ? FOOTER_ROWS : Math.min(parted, FOOTER_ROWS));
  const families = familiesOf(data, width);
  const always = families.flatMap((_, at) => (data.every(({ cells }) => cells[at]) ? [at] : []));
  // Such as `Average` or `Closing balance`: a label and little else.
  const isSummary = (row: Row, afterTotal: boolean): boolean => {
    const blanks = always.filter((at) => !row.cells[at]).length;
    const label = row.cells.findIndex(Boolean);
    const misplaced = families[label] !== undefined && (blanks > 0 || afterTotal);
    const bare = filled(row) <= 2 && blanks >= always.length / 2;
    return isText(row.cells[label]) && (misplaced || bare || (afterTotal && blanks > 0 && filled(row) < width));
  };
  const start = tail.findIndex(
    (row, at) =>
      row.line > (head[0]?.line ?? 0) &&
      (gaps.has(row.line) || totals.has(row.line)) &&
      tail
        .slice(at)
        .every((below) => totals.has(below.line) || isNote(below) || isSummary(below, totals.has(row.line))),
  );
  return start < 0 ? [] : tail.slice(start);
}

const PLAIN_TOTAL =
  /^(?:(?:grand |sub)?totals?|sum|summe|gesamt(?:summe)?|totale?|totaal|total général|suma|razem|итого|всего|合计|总计|合計|합계)\s*:?$/i;

/** Whether release 0.1.0 refused such a footer too. Its scripts may have been written for any other. */
export function wasAlwaysFooter(footer: Row[], gaps: Set<number>): boolean {
  const isTotal = ({ cells }: Row): boolean => PLAIN_TOTAL.test(cells.find(Boolean) ?? '');
  const other = footer.findLastIndex((row) => !isTotal(row) && extent(row.cells) > 1);
  return footer.slice(other + 1).some((row) => isTotal(row) || gaps.has(row.line));
}

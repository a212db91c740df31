// The rows above a table: titles, comments and the details of an export.
import { count } from '../../../common/text.js';
import { commonest, hasContent } from '../formats/dialect.js';
import { quoted, type Reading } from '../reading.js';
import type { Row } from '../types.js';
import { compare, extent, familiesOf, filled, isValue, textOf } from './columns.js';

export const MOST_TITLE_ROWS = 50;

/** A plain header below a gap, where the rows from `top` are only pairs such as `Balance, 1200.50`. */
function belowDetails(rows: Row[], top: number, width: number): number | undefined {
  let pairs = 0;
  for (let index = top; index < Math.min(rows.length - 1, top + MOST_TITLE_ROWS); index++) {
    const row = rows[index] as Row;
    if (index > top && filled(row) >= width && !hasContent(rows[index - 1] as Row)) {
      const { unlike, alike } = compare(rows, index);
      return unlike > 0 && alike === 0 ? index : undefined;
    }
    pairs += Number(hasContent(row));
    // In a table of two columns, such rows may as well be its own.
    if (filled(row) > 2 || (width <= 2 && (pairs > 2 || (index === top && !row.cells.some(isValue))))) return undefined;
  }
  return undefined;
}

/** The first row that is no title, comment or note about the export. */
export function topOfTable(rows: Row[], from: number, { legacy }: Reading): number {
  const content = rows.slice(from).filter(hasContent);
  const width = commonest(content.slice(content.length > 4 ? content.length >> 1 : 0).map((row) => extent(row.cells)));
  let top = from;
  for (let index = from; index < Math.min(rows.length - 1, from + MOST_TITLE_ROWS); index++) {
    const row = rows[index] as Row;
    if (!hasContent(row)) continue;
    const { unlike, alike } = compare(rows, index);
    const full = filled(row) >= width - Number(row.cells[0] === '');
    const comment = row.cells[0]?.startsWith('#') && extent(row.cells) !== width;
    if (index > top && unlike > alike && full && !comment) return index;
    if (alike > 0 && (full ? alike >= unlike : unlike === 0 && filled(row) > 1)) break;
    const apart = !hasContent(rows[index + 1] as Row);
    const title = filled(row) === 1 && (width > 2 || (width === 2 && apart));
    if (index === top && (comment || title || (apart && filled(row) <= width / 2))) {
      do top++;
      while (top < rows.length - 1 && !hasContent(rows[top] as Row));
    } else if (full && !comment && (extent(row.cells) === width || !(apart || rows[index + 1]?.cells.length === width)))
      break;
    else if (full && !comment && compare(rows, index + 1).unlike === 0 && !apart) break;
  }
  return legacy ? top : (belowDetails(rows, top, width) ?? top);
}

/** A header and two rows or more, with a column of numbers or dates: more than the details of an export. */
function tableAmong(titles: Row[]): Row | undefined {
  return titles.find((row, at) => {
    const below = titles.slice(at + 1, at + 3).filter((next) => extent(next.cells) === extent(row.cells));
    const adjacent = below[1]?.line === row.line + 2;
    return (
      adjacent &&
      filled(row) > 1 &&
      row.cells.every((cell) => !isValue(cell) && !/^#|:$/.test(cell)) &&
      familiesOf(below, extent(row.cells)).includes('numbers')
    );
  });
}

export function noteSkipped(titles: Row[], top: Row, reading: Reading): void {
  if (!titles[0]) return;
  const stated = reading.options.skipRows !== undefined;
  const cure = stated ? '' : ` To keep it, set ${reading.option('skipRows', 0)}.`;
  reading.notes.push(
    `The table starts on ${reading.place(top.line)}. Left out above it: ${count(titles.length, 'row')}, from ${quoted(textOf(titles[0]))}.${cure}`,
  );
  const other = !stated && !reading.legacy && !reading.sample?.titled && tableAmong(titles);
  if (other)
    reading.anomaly(
      'secondTable',
      `${quoted(textOf(other))} on ${reading.place(other.line)} seems to head another table, which was left out for the one on ${reading.place(top.line)}. Choose between the tables with ${reading.option('skipRows', other.line - 1, top.line - 1)}.`,
    );
}

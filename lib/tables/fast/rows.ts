import { cellAt, isBlock } from '../../blocks/index.js';
import type { Piece, Row } from '../types.js';

/** The rows of a piece, or only its `last` few. */
export function rowsOf(piece: Piece, last = Number.POSITIVE_INFINITY): Row[] {
  if (!isBlock(piece)) return last < piece.length ? piece.slice(-last) : piece;
  const { width, length, lines, marks } = piece;
  const rows: Row[] = [];
  for (let row = Math.max(0, length - last); row < length; row++) {
    const cells: string[] = [];
    for (let at = 0; at < width; at++) cells.push(cellAt(piece, row * width + at));
    rows.push({ cells, line: lines[row] as number, marks: marks[row] as number });
  }
  return rows;
}

// The rows and the text of a table in its canonical form.
import { blankOut, isBlock } from '../blocks/index.js';
import { BlockConverter, type Plan } from './fast/block-converter.js';
import { splitCsv } from './fast/split.js';
import { openBytes } from './formats/bytes.js';
import { CANONICAL, Mark, withLineFeeds } from './formats/csv.js';
import { utf8Text } from './formats/encoding.js';
import type { Body } from './layout/body.js';
import type { Layout } from './layout/header.js';
import type { Scan } from './layout/scan.js';
import type { Reading } from './reading.js';
import type { Grid, Piece } from './types.js';

/** The canonical rows, a piece at a time. Converted columns are counted afresh. */
export async function* canonicalPieces(body: Body, columns: Plan[], reading: Reading): AsyncGenerator<Piece> {
  const nulls = reading.options.nulls && new Set(reading.options.nulls);
  let index = 0;
  let blocks: BlockConverter | undefined;
  for await (const rows of body.pieces()) {
    if (isBlock(rows)) {
      if (nulls) blankOut(rows, nulls);
      blocks ??= new BlockConverter(columns, rows.width);
      yield blocks.convert(rows, index);
      index += rows.length;
      continue;
    }
    yield rows.map(({ cells, line, marks }) => {
      const row = index++;
      const converted = columns.map(({ at, convert, result }) => {
        const cell = cells[at] ?? '';
        if (cell === '' || nulls?.has(cell)) return '';
        if (!convert) return cell;
        const value = convert(cell);
        result.add(value, line, row);
        return value;
      });
      return { cells: converted, line, marks };
    });
  }
}

/** The source's own text, if at most its encoding and line ends keep it from being canonical. */
export function ownText(
  { text }: Grid,
  { header, start }: Layout,
  { body, nulled }: Scan,
  columns: (Plan & { name: string })[],
): 'canonical' | AsyncIterable<string> | undefined {
  if (!text || !header || start !== 1 || !body.untouched || nulled > 0) return undefined;
  const same = columns.every(({ name, at, convert }, index) => at === index && name === header.cells[at] && !convert);
  if (!same || columns.length !== header.cells.length) return undefined;
  const marks = (header.marks | body.marks) & ~Mark.quoted;
  if (marks === Mark.carriageReturn) return withLineFeeds(text.chunks());
  if (marks & ~Mark.multiline) return undefined;
  return text.plain ? 'canonical' : text.chunks();
}

/** The data rows of a canonical file that was written. Their lines are not those of the source. */
export async function* writtenPieces(path: string, width: number, reading: Reading): AsyncGenerator<Piece> {
  let header = true;
  for await (const piece of splitCsv(utf8Text(openBytes(path, reading), reading).chunks(), CANONICAL, width, 1)) {
    yield header && !isBlock(piece) ? piece.slice(1) : piece;
    header &&= piece.length === 0;
  }
}

// Writes what `csvLine` would for each row. A block goes straight to UTF-8.

import { type Block, isBlock } from '../../blocks/index.js';
import { csvLine, isPadding } from '../formats/csv.js';
import type { Piece } from '../types.js';
import { rowsOf } from './rows.js';

const [LF, CR, DOUBLE_QUOTE, COMMA] = [10, 13, 34, 44];

export class BlockWriter {
  private bytes = new Uint8Array();

  /** The bytes last until the next call. */
  write(piece: Piece): Uint8Array | string {
    const size = isBlock(piece) ? this.encode(piece) : -1;
    if (size >= 0) return this.bytes.subarray(0, size);
    let text = '';
    for (const row of rowsOf(piece)) text += csvLine(row.cells);
    return text;
  }

  private roomFor(block: Block): Uint8Array {
    const { starts, ends } = block;
    let most = 0;
    for (let index = block.length * block.width - 1; index >= 0; index--)
      most += 3 * ((ends[index] as number) - (starts[index] as number) + 1);
    if (this.bytes.length < most) this.bytes = new Uint8Array(2 * most);
    return this.bytes;
  }

  /** Gives -1 for a block with a cell that is left to `csvLine`. */
  private encode(block: Block): number {
    const { codes, starts, ends, width, length } = block;
    const bytes = this.roomFor(block);
    let size = 0;
    for (let index = 0, row = 0; row < length; row++) {
      for (let place = 0; place < width; place++, index++) {
        const from = starts[index] as number;
        const to = ends[index] as number;
        const start = size;
        let quoted = to > from ? isPadding(codes[from] as number) || isPadding(codes[to - 1] as number) : width === 1;
        if (quoted) bytes[size++] = DOUBLE_QUOTE;
        for (let at = from; at < to; at++) {
          const code = codes[at] as number;
          if (code > COMMA && code < 0x80) bytes[size++] = code;
          else if (code >= 0x80) {
            const next = at + 1 < to ? (codes[at + 1] as number) : 0;
            const paired = code >> 10 === 0x36 && next >> 10 === 0x37;
            if (!paired && code >> 11 === 0x1b) return -1;
            size = this.encodeWide(paired ? 0x10000 + ((code & 0x3ff) << 10) + (next & 0x3ff) : code, size);
            if (paired) at++;
          } else if (code !== COMMA && code !== DOUBLE_QUOTE && code !== LF && code !== CR) bytes[size++] = code;
          else if (quoted) {
            if (code === DOUBLE_QUOTE) bytes[size++] = code;
            bytes[size++] = code;
          } else {
            // The cell is written again, behind a quote.
            quoted = true;
            size = start;
            bytes[size++] = DOUBLE_QUOTE;
            at = from - 1;
          }
        }
        if (quoted) bytes[size++] = DOUBLE_QUOTE;
        bytes[size++] = COMMA;
      }
      bytes[size - 1] = LF;
    }
    return size;
  }

  private encodeWide(point: number, start: number): number {
    const more = point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    this.bytes[start] = (0xff80 >> more) | (point >> (6 * more));
    for (let at = 1; at <= more; at++) this.bytes[start + at] = 0x80 | ((point >> (6 * (more - at))) & 0x3f);
    return start + more + 1;
  }
}

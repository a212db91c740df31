// Finds the cells of ordinary rows, and stops at the first row that is not one.
import type { Block } from '../../blocks/index.js';
import { type CsvDialect, isPadding, Mark } from '../formats/csv.js';

const [LF, CR, DOUBLE_QUOTE] = [10, 13, 34];

/** One block, which is filled again and again. */
export class BlockFiller {
  readonly block: Block;
  private readonly delimiter: number;
  private readonly quote: number;
  private readonly escaper: number;
  /** Of the last cell that `copyQuoted` read. */
  private breaks = 0;

  constructor({ delimiter, quote, escape: escaper }: CsvDialect, width: number) {
    this.delimiter = delimiter.charCodeAt(0);
    this.quote = quote ? quote.charCodeAt(0) : -1;
    this.escaper = escaper ? escaper.charCodeAt(0) : -1;
    const [starts, ends, lines, marks] = [new Int32Array(), new Int32Array(), new Int32Array(), new Uint8Array()];
    this.block = { text: '', codes: new Uint16Array(), used: 0, starts, ends, lines, marks, width, length: 0 };
  }

  /** `text` ends with a line feed. */
  load(text: string): void {
    const { block } = this;
    if (block.codes.length < 2 * text.length) {
      const room = 3 * text.length;
      block.codes = new Uint16Array(room);
      block.starts = new Int32Array(room);
      block.ends = new Int32Array(room);
      block.lines = new Int32Array(room);
      block.marks = new Uint8Array(room);
    }
    block.text = text;
    Buffer.from(block.codes.buffer).write(text, 'utf16le');
  }

  /** Fills the block with the ordinary rows from `start` on, and returns where they end. */
  fill(start: number, line: number): number {
    const { block, delimiter, quote, escaper } = this;
    const { codes, starts, ends, lines, marks, width } = block;
    const end = block.text.length;
    block.used = end;
    lines[0] = line;
    let rows = 0;
    let index = 0;
    let done = start;
    filling: while (done < end) {
      let at = done;
      let mark = 0;
      let code = 0;
      let height = 1;
      for (let left = width; left > 0; left--) {
        let from = at;
        let to: number;
        code = codes[at] as number;
        if (code === quote) {
          from++;
          do code = codes[++at] as number;
          while (code !== quote && code !== escaper && code !== LF && code !== CR);
          to = at;
          if (code !== quote || codes[at + 1] === quote) {
            const copy = block.used;
            at = this.copyQuoted(from);
            if (at < 0) break filling;
            from = copy;
            to = block.used;
            height += this.breaks;
          }
          code = codes[++at] as number;
          mark = Mark.quoted;
        } else {
          while (code !== delimiter && (code > DOUBLE_QUOTE || (code !== LF && code !== CR && code !== DOUBLE_QUOTE)))
            code = codes[++at] as number;
          to = at;
        }
        if ((code === delimiter) !== left > 1) break filling;
        if (to > from && (isPadding(codes[from] as number) || isPadding(codes[to - 1] as number))) break filling;
        starts[index] = from;
        ends[index++] = to;
        at++;
      }
      if (code === CR) {
        code = codes[at++] as number;
        mark |= Mark.carriageReturn;
      }
      if (code !== LF) break;
      marks[rows++] = height > 1 ? mark | Mark.multiline : mark;
      lines[rows] = (lines[rows - 1] as number) + height;
      done = at;
    }
    block.length = rows;
    return done;
  }

  /** Appends a cell that has doubled quotes or line breaks. Gives the place of its closing quote, or -1. */
  private copyQuoted(from: number): number {
    const { block, quote } = this;
    const { codes, text, width } = block;
    let { used } = block;
    let breaks = 0;
    let delimiters = 0;
    for (let at = from; at < text.length; at++) {
      const code = codes[at] as number;
      if (code === quote) {
        if (codes[at + 1] !== quote) {
          block.used = used;
          this.breaks = breaks;
          // Such a cell may have swallowed whole rows, which calls for a note.
          return breaks > 0 && width > 2 && delimiters === breaks * (width - 1) ? -1 : at;
        }
        at++;
      } else if (code === this.escaper) return -1;
      else if (code === LF) breaks++;
      else if (code === CR && codes[at + 1] !== LF) return -1;
      else if (code === this.delimiter) delimiters++;
      codes[used++] = code;
    }
    return -1;
  }
}

// Splits CSV text into blocks. A row that would need any forgiveness is handed to the parser, which is the only judge.
import type { Block } from '../../blocks/index.js';
import { type CsvDialect, CsvParser, isPadding, LOOSE_ACCENT, Mark } from '../formats/csv.js';
import type { Piece } from '../types.js';

const [LF, CR, DOUBLE_QUOTE] = [10, 13, 34];
/** After so many lines that were handed back, the parser gets the rest of their chunk. */
const MOST_TRIES = 32;

/** One block, which is filled again and again. */
class Splitter {
  readonly block: Block;
  private readonly delimiter: number;
  private readonly quote: number;
  private readonly escaper: number;

  constructor({ delimiter, quote, escape: escaper }: CsvDialect, width: number) {
    this.delimiter = delimiter.charCodeAt(0);
    this.quote = quote ? quote.charCodeAt(0) : -1;
    this.escaper = escaper ? escaper.charCodeAt(0) : -1;
    const [codes, starts, ends, marks] = [new Uint16Array(), new Int32Array(), new Int32Array(), new Uint8Array()];
    this.block = { text: '', codes, starts, ends, marks, width, length: 0, line: 0 };
  }

  /** `text` ends with a line feed. */
  load(text: string): void {
    const { block } = this;
    if (block.codes.length < text.length) {
      const room = 2 * text.length;
      block.codes = new Uint16Array(room);
      block.starts = new Int32Array(room);
      block.ends = new Int32Array(room);
      block.marks = new Uint8Array(room);
    }
    block.text = text;
    Buffer.from(block.codes.buffer).write(text, 'utf16le');
  }

  /** Fills the block with the ordinary rows from `start` on, and returns where they end. */
  fill(start: number, line: number): number {
    const { block, delimiter, quote, escaper } = this;
    const { codes, starts, ends, marks, width } = block;
    const end = block.text.length;
    let rows = 0;
    let index = 0;
    let done = start;
    filling: while (done < end) {
      let at = done;
      let mark = 0;
      let code = 0;
      for (let left = width; left > 0; left--) {
        let from = at;
        let to: number;
        code = codes[at] as number;
        if (code === quote) {
          from++;
          do code = codes[++at] as number;
          while (code !== quote && code !== escaper && code !== DOUBLE_QUOTE && code !== LF && code !== CR);
          if (code !== quote) break filling;
          to = at;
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
      marks[rows++] = mark;
      done = at;
    }
    block.length = rows;
    block.line = line;
    return done;
  }
}

/** What `parseCsv` gives, but with runs of ordinary rows of `width` cells as blocks. None has any of the first `above` rows. */
export async function* splitCsv(
  chunks: AsyncIterable<string>,
  dialect: CsvDialect,
  width: number,
  above: number,
): AsyncGenerator<Piece> {
  const parser = new CsvParser(dialect);
  const splitter = new Splitter(dialect, width);
  const { block } = splitter;
  let unended = '';
  let parsed = 0;
  for await (const chunk of chunks) {
    const end = chunk.lastIndexOf('\n') + 1;
    const text = unended + (end > 0 ? chunk.slice(0, end) : chunk);
    unended = end > 0 ? chunk.slice(end) : '';
    let tries = end === 0 || (dialect.tidy && LOOSE_ACCENT.test(text)) ? 0 : MOST_TRIES;
    if (tries > 0) splitter.load(text);
    for (let at = 0; at < text.length; tries--) {
      const line = parser.nextLine;
      if (tries > 0 && parsed >= above && line !== undefined) {
        at = splitter.fill(at, line);
        parser.skipLines(block.length);
        if (block.length > 0) yield block;
        if (at === text.length) break;
      }
      const to = tries > 1 ? text.indexOf('\n', at) + 1 : text.length;
      const rows = parser.parse(text.slice(at, to));
      parsed += rows.length;
      at = to;
      yield rows;
    }
  }
  yield parser.parse(unended, true);
}

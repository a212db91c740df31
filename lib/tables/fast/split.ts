// Splits CSV text into blocks. A row that would need any forgiveness is handed to the parser, which is the only judge.
import { type CsvDialect, CsvParser, LOOSE_ACCENT } from '../formats/csv.js';
import type { Piece, Row } from '../types.js';
import { BlockFiller } from './block-filler.js';

/** After so many lines that were handed back, the parser gets the rest of their chunk. */
const MOST_TRIES = 32;

export interface Splitting {
  dialect: CsvDialect;
  width: number;
  /** So many rows at the top are in no block. */
  above: number;
}

/** Gives what `parseCsv` does, but with runs of ordinary rows of `width` cells as blocks. */
export class Splitter {
  private readonly parser: CsvParser;
  private readonly filler: BlockFiller;
  private unended = '';
  private parsed = 0;

  constructor(private readonly splitting: Splitting) {
    this.parser = new CsvParser(splitting.dialect);
    this.filler = new BlockFiller(splitting.dialect, splitting.width);
  }

  /** The lines that it has read. Undefined in the middle of a row, and among the rows `above`. */
  get lines(): number | undefined {
    const { nextLine } = this.parser;
    return nextLine && this.unended === '' && this.parsed >= this.splitting.above ? nextLine - 1 : undefined;
  }

  /** Counts lines that were read without it. */
  skipLines(lines: number): void {
    this.parser.skipLines(lines);
  }

  *split(chunk: string): Generator<Piece> {
    const { parser, filler, splitting } = this;
    const { block } = filler;
    const end = chunk.lastIndexOf('\n') + 1;
    const text = this.unended + (end > 0 ? chunk.slice(0, end) : chunk);
    this.unended = end > 0 ? chunk.slice(end) : '';
    let tries = end === 0 || (splitting.dialect.tidy && LOOSE_ACCENT.test(text)) ? 0 : MOST_TRIES;
    if (tries > 0) filler.load(text);
    for (let at = 0; at < text.length; tries--) {
      const line = parser.nextLine;
      if (tries > 0 && this.parsed >= splitting.above && line !== undefined) {
        at = filler.fill(at, line);
        parser.skipLines((block.lines[block.length] as number) - line);
        if (block.length > 0) yield block;
        if (at === text.length) break;
      }
      const to = tries > 1 ? text.indexOf('\n', at) + 1 : text.length;
      yield this.counted(parser.parse(text.slice(at, to)));
      at = to;
    }
  }

  /** The rows that are left at the end of a range. */
  catchUp(): Row[] {
    return this.counted(this.parser.catchUp());
  }

  /** The rows that are left at the end of the text. */
  end(): Row[] {
    return this.parser.parse(this.unended, true);
  }

  private counted(rows: Row[]): Row[] {
    this.parsed += rows.length;
    return rows;
  }
}

export async function* splitCsv(chunks: AsyncIterable<string>, splitting: Splitting): AsyncGenerator<Piece> {
  const splitter = new Splitter(splitting);
  for await (const chunk of chunks) yield* splitter.split(chunk);
  yield splitter.end();
}

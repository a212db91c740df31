// Cuts a file into ranges that end with a line feed. A cut inside quotes costs time, but changes no result.
import type { Splitting } from '../fast/split.js';
import { readAt } from '../formats/bytes.js';
import { CsvParser, Mark } from '../formats/csv.js';
import type { Range } from '../types.js';

const WINDOW_BYTES = 2 ** 15;
const MOST_TRIES = 40;
/** The first range shows what the columns hold, and the last has any footer. Neither goes to a thread. */
const END_BYTES = 2 ** 17;
const MISQUOTED = Mark.loose | Mark.strayQuote;

/** The first place past `from` at which whole rows seem to begin, or else the first line. */
function cutAfter(path: string, from: number, { dialect, width }: Splitting): number | undefined {
  const text = readAt(path, from, WINDOW_BYTES).toString('latin1');
  const first = text.indexOf('\n') + 1;
  for (let at = first, tries = 0; at > 0 && tries < MOST_TRIES; at = text.indexOf('\n', at) + 1, tries++) {
    const rows = new CsvParser({ ...dialect, tidy: true }).parse(text.slice(at), false, 2);
    if (rows.length > 0 && rows.every(({ cells, marks }) => cells.length === width && !(marks & MISQUOTED)))
      return from + at;
  }
  return first > 0 ? from + first : undefined;
}

/** Ranges of about so many `bytes`. One is longer where no line ends near its end. */
export function* rangesOf(path: string, size: number, bytes: number, splitting: Splitting): Generator<Range> {
  const edge = Math.min(bytes, END_BYTES);
  const last = size - edge;
  let from = 0;
  for (let near = edge; near <= last; near = near === last ? size : Math.min(last, Math.max(near, from) + bytes)) {
    const to = near >= from ? cutAfter(path, near, splitting) : undefined;
    if (to === undefined || to >= size) continue;
    yield { from, to };
    from = to;
  }
  yield { from, to: size };
}

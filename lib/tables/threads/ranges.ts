// Shares a pass over a large file among threads. Their parts are merged in order, and a range whose part is not sure to
// be what one reader would have found is read again here. So no result depends on the threads or on their number.
import { Splitter, type Splitting, splitCsv } from '../fast/split.js';
import type { Reading } from '../reading.js';
import type { Piece, Range, SharedWork, Text } from '../types.js';
import { rangesOf } from './cuts.js';
import { inThread, poolSize } from './pool.js';
import type { RangeResult } from './range-thread.js';
import { orderOf } from './work.js';

/** A smaller file is read before new threads would have paid for their start. */
const SHARED_BYTES = 2 ** 25;
const RANGE_BYTES = 2 ** 22;
/** Each range sets up some memory for each column. */
const WIDEST = 500;
/** After so many ranges in a row that were handed back, only every so many is offered to a thread. */
const PATIENCE = 8;

/** The passes that are using the threads. They share one bound on the parts that wait to be merged. */
let passes = 0;

/** What `splitCsv` gives, less the rows that threads have done the `work` on. */
export async function* splitShared(
  text: Text,
  splitting: Splitting,
  reading: Reading,
  work?: SharedWork,
): AsyncGenerator<Piece> {
  const { file, encoding } = text;
  const { ranges: forced } = reading.settings;
  const spares = work?.besideScript || reading.settings.sparesCore;
  const cores = (): number => poolSize() - (spares ? 1 : 0);
  if (!work || !file || !(forced || (file.size >= SHARED_BYTES && splitting.width <= WIDEST && cores() > 1)))
    return yield* splitCsv(text.chunks(), splitting);

  const { path, size } = file;
  const ranges = rangesOf(path, size, forced?.bytes ?? RANGE_BYTES, splitting);
  const splitter = new Splitter(splitting);
  const ahead: { range: Range; result?: Promise<RangeResult | undefined> }[] = [];
  let handedBack = 0;
  let planned = 0;
  let open = true;
  const plan = (most: number): void => {
    while (ahead.length < most) {
      const { value: range, done } = ranges.next();
      if (done) return;
      const inner = range.from > 0 && range.to < size && range.to - range.from <= 2 * RANGE_BYTES;
      const offered = inner && (handedBack < PATIENCE || ++planned % PATIENCE === 0);
      const request = () =>
        open ? { path, encoding, range, splitting: { ...splitting, above: 0 }, order: orderOf(work) } : undefined;
      ahead.push({ range, result: offered ? inThread(request) : undefined });
    }
  };
  passes++;
  try {
    plan(1);
    for (let next = ahead.shift(); next; next = ahead.shift()) {
      const result = await next.result;
      reading.signal?.throwIfAborted();
      const { lines } = splitter;
      const taken = result !== undefined && lines !== undefined && (work.admits?.(result.part) ?? true);
      if (taken) {
        work.merge(result.part, lines);
        splitter.skipLines(result.lines);
      } else {
        for await (const chunk of text.chunks(next.range)) yield* splitter.split(chunk);
        yield splitter.catchUp();
      }
      if (next.result) handedBack = taken ? 0 : handedBack + 1;
      forced?.onRead?.(taken);
      plan(Math.max(1, Math.ceil(((spares ? 1 : 2) * cores()) / passes)));
    }
    yield splitter.end();
  } finally {
    open = false;
    passes--;
  }
}

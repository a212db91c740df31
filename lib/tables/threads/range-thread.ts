// A thread's program. It reads each range as if a row began there, and the thread that asked checks that one does.
import { parentPort } from 'node:worker_threads';
import { Splitter, type Splitting } from '../fast/split.js';
import { CHUNK_BYTES, readAt } from '../formats/bytes.js';
import { decoderOf } from '../formats/encoding.js';
import type { Range } from '../types.js';
import { type Order, startOrder } from './work.js';

export interface RangeRequest {
  path: string;
  encoding: string;
  range: Range;
  splitting: Splitting;
  order: Order;
}

export interface RangeResult {
  lines: number;
  part: unknown;
}

/** Undefined if the range ends within a row. */
async function readRange({ path, encoding, range, splitting, order }: RangeRequest): Promise<RangeResult | undefined> {
  const [decoder, work] = [await decoderOf(encoding), await startOrder(order)];
  const splitter = new Splitter(splitting);
  for (let at = range.from; at < range.to; at += CHUNK_BYTES) {
    const chunk = decoder.write(readAt(path, at, Math.min(CHUNK_BYTES, range.to - at)));
    for (const piece of splitter.split(chunk)) work.add(piece);
  }
  work.add(splitter.catchUp());
  const { lines } = splitter;
  return lines === undefined ? undefined : { lines, part: work.finish() };
}

// A range with an error is handed back, and its error is then raised with the right line.
parentPort?.on('message', async (request: RangeRequest) =>
  parentPort?.postMessage(await readRange(request).catch(() => undefined)),
);

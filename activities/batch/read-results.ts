import { type BatchStorage, LAYOUT, readRows } from '../../lib/batch-folder/index.js';
import type { Result } from './results.js';

/** The lines of results.jsonl, which are the folder's current results. */
export function readResults(storage: BatchStorage): AsyncIterable<Result> {
  return readRows(storage, [LAYOUT.jsonl]) as AsyncIterable<unknown> as AsyncIterable<Result>;
}

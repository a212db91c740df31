// Which of a folder's rows the last step of a run must read.
import { type BatchStorage, markOf, readBlocks } from '../../../lib/batch-folder/index.js';
import type { BatchSpec } from '../batch-spec.js';
import { type Opened, openRows, rowsOf } from '../row-index/open-rows.js';
import { readIndex } from '../row-index/stored.js';
import { ROWS_SHOWN } from './tally.js';

/** The report shows the latest results whole. These are enough, even if all the rows that are wanted so far leave. */
function addLatest(wanted: Uint8Array, time: Float64Array): void {
  const times = time.map((own, at) => (wanted[at] ? Number.NEGATIVE_INFINITY : own || 0));
  const latest = times.toSorted().slice(-ROWS_SHOWN);
  const least = latest[0] ?? 0;
  // Of those with one time, the first by name are shown.
  let ties = latest.filter((own) => own === least).length;
  for (let at = 0; at < times.length; at++)
    if ((times[at] as number) > least || (times[at] === least && ties-- > 0)) wanted[at] = 1;
}

/** Undefined if it must read them all. */
export async function openTouched(
  storage: BatchStorage,
  spec: BatchSpec,
  listed: Iterable<string>,
  parts: string[],
  firstUnpublished: string,
): Promise<Opened | undefined> {
  const index = await readIndex(storage, spec);
  if (!index || index.run >= firstUnpublished) return undefined;
  const [files, marks] = [new Set(listed), new Set<number>()];
  for await (const rows of readBlocks(storage, parts))
    for (const { file, replaces = file, content } of rows) {
      files.add(file).add(replaces);
      marks.add(markOf(content?.sha256));
    }
  const wanted = rowsOf(index.columns, files);
  addLatest(wanted, index.columns.time);
  return openRows(storage, index, wanted, marks);
}

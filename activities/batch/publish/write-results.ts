// Merges the finished chunks into the folder's rows, and writes the history and the results from them.
import { join } from 'node:path';
import type { Counts } from '../../../common/contracts/batch.js';
import {
  type BatchStorage,
  currentBlocks,
  extendHistory,
  LAYOUT,
  linesOfTwins,
  Originals,
  type Row,
  readBlocks,
  readRows,
  type Version,
} from '../../../lib/batch-folder/index.js';
import { type BatchSpec, isCurrent, type Listed } from '../batch-spec.js';
import { type Figures, type Result, resultOf } from '../results.js';
import { Remarks } from './remarks.js';
import { ResultFiles } from './result-files.js';
import { type RowState, stateOf } from './row-state.js';
import { Spool } from './spool.js';
import { openTouched } from './touched.js';

export interface Merge {
  spec: BatchSpec;
  storage: BatchStorage;
  versions: Version[];
  listing: Listed[];
  parts: string[];
  /** A misfit's last row, or undefined if it is to have none yet. */
  conclude(row: Row): Row | undefined;
  /** Each result goes to one of these two, in order of file. The second gets those that the index stands for. */
  onResult(result: Result, row: Row): void;
  onKept(file: string, figures: Figures): void;
}

export interface Merged {
  thisRun: Counts;
  duplicates: number;
  outdated: number;
  notes: string[];
}

/** Lines on their way into the history. */
class Additions {
  private readonly times = new Set<string | null>();

  constructor(private readonly spool: Spool) {}

  add(result: Result): void {
    this.times.add(result.time);
    this.spool.add(`${JSON.stringify(result)}\n`);
  }

  async write(storage: BatchStorage, always = false): Promise<void> {
    if (always || this.times.size > 0) await extendHistory(storage, this.spool.flush(), this.times);
  }
}

/** A correction of a file that was moved also replaces the row of its old name. */
async function judgeOf(
  { spec, parts }: Merge,
  storage: BatchStorage,
  listed: Map<string, Listed>,
): Promise<(row: Row) => RowState> {
  const moved = new Map<string, string | undefined>();
  if ([...listed.values()].some(({ earlier }) => earlier?.movedFrom))
    for await (const { file, replaces = file } of readRows(storage, parts))
      if (replaces !== file) moved.set(replaces, listed.get(file)?.earlier?.sha256);
  return (row) =>
    moved.has(row.file) && moved.get(row.file) === row.content?.sha256
      ? 'superseded'
      : stateOf(spec, row, listed.get(row.file));
}

/** A second attempt writes the same, wherever the first one stopped. The parts are the caller's to remove. */
export async function writeResults(merge: Merge, scratch: string): Promise<Merged> {
  const { spec, storage, parts } = merge;
  const spool = (name: string): Spool => new Spool(join(scratch, name));
  const fieldsOf = new Map(merge.versions.map(({ name, task }) => [name, task.outputs]));
  const resultFor = (row: Row): Result =>
    resultOf(row, fieldsOf.get(row.version ?? '') ?? spec.outputs, isCurrent(spec, row) ? spec.shownInputs : null);

  // The history of a folder of release 0.1.0 begins with the rows that it has.
  if (!(await storage.read(LAYOUT.history, async () => true))) {
    const earlier = new Additions(spool('earlier'));
    for await (const rows of readBlocks(storage, [LAYOUT.rows])) for (const row of rows) earlier.add(resultFor(row));
    await earlier.write(storage, true);
  }

  const listed = new Map(merge.listing.map((entry) => [entry.file, entry]));
  // A run that was terminated has left parts too.
  const firstUnpublished = parts[0]?.slice(LAYOUT.parts.length + 1).split('-', 1)[0] ?? spec.run;
  const opened = await openTouched(storage, spec, listed.keys(), parts, firstUnpublished);
  const source = opened?.storage ?? storage;
  const judge = await judgeOf(merge, source, listed);
  const originals = new Originals();
  const only = await linesOfTwins(source, parts);
  for await (const rows of only ? currentBlocks(source, parts, only) : [])
    for (const row of rows) if (judge(row) === 'current') originals.add(row);

  const additions = new Additions(spool('history'));
  const thisRun: Counts = { ok: 0, failed: 0, drifted: 0 };
  const remarks = new Remarks();
  let duplicates = 0;
  const files = new ResultFiles(spec, scratch, opened, (file, figures) => {
    if (figures.duplicate) duplicates++;
    merge.onKept(file, figures);
  });
  for await (const rows of currentBlocks(source, parts))
    for (const found of rows) {
      const row = found.shape ? merge.conclude(found) : found;
      if (!row) continue;
      const [state, entry, fresh] = [judge(row), listed.get(row.file), row.run === spec.run];
      const duplicateOf = state === 'current' ? originals.duplicateOf(row) : undefined;
      if (fresh) thisRun[row.status]++;
      if (row.replaces) remarks.replaced.add(row.file);
      if (duplicateOf) duplicates++;
      if (duplicateOf && !row.duplicateOf) remarks.duplicated.add(row.file);
      if (!duplicateOf && row.duplicateOf && state === 'current') remarks.promoted.add(row.file);
      if (state === 'unnamed' || state === 'removed') remarks[state].add(row.file);
      if (state === 'outdated' && row.status === 'ok' && !originals.has(row)) remarks.outdated.add(row.file);

      if (entry && !entry.todo && !entry.absent) Object.assign(row, { stamp: entry.stamp, path: entry.path });
      Object.assign(row, { duplicateOf, twin: undefined, replaces: undefined });
      if (row.run >= firstUnpublished) additions.add(resultFor(row));
      if (state === 'removed' || state === 'superseded') continue;
      const result = state === 'current' ? resultFor(row) : undefined;
      files.add(row, result);
      if (result) merge.onResult(result, row);
    }

  // The history goes first, so that it never lacks a result that the folder holds.
  await additions.write(storage);
  await files.write(storage);
  return { thisRun, duplicates, outdated: remarks.outdated.files, notes: remarks.notes };
}

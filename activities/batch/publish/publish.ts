// The last step of a batch, even of a cancelled one: merge the finished chunks, and write the results and the report.
import type { BatchSummary, Generation } from '../../../common/contracts/batch.js';
import type { Ref } from '../../../common/contracts/values.js';
import { clip, count } from '../../../common/text.js';
import { LAYOUT, listParts, type Row, readManifest } from '../../../lib/batch-folder/index.js';
import { withScratch } from '../../../lib/sandbox/index.js';
import type { Dependencies } from '../../dependencies.js';
import { countFiles } from '../../metrics.js';
import { AnomalyGroups } from '../anomaly-groups.js';
import { type BatchSpec, openBatch, type Page, readPages } from '../batch-spec.js';
import { isWanted, type Tried } from '../next-shape.js';
import { combine } from './combine.js';
import { uncheckedTask, unconfirmedVersions } from './remarks.js';
import { renderReport } from './report.js';
import { Tally } from './tally.js';
import { type Merge, writeResults } from './write-results.js';

const CAUSES_SUMMED_UP = 10;

export interface PublishInput {
  job: Ref;
  listing: Page[];
  tried: Tried[];
  generations: Generation[];
  /** Why the run ended before it was through. */
  stopped?: string;
}

/** A misfit's last row, which says why no new version came to its aid. Undefined if one still might have. */
function concluded(spec: BatchSpec, { tried, stopped }: PublishInput, { shape, ...row }: Row): Row | undefined {
  if (!shape || row.run !== spec.run) return row;
  const { task, maxGenerations } = spec.request;
  const failure = tried.find(({ columns, error }) => columns === shape.columns && error !== undefined);
  if (failure) {
    const cause = `${row.cause} Generating ${task ? 'a new version' : 'one'} failed.`;
    const error = `${cause} ${clip(failure.error ?? '', 2000)}`;
    return { ...row, status: task ? 'drifted' : 'failed', cause, error, postponed: failure.interrupted };
  }
  if (!isWanted(spec, tried, shape)) return row;
  if (stopped) return undefined;
  const capped = ` The cap of ${count(maxGenerations, 'generation')} was reached: raise --max-generations (SDK: maxGenerations).`;
  if (tried.length < maxGenerations) return row;
  return { ...row, error: row.error + capped, cause: row.cause + capped, postponed: true };
}

export async function publish(dependencies: Dependencies, ending: PublishInput): Promise<BatchSummary> {
  const { spec, storage } = await openBatch(dependencies, ending.job);
  const { out } = spec.request;
  const { versions } = await readManifest(storage, out);
  const listing = await readPages(dependencies.store, ending.listing);
  const parts = await listParts(storage);
  const tally = new Tally(spec.outputs, spec.growing);
  const anomalies = new AnomalyGroups(versions);
  const merge: Merge = {
    spec,
    storage,
    versions,
    listing,
    parts,
    conclude: (row) => concluded(spec, ending, row),
    onResult: (result, row) => {
      tally.add(result, row.cause);
      anomalies.add(result);
    },
    onKept: (file, figures) => tally.count(file, figures),
  };
  const { notes, ...merged } = await withScratch(dependencies.settings, (scratch) => writeResults(merge, scratch));

  const processed = merged.thisRun.ok + merged.thisRun.failed + merged.thisRun.drifted;
  const combined = await combine({ settings: dependencies.settings, storage, spec, processed });
  const summary: BatchSummary = {
    success: tally.total === tally.counts.ok && !ending.stopped && !combined.tables.some(({ error }) => error),
    total: tally.total,
    ...tally.counts,
    ...merged,
    processed,
    waiting: listing.filter(({ todo }) => todo).length - processed,
    unchanged: tally.total - processed,
    causes: tally.causes
      .slice(0, CAUSES_SUMMED_UP)
      .map(({ examples, ...cause }) => ({ ...cause, example: examples[0]?.file ?? '' })),
    generations: ending.generations,
    notes: [uncheckedTask(spec), unconfirmedVersions(spec, versions), spec.notes, notes, combined.notes].flat(),
    anomalous: tally.anomalous,
    anomalies: anomalies.commonest(),
    combined: combined.tables.length > 0 ? combined.tables : undefined,
    out,
  };
  await storage.write(LAYOUT.report, renderReport({ spec, summary, tally, versions, stopped: ending.stopped }));
  // Oldest first, so that what an interruption leaves behind never hides a later row.
  for (const part of parts) await storage.remove(part);
  countFiles(summary);
  return summary;
}

// The last step of a batch, even of a cancelled one: merge the finished chunks, and write the results and the report.
import { createReadStream } from 'node:fs';
import { appendFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { BatchSummary, Generation } from '../../common/contracts/batch.js';
import type { Ref } from '../../common/contracts/values.js';
import { clip, count } from '../../common/text.js';
import { currentRows, LAYOUT, listParts, paired, type Row, readManifest } from '../../lib/batch-folder/index.js';
import { withScratch } from '../../lib/sandbox/index.js';
import type { Dependencies } from '../dependencies.js';
import { type BatchSpec, openBatch, type Page, readPages } from './batch-spec.js';
import { isWanted, type Tried } from './next-shape.js';
import { renderReport } from './report/report.js';
import { Tally } from './report/tally.js';
import { csvHeader, csvLine, resultOf } from './results.js';

const CAUSES_SUMMED_UP = 10;

export interface PublishInput {
  job: Ref;
  listing: Page[];
  tried: Tried[];
  generations: Generation[];
  /** Why the run ended before it was through. */
  stopped?: string;
}

/** A file that is written in large pieces. */
class Spool {
  private text = '';

  constructor(readonly path: string) {}

  async add(text: string): Promise<void> {
    this.text += text;
    if (this.text.length > 2 ** 16) await this.flush();
  }

  async flush(): Promise<void> {
    await appendFile(this.path, this.text);
    this.text = '';
  }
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
  const { out, schedule } = spec.request;
  const { versions } = await readManifest(storage, out);
  const fieldsOf = new Map(versions.map(({ name, task }) => [name, task.outputs]));
  const files = await readPages(dependencies.store, ending.listing);
  const parts = await listParts(storage);
  const tally = new Tally(spec.outputs);
  const run = { processed: 0, waiting: 0 };
  let leftOut = 0;

  await withScratch(dependencies.settings, async (scratch) => {
    const spool = (name: string): Spool => new Spool(join(scratch, name));
    const spools = { rows: spool('rows'), jsonl: spool('jsonl'), csv: spool('csv') };
    await spools.csv.add(csvHeader(spec.outputs));
    for await (const [entry, found] of paired(files, currentRows(storage, parts))) {
      const row = found && concluded(spec, ending, found);
      const fresh = row?.run === spec.run;
      if (fresh) run.processed++;
      else if (entry?.todo) run.waiting++;
      if (!row) continue;
      const stands = entry && !entry.todo;
      await spools.rows.add(`${JSON.stringify(stands ? { ...row, stamp: entry.stamp } : row)}\n`);
      // A batch's results are those of its files as they are now. A schedule's only grow.
      if (!fresh && !stands && !schedule) {
        if (!entry) leftOut++;
        continue;
      }
      const result = resultOf(row, fieldsOf.get(row.version ?? '') ?? spec.outputs);
      tally.add(result, row.cause);
      await spools.jsonl.add(`${JSON.stringify(result)}\n`);
      await spools.csv.add(csvLine(result, spec.outputs));
    }
    for (const name of ['rows', 'jsonl', 'csv'] as const) {
      await spools[name].flush();
      await storage.write(LAYOUT[name], createReadStream(spools[name].path));
    }
  });

  const others = `The results leave out ${count(leftOut, 'file')} of earlier runs that this batch does not name.`;
  const summary: BatchSummary = {
    success: tally.total === tally.counts.ok && !ending.stopped,
    total: tally.total,
    ...tally.counts,
    ...run,
    unchanged: tally.total - run.processed,
    causes: tally.causes
      .slice(0, CAUSES_SUMMED_UP)
      .map(({ examples, ...cause }) => ({ ...cause, example: examples[0]?.file ?? '' })),
    generations: ending.generations,
    notes: [...spec.notes, ...(leftOut > 0 ? [others] : [])],
    out,
  };
  await storage.write(LAYOUT.report, renderReport({ spec, summary, tally, versions, stopped: ending.stopped }));
  // Oldest first, so that what an interruption leaves behind never hides a later row.
  for (const part of parts) await storage.remove(part);
  return summary;
}

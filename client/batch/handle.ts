import { setTimeout as sleep } from 'node:timers/promises';
import type { BatchProgress, BatchSummary } from '../../common/contracts/batch.js';
import { AutoCoderError, messageOf } from '../../common/errors.js';
import { MADE_BY_OLDER_WORKER } from '../../common/older-worker.js';
import {
  type BatchStorage,
  LAYOUT,
  listParts,
  openStorage,
  outputFiles,
  type Row,
  readManifest,
  readRows,
} from '../../lib/batch-folder/index.js';
import { mergeOptions } from '../options.js';
import { Queries } from '../temporal/queries.js';
import type { WorkflowRun } from '../temporal/workflow-run.js';
import type { AnyValues } from '../types.js';
import { decodeValues } from '../values/values.js';
import { fetchOut } from './relay.js';
import { type Encoded, mayGenerate } from './request.js';
import type { FileResult } from './types.js';

const POLL_MS = 250;
const QUERY_PATIENCE_MS = 30_000;

function keyOf({ file, delivery }: Row): string {
  return `${delivery}/${file}`;
}

/** A batch that is under way, or over. It goes on whether or not this process does. */
export class BatchHandle<R = AnyValues> {
  readonly id: string;
  /** The run in the Web UI. */
  readonly url: string;
  readonly #run: WorkflowRun<BatchSummary>;
  readonly #encoded: Encoded;
  readonly #queries: Queries;
  #result?: Promise<BatchSummary>;

  /** @internal */
  constructor(run: WorkflowRun<BatchSummary>, encoded: Encoded) {
    this.id = run.id;
    this.url = run.url;
    this.#run = run;
    this.#encoded = encoded;
    this.#queries = new Queries(run.context, run.id);
  }

  /** The phase, and the counts so far. */
  async progress(): Promise<BatchProgress> {
    const { context } = this.#run;
    await context.serve({ workflowId: this.id, taskQueue: await context.taskQueue(), variables: [], replace: false });
    return this.#queries.ask('progress', QUERY_PATIENCE_MS);
  }

  /** The totals, once the results are written. Files that fail are results, not errors. */
  result(): Promise<BatchSummary> {
    const { request } = this.#encoded;
    this.#result ??= this.#run
      .result()
      .then((summary) =>
        summary.thisRun || this.#run.attached
          ? summary
          : { ...summary, notes: [...summary.notes, MADE_BY_OLDER_WORKER] },
      )
      .finally(() => request.relay && fetchOut(this.#run.context, request))
      .catch((error: unknown) => {
        if (!(error instanceof AutoCoderError && error.code === 'cancelled')) throw error;
        const kept = `What it finished is in ${request.out}. Run it again to do the rest.`;
        throw new AutoCoderError('cancelled', `The batch was cancelled. ${kept}`);
      });
    return this.#result;
  }

  /** Each file's result, once: this run's as their chunks finish, then possible duplicates and those of earlier runs. */
  async *results(): AsyncGenerator<FileResult<R>> {
    const { context } = this.#run;
    const { request } = this.#encoded;
    const storage = await openStorage({ settings: context.settings, store: await context.store() }, request);
    const given = new Set<string>();
    const seen = new Set<string>();
    let over = false;
    const ended = this.result().then(
      () => (over = true),
      () => (over = true),
    );
    for (; !over; await Promise.race([sleep(POLL_MS), ended])) {
      const parts = (await listParts(storage)).filter((part) => !seen.has(part));
      const { runs } = parts.length > 0 ? await readManifest(storage, request.out) : { runs: 0 };
      // Until the listing is done, any part is one that a run which was terminated left behind.
      if (parts.length === 0 || (seen.size === 0 && (await this.#isListing()))) continue;
      for (const part of parts) seen.add(part);
      for await (const row of readRows(storage, parts)) {
        const mayChange = row.twin || (row.shape && mayGenerate(request));
        if (Number(row.run) !== runs || mayChange || given.has(keyOf(row))) continue;
        given.add(keyOf(row));
        yield await this.#decode(storage, row);
      }
    }
    await this.result();
    // The rows also remember files that the batch no longer names.
    const listed = new Set<string>();
    for await (const line of readRows(storage, [LAYOUT.jsonl])) if (!given.has(keyOf(line))) listed.add(keyOf(line));
    for await (const row of readRows(storage, [LAYOUT.rows]))
      if (listed.has(keyOf(row))) yield await this.#decode(storage, row);
  }

  /** Returns once the batch has stopped, and has written what it finished. */
  async cancel(): Promise<void> {
    await this.#run.cancel();
    await this.result().catch(() => {});
  }

  /** @internal */
  get run(): WorkflowRun<BatchSummary> {
    return this.#run;
  }

  #isListing(): Promise<boolean> {
    return this.progress().then(
      ({ phase }) => phase === 'listing',
      () => true,
    );
  }

  async #decode(storage: BatchStorage, row: Row): Promise<FileResult<R>> {
    const { file, status, version, notes = [], error = '', outputs = {}, anomalies, delivery, duplicateOf } = row;
    const told = { file, version, notes, ...mergeOptions({ anomalies, delivery, duplicateOf }) };
    if (status !== 'ok') return { ...told, status, error };
    const { request, outputSpecs } = this.#encoded;
    const fields = (request.task ?? request.request)?.outputs ?? {};
    const store = await this.#run.context.store();
    // The store may have been pruned since an earlier run.
    for (const [path, blob] of outputFiles(row, fields))
      if (!(await store.has(blob))) await storage.read(path, (content) => store.put(content));
    try {
      return { ...told, status, outputs: decodeValues(store, fields, outputs, outputSpecs) as R };
    } catch (refusal) {
      return { ...told, status: 'failed', error: messageOf(refusal) };
    }
  }
}

// One chunk of a batch: read its files, run them all in one sandbox, and keep a row for each.
import { statSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Counts } from '../../common/contracts/batch.js';
import type { Inputs, StepResult } from '../../common/contracts/execution.js';
import type { Mapping } from '../../common/contracts/tables.js';
import type { Ref } from '../../common/contracts/values.js';
import { AutoCoderError, isBadInput, messageOf } from '../../common/errors.js';
import { mapEach, mapLimited } from '../../common/map-limited.js';
import { TASK_FORMAT } from '../../common/older-worker.js';
import type { Watch } from '../../lib/baseline/index.js';
import { type BatchStorage, outputFiles, outputFolder, partPath, type Row } from '../../lib/batch-folder/index.js';
import { describeFailure, execute, withScratch } from '../../lib/sandbox/index.js';
import { isS3Address } from '../../lib/store/index.js';
import type { Dependencies } from '../dependencies.js';
import { timeSandbox } from '../metrics.js';
import { setupOf } from '../run-steps.js';
import { cancellation, openSandbox } from '../runtime.js';
import { flag, lessonOf } from './anomalies.js';
import { type BatchSpec, type Listed, openBatch, type Page, type Runnable, readPages } from './batch-spec.js';
import { placeRow } from './deliveries.js';
import { causeOf, intake, readOptionsOf } from './intake.js';
import { keepLessons, LESSONS_A_RUN } from './learned.js';
import { mappedOf } from './mappings.js';
import { snapshot } from './snapshot.js';

const TRANSFERS_AT_ONCE = 8;

/** `files` files of a pass, from number `from` on. `pages` hold them, after `skip` others. */
export interface Chunk {
  job: Ref;
  pass: number;
  from: number;
  files: number;
  pages: Page[];
  skip: number;
}

export interface ChunkReport {
  counts: Counts;
  /** Seconds that each file took, and that starting the sandbox took. */
  perFile: number;
  startup: number;
  /** Absent when a worker of release 0.1.0 ran the chunk. */
  taskFormat?: number;
}

/** `run` is set for a file that a version fits. */
interface Item {
  entry: Listed;
  row: Row;
  renamed?: Mapping[];
  run?: { version: Runnable; inputs: Inputs; watch: Watch; bytes: number };
}

function fail(row: Row, error: string, cause = causeOf(error, basename(row.file))): void {
  Object.assign(row, { status: 'failed', outputs: undefined, error, cause });
}

/** Undefined for a file that a schedule leaves for its next run. */
async function prepare(
  dependencies: Dependencies,
  spec: BatchSpec,
  entry: Listed,
  scratch: string,
  index: number,
): Promise<Item | undefined> {
  const { cwd, each, schedule } = spec.request;
  const row: Row = {
    file: entry.file,
    path: entry.path,
    status: 'ok',
    run: spec.run,
    job: spec.key,
    stamp: entry.stamp,
  };
  try {
    const copy = await snapshot(dependencies, cwd, entry, join(scratch, String(index)), readOptionsOf(spec));
    if (copy.moving && schedule) return undefined;
    row.content = copy.content;
    const taken = await intake(spec, entry.file, copy.path, scratch).catch((error: unknown) => {
      // Whatever a file does to the reader is that file's failure, unless the machine is at fault.
      if (error instanceof AutoCoderError || (error instanceof Error && 'syscall' in error)) throw error;
      throw new AutoCoderError('bad_input', `It could not be read: ${messageOf(error)}`);
    });
    if (!('input' in taken)) return { entry, row: { ...row, ...taken } };
    const { version, input, watch } = taken;
    const notes = [...input.notes, ...input.violations];
    Object.assign(row, { version: version.name, notes: notes.length > 0 ? notes : undefined });
    if (flag(spec, row, [...(version.anomalies ?? []), ...(input.anomalies ?? [])])) return { entry, row };
    const inputs = { ...version.inputs, [each]: { localPath: input.path, name: input.name } };
    return {
      entry,
      row,
      renamed: input.renamed,
      run: { version, inputs, watch, bytes: statSync(input.path).size },
    };
  } catch (error) {
    cancellation().throwIfAborted();
    if (!isBadInput(error)) throw error;
    fail(row, messageOf(error));
    return { entry, row };
  }
}

function causeOfRun({ limit, crash }: StepResult, error: string): string {
  if (limit) return `It hit the ${limit} limit.`;
  const frame = crash?.frames.at(-1);
  if (crash) return `${crash.type}${frame ? ` at line ${frame.line} of ${frame.file}` : ''}`.slice(0, 200);
  return /^Output "\w+"( \(\w+\))?/.exec(error)?.[0].concat(' is missing or wrong.') ?? causeOf(error, '');
}

/**
 * Runs the files of one version while later ones are still being read, and fills in their rows. Gives the results of
 * the first try, and its seconds.
 */
async function runVersion(
  dependencies: Dependencies,
  { request: { options, isolation } }: BatchSpec,
  version: Runnable,
  coming: Promise<Item | undefined>[],
): Promise<{ results: StepResult[]; seconds: number }> {
  const setup = setupOf(version.task, options);
  let first: { results: StepResult[]; seconds: number } | undefined;
  let open = coming.map((next) => next.then((item) => (item?.run?.version === version ? item : undefined)));
  while (open.length > 0 && !(await open[0])) open.shift();
  for (let retry = 0; open.length > 0; retry++) {
    const sharedProcess = isolation === 'chunk' && retry === 0;
    const { at, work } = await openSandbox(dependencies, options, `${version.name}-${retry}`);
    if (!at.sandbox.liveFolders) await Promise.all(open);
    const steps = open.map((next) => ({
      kind: 'script' as const,
      inputs: {},
      lateInputs: next.then((item) => item?.run?.inputs ?? null),
    }));
    const start = performance.now();
    const results = await timeSandbox(at.sandbox.kind, () => execute(at, { ...setup, steps, sharedProcess }, work));
    first ??= { results, seconds: (performance.now() - start) / 1000 };
    const items = await Promise.all(open);
    open = open.filter((_, index) => {
      const [row, result] = [items[index]?.row, results[index] as StepResult];
      if (!row) return false;
      const error = describeFailure(result, options);
      if (error) fail(row, error, causeOfRun(result, error));
      else Object.assign(row, { status: 'ok', outputs: result.outputs ?? {}, error: undefined, cause: undefined });
      // The harness has run a crash again alone. Only here does an output turn out to be of the wrong type.
      return error !== undefined && (retry < options.sandboxRetries || (sharedProcess && result.exitCode === 0));
    });
  }
  return first ?? { results: [], seconds: 0 };
}

async function judgeOutputs({ store }: Dependencies, spec: BatchSpec, { row, run }: Item): Promise<void> {
  if (!run || !row.outputs) return;
  const inputs = { ...run.version.inputs, [spec.request.each]: { blob: { size: run.bytes } } };
  flag(spec, row, await run.watch.outputs(store, inputs, row.outputs));
}

async function keepOutputs(
  { store }: Dependencies,
  storage: BatchStorage,
  spec: BatchSpec,
  { entry, row }: Item,
): Promise<void> {
  placeRow(spec, entry, row);
  if (entry.redo) await storage.removeFolder(outputFolder(row));
  try {
    for (const [path, blob] of outputFiles(row, spec.outputs)) await storage.write(path, await store.read(blob));
  } catch (error) {
    if (!isBadInput(error)) throw error;
    fail(row, messageOf(error), 'Its outputs could not be written.');
    await storage.removeFolder(outputFolder(row));
  }
}

/** A second attempt writes the same part again, so no file is counted twice. */
export async function runChunk(dependencies: Dependencies, chunk: Chunk): Promise<ChunkReport> {
  const start = performance.now();
  const { spec, storage } = await openBatch(dependencies, chunk.job);
  const entries = (await readPages(dependencies.store, chunk.pages)).slice(chunk.skip, chunk.skip + chunk.files);
  const teaching = new Set(entries.slice(0, Math.max(0, LESSONS_A_RUN - chunk.from)));
  let startup = 0;
  let stalled = 0;
  const items = await withScratch(dependencies.settings, async (scratch) => {
    const lanes = entries.some(({ file, blob }) => blob || isS3Address(file)) ? TRANSFERS_AT_ONCE : 1;
    const { each, all } = mapEach(entries, lanes, async (entry, at) => {
      const item = await prepare(dependencies, spec, entry, scratch, at);
      if (!teaching.has(entry)) item?.run?.watch.forgetTables();
      return item;
    });
    try {
      for (const version of spec.versions) {
        const { results, seconds } = await runVersion(dependencies, spec, version, each);
        startup += Math.max(0, seconds - results.reduce((sum, result) => sum + result.seconds, 0));
        stalled += results.reduce((sum, result) => sum + (result.limit === 'time' ? result.seconds : 0), 0);
      }
    } finally {
      await all;
    }
    return (await all).filter((item) => item !== undefined);
  });

  await mapLimited(items, TRANSFERS_AT_ONCE, async (item) => {
    await judgeOutputs(dependencies, spec, item);
    await keepOutputs(dependencies, storage, spec, item);
    item.row.mapped = mappedOf(spec, item.row, item.renamed);
  });
  const part = partPath(spec.run, chunk.pass, chunk.from);
  const lessons = items.flatMap(
    ({ entry, row, run }) => (teaching.has(entry) && lessonOf(spec, row, run?.watch)) || [],
  );
  await keepLessons(storage, part, lessons);
  const lines = items.map(({ row }) => `${JSON.stringify(row)}\n`);
  await storage.write(part, lines.join(''));
  const counts: Counts = { ok: 0, failed: 0, drifted: 0 };
  for (const { row } of items) counts[row.status]++;
  // One file that hangs says nothing of the others' pace.
  const working = (performance.now() - start) / 1000 - startup - (stalled && counts.ok > 0 ? stalled : 0);
  return { counts, perFile: working / entries.length, startup, taskFormat: TASK_FORMAT };
}

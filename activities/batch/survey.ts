// The first step of a batch: list the files, and tell which of them need work.
import { createReadStream } from 'node:fs';
import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { BatchRequest } from '../../common/contracts/batch.js';
import { isContent } from '../../common/contracts/scalars.js';
import type { Ref, Values } from '../../common/contracts/values.js';
import { AutoCoderError } from '../../common/errors.js';
import { hashOf } from '../../common/hash.js';
import {
  absolute,
  type BatchStorage,
  byFile,
  checkOutFolder,
  currentRows,
  type Entry,
  LAYOUT,
  listParts,
  listSources,
  localEntry,
  outputFiles,
  paired,
  type Row,
  readManifest,
  writeManifest,
} from '../../lib/batch-folder/index.js';
import { selectSandbox } from '../../lib/sandbox/index.js';
import { readJson } from '../../lib/store/index.js';
import type { Dependencies } from '../dependencies.js';
import { resolveContent } from '../run/inputs.js';
import { cancellation } from '../runtime.js';
import { type BatchSpec, guardOf, type Listed, type Page, putPages, storageOf } from './batch-spec.js';
import { measure } from './snapshot.js';
import { addVersion, identityOf, runnable } from './versions.js';

/** A cluster's size cannot be seen from a worker. */
const JOBS_AT_ONCE = 8;

export interface Survey {
  job: Ref;
  run: string;
  /** Every file, and those to do now. */
  listing: Page[];
  todo: Page[];
  unchanged: number;
  /** Whether there is any version to run yet. */
  runnable: boolean;
  /** Chunks to run at once. */
  window: number;
}

/** Fixed files that are addresses are fetched once, so that every chunk gets the same content. */
async function fixedInputs(dependencies: Dependencies, { task, request, inputs, each }: BatchRequest): Promise<Values> {
  const fields = task?.inputs ?? request?.inputs ?? {};
  if (task && fields[each]?.type !== 'file')
    throw new AutoCoderError('bad_input', `The task has no file input "${each}" to take each file.`);
  const fixed: Values = { ...request?.samples, ...inputs } as Values;
  for (const [name, value] of Object.entries(fixed)) {
    const isFolder = typeof value === 'string' ? value.endsWith('/') : 'files' in Object(value);
    const field = fields[name] ?? (request && { type: isFolder ? 'dir' : 'file' });
    if (field && isContent(field)) fixed[name] = await resolveContent(dependencies, `input "${name}"`, field, value);
  }
  return fixed;
}

async function prepareSpec(dependencies: Dependencies, storage: BatchStorage, given: BatchRequest): Promise<BatchSpec> {
  const request = { ...given, files: [], inputs: await fixedInputs(dependencies, given) } as BatchRequest;
  const { task, each, read, inputs, options } = request;
  const lineage = hashOf([each, task ? identityOf(task) : { ...request.request, options: undefined }]);
  const notes: string[] = [];
  // Wrong inputs are refused before anything is written.
  if (task) await runnable(dependencies, request, { name: '', lineage, task, lock: '' }, notes);

  await checkOutFolder(storage, request.out);
  const manifest = await readManifest(storage, request.out);
  manifest.runs++;
  await writeManifest(storage, manifest);
  if (task) await addVersion(dependencies, storage, manifest, request, { lineage, task });
  const versions = manifest.versions.filter((version) => version.lineage === lineage);
  return {
    request,
    run: String(manifest.runs).padStart(9, '0'),
    lineage,
    key: hashOf([lineage, read, inputs, options.envVars]).slice(0, 16),
    versions: await Promise.all(versions.map((version) => runnable(dependencies, request, version, notes))),
    outputs: task?.outputs ?? request.request?.outputs ?? {},
    notes,
  };
}

/** A file that was only touched or copied has a new stamp, and the content that was read before. */
async function isUnchanged(dependencies: Dependencies, cwd: string, entry: Entry, row: Row): Promise<boolean> {
  if (entry.stamp === row.stamp) return true;
  if (entry.blob) return entry.blob.sha256 === row.content?.sha256;
  if (entry.changedAt === undefined || entry.size === 0 || entry.size !== row.content?.size) return false;
  const now = await dependencies.policy
    .checkPath(absolute(cwd, entry.file))
    .then((path) => measure(createReadStream(path)))
    .catch(() => undefined);
  return now?.sha256 === row.content.sha256;
}

async function markTodo(
  dependencies: Dependencies,
  storage: BatchStorage,
  spec: BatchSpec,
  files: Listed[],
): Promise<void> {
  const { cwd, schedule } = spec.request;
  const hasFiles = Object.values(spec.outputs).some(isContent);
  const written = hasFiles ? new Set(await storage.list(LAYOUT.outputs)) : undefined;
  for await (const [entry, row] of paired(files, currentRows(storage, await listParts(storage)))) {
    if (!entry) continue;
    // A schedule that tried a bad file again on every run would never be rid of it.
    const stands =
      row?.job === spec.key &&
      (row.status === 'ok' || (schedule && !row.postponed)) &&
      (!written || outputFiles(row, spec.outputs).every(([path]) => written.has(path))) &&
      (await isUnchanged(dependencies, cwd, entry, row));
    if (!stands) Object.assign(entry, { todo: 'now', redo: row && true });
  }
}

/** Watches the files that changed lately until they have been still for long enough, and puts off those that were not. */
async function deferUnsettled(files: Listed[], cwd: string, settle: number): Promise<void> {
  const since = Date.now() - 1000 * settle;
  const recent = files.filter(({ todo, changedAt = 0 }) => todo && changedAt > since);
  const latest = recent.reduce((most, { changedAt = 0 }) => Math.max(most, changedAt), since);
  await sleep(Math.min(latest - since, 1000 * settle), undefined, { signal: cancellation() });
  for (const entry of recent)
    if (localEntry(entry.file, absolute(cwd, entry.file)).stamp !== entry.stamp) entry.todo = 'later';
}

async function windowFor({ settings }: Dependencies, { concurrency, options }: BatchRequest): Promise<number> {
  if (concurrency) return concurrency;
  if ((await selectSandbox(options.sandbox, settings)).kind === 'kubernetes') return JOBS_AT_ONCE;
  return Math.max(1, Math.floor(availableParallelism() / Math.max(1, options.resources.cpu)));
}

export async function survey(dependencies: Dependencies, request: BatchRequest): Promise<Survey> {
  const { store, settings } = dependencies;
  const storage = await storageOf(dependencies, request);
  const listed = await listSources(settings, request, guardOf(dependencies, 'read'));
  const uploaded = request.uploads ? await readJson<Entry[]>(store, request.uploads) : [];
  const files: Listed[] = [...listed, ...uploaded].sort(byFile);
  const spec = await prepareSpec(dependencies, storage, request);
  await markTodo(dependencies, storage, spec, files);
  if (request.schedule) await deferUnsettled(files, request.cwd, request.schedule.settle);
  const todo = files.filter((entry) => entry.todo === 'now');
  return {
    job: await store.put(JSON.stringify(spec)),
    run: spec.run,
    listing: await putPages(store, files),
    todo: await putPages(store, todo),
    unchanged: files.filter((entry) => !entry.todo).length,
    runnable: spec.versions.length > 0,
    window: await windowFor(dependencies, request),
  };
}

// The first step of a batch: list the files, and tell which of them need work.
import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { BatchRequest } from '../../../common/contracts/batch.js';
import { isContent } from '../../../common/contracts/scalars.js';
import type { Ref, Values } from '../../../common/contracts/values.js';
import { AutoCoderError } from '../../../common/errors.js';
import { hashOf } from '../../../common/hash.js';
import {
  absolute,
  type BatchStorage,
  checkOutFolder,
  type Entry,
  listSources,
  localEntry,
  type Manifest,
  readManifest,
  writeManifest,
} from '../../../lib/batch-folder/index.js';
import { selectSandbox } from '../../../lib/sandbox/index.js';
import { readJson } from '../../../lib/store/index.js';
import type { Dependencies } from '../../dependencies.js';
import { resolveContent } from '../../run/inputs.js';
import { cancellation } from '../../runtime.js';
import { type BatchSpec, guardOf, type Listed, type Page, putPages, storageOf } from '../batch-spec.js';
import { withAccepted, withLearned } from '../learned.js';
import { addVersion, identityOf, runnable } from '../versions.js';
import { findChanges } from './changes.js';
import { claimFolder } from './claim-folder.js';
import { checksOf, keysOf } from './result-keys.js';

/** A cluster's size cannot be seen from a worker. */
const JOBS_AT_ONCE = 8;

export interface Survey {
  job: Ref;
  run: string;
  /** The files whose rows this run changes or leaves out, and those to do now. */
  listing: Page[];
  todo: Page[];
  unchanged: number;
  /** Whether there is any version to run yet. */
  runnable: boolean;
  /** Chunks to run at once. */
  window: number;
  /** Whether the namespace has our search attributes. Absent in the runs of release 0.1.0. */
  searchable?: boolean;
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

async function prepareSpec(
  dependencies: Dependencies,
  storage: BatchStorage,
  given: BatchRequest,
  notes: string[],
): Promise<{ spec: BatchSpec; manifest: Manifest }> {
  const request = { ...given, files: [], inputs: await fixedInputs(dependencies, given) } as BatchRequest;
  const { task, each } = request;
  const lineage = hashOf([each, task ? identityOf(task) : { ...request.request, options: undefined }]);
  // Wrong inputs are refused before anything is written.
  if (task) await runnable(dependencies, request, { name: '', lineage, task, lock: '' }, notes);

  await checkOutFolder(storage, request.out);
  const manifest = await readManifest(storage, request.out);
  await claimFolder(manifest, given);
  manifest.runs++;
  request.onChange ??= manifest.onChange;
  manifest.onChange = request.onChange;
  const stored = manifest.versions.filter((version) => version.lineage === lineage);
  const accepted = await Promise.all(stored.map((version) => withAccepted(storage, version)));
  const widened = accepted.flatMap(({ task }, at) =>
    hashOf([task.baseline]) === hashOf([stored[at]?.task.baseline]) ? [] : [task.baseline],
  );
  const checks = checksOf(request, widened);
  if (manifest.checks?.hash !== checks) manifest.checks = { hash: checks, since: manifest.runs };
  await writeManifest(storage, manifest);
  const own = task && (await addVersion(dependencies, storage, manifest, request, { lineage, task }));
  // The given task may differ from its stored version in what no result depends on, such as its baseline.
  const versions = manifest.versions
    .filter((version) => version.lineage === lineage)
    .map((version) =>
      task && version === own ? { ...version, task } : (accepted[stored.indexOf(version)] ?? version),
    );
  const spec: BatchSpec = {
    request,
    run: String(manifest.runs).padStart(9, '0'),
    time: new Date().toISOString(),
    lineage,
    ...keysOf(lineage, request),
    growing: manifest.schedule !== undefined,
    versions: await Promise.all(versions.map((version) => runnable(dependencies, request, version, notes))),
    outputs: task?.outputs ?? request.request?.outputs ?? {},
    notes,
  };
  if (spec.growing) spec.versions = await withLearned(storage, spec.versions);
  return { spec, manifest };
}

/** Watches the files that changed lately until they have been still for long enough, and puts off those that were not. */
async function deferUnsettled(files: Listed[], cwd: string, settle: number): Promise<void> {
  const since = Date.now() - 1000 * settle;
  const recent = files.filter(({ todo, changedAt = 0 }) => todo && changedAt > since);
  const latest = recent.reduce((most, { changedAt = 0 }) => Math.max(most, changedAt), since);
  await sleep(Math.min(latest - since, 1000 * settle), undefined, { signal: cancellation() });
  for (const entry of recent)
    if (localEntry(entry.file, entry.path ?? absolute(cwd, entry.file)).stamp !== entry.stamp) entry.todo = 'later';
}

async function windowFor({ settings }: Dependencies, { concurrency, options }: BatchRequest): Promise<number> {
  if (concurrency) return concurrency;
  if ((await selectSandbox(options.sandbox, settings)).kind === 'kubernetes') return JOBS_AT_ONCE;
  return Math.max(1, Math.floor(availableParallelism() / Math.max(1, options.resources.cpu)));
}

export async function survey(dependencies: Dependencies, request: BatchRequest): Promise<Survey> {
  const { store, settings } = dependencies;
  const storage = await storageOf(dependencies, request);
  const notes: string[] = [];
  const listed = await listSources(settings, request, guardOf(dependencies, 'read'), notes);
  const uploaded = request.uploads ? await readJson<Entry[]>(store, request.uploads) : [];
  const { spec, manifest } = await prepareSpec(dependencies, storage, request, notes);
  const files = await findChanges(dependencies, storage, spec, manifest, [...listed, ...uploaded]);
  if (request.schedule) await deferUnsettled(files, request.cwd, request.schedule.settle);
  const todo = files.filter((entry) => entry.todo === 'now');
  return {
    job: await store.put(JSON.stringify(spec)),
    run: spec.run,
    listing: await putPages(store, files),
    todo: await putPages(store, todo),
    unchanged: listed.length + uploaded.length - files.filter((entry) => entry.todo).length,
    runnable: spec.versions.length > 0,
    window: await windowFor(dependencies, request),
    searchable: await dependencies.searchable(),
  };
}

// The workers of an external Temporal may not see this disk, so local files and results travel through the store.

import { stat } from 'node:fs/promises';
import { hostname } from 'node:os';
import type { BatchRequest } from '../../common/contracts/batch.js';
import { AutoCoderError, messageOf } from '../../common/errors.js';
import { hashOf } from '../../common/hash.js';
import { mapLimited } from '../../common/map-limited.js';
import {
  absolute,
  type BatchStorage,
  batchIdOf,
  checkOutFolder,
  type Entry,
  folderStorage,
  LAYOUT,
  listSources,
  openStorage,
  RESULT_FILES,
  RESULT_FOLDERS,
  readManifest,
  realAddress,
  writeManifest,
} from '../../lib/batch-folder/index.js';
import { isS3Address, type Store } from '../../lib/store/index.js';
import type { ClientContext } from '../context.js';

const AT_ONCE = 8;

async function uploadEntry(store: Store, cwd: string, entry: Entry): Promise<Entry> {
  const { file, path = absolute(cwd, file), size, modifiedAt, problem } = entry;
  const listed = { file, path, size, modifiedAt, stamp: '' };
  if (problem) return { ...listed, problem };
  try {
    if (!(await stat(path)).isFile()) return { ...listed, problem: 'It is not a regular file.' };
    const blob = await store.putFile(path);
    return { ...listed, size: blob.size, stamp: blob.sha256, blob };
  } catch (error) {
    if (!(error instanceof Error && 'path' in error && error.path === path)) throw error;
    return { ...listed, problem: `It cannot be read: ${messageOf(error)}` };
  }
}

/** The request as workers without this disk can serve it. */
export async function relayed(context: ClientContext, request: BatchRequest): Promise<BatchRequest> {
  const { cwd, out, files } = request;
  const store = await context.store();
  const local = await listSources(context.settings, {
    cwd,
    out,
    files: files.filter((source) => !isS3Address(source)),
  });
  const entries = await mapLimited(local, AT_ONCE, (entry) => uploadEntry(store, cwd, entry));
  return {
    ...request,
    files: files.filter(isS3Address),
    uploads: entries.length > 0 ? await store.put(JSON.stringify(entries)) : undefined,
    relay: isS3Address(out) ? undefined : hashOf([hostname(), realAddress(cwd, out)]).slice(0, 32),
  };
}

async function placesOf(
  context: ClientContext,
  request: BatchRequest,
): Promise<{ here: BatchStorage; there: BatchStorage }> {
  const there = await openStorage({ settings: context.settings, store: await context.store() }, request);
  return { here: folderStorage(absolute(request.cwd, request.out)), there };
}

/** Makes one out folder the same as another. The manifest goes last, since it tells which is ahead. */
async function mirror(from: BatchStorage, to: BatchStorage, out: string): Promise<void> {
  const copy = (path: string): Promise<unknown> => from.read(path, (content) => to.write(path, content));
  const paths = (await Promise.all(RESULT_FOLDERS.map((folder) => from.list(folder)))).flat();
  const wanted = new Set(paths);
  const stale = (await to.list(LAYOUT.outputs)).filter((path) => !wanted.has(path));
  await mapLimited(stale, AT_ONCE, (path) => to.remove(path));
  await mapLimited(paths, AT_ONCE, copy);
  const { tables = [] } = await readManifest(from, out);
  for (const path of [...RESULT_FILES, LAYOUT.rows, ...tables, LAYOUT.manifest]) await copy(path);
}

/** Where a worker shares this disk, a batch into a schedule's folder must take turns with the schedule's runs. */
export async function relayedIdOf(request: BatchRequest): Promise<string> {
  const { schedule } = await readManifest(folderStorage(absolute(request.cwd, request.out)), request.out);
  return batchIdOf(schedule ? { ...request, relay: undefined } : request);
}

/** Sends the out folder to the store, unless the store is ahead of it, as it is after a client that died. */
export async function sendOut(context: ClientContext, request: BatchRequest): Promise<void> {
  const { here, there } = await placesOf(context, request);
  await checkOutFolder(here, request.out);
  const local = await readManifest(here, request.out);
  if (!(await here.read(LAYOUT.manifest, async () => true))) {
    // The out folder is new, or was deleted for a fresh start.
    await writeManifest(here, local);
    await there.removeFolder('');
  }
  if ((await readManifest(there, request.out)).runs > local.runs) return;
  await mirror(here, there, request.out);
}

export async function fetchOut(context: ClientContext, request: BatchRequest): Promise<void> {
  const { here, there } = await placesOf(context, request);
  if (!(await there.read(LAYOUT.report, async () => true))) return;
  const [local, remote] = await Promise.all([readManifest(here, request.out), readManifest(there, request.out)]);
  if (local.runs >= remote.runs && local.writer?.runId !== remote.writer?.runId) {
    const cure = 'Its results were kept, and those of this batch were not. Run this one again.';
    throw new AutoCoderError('bad_input', `Another batch has written to ${request.out} meanwhile. ${cure}`);
  }
  await mirror(there, here, request.out);
}

// The versions of a task that an out folder has seen. None is ever replaced or removed.

import { createReadStream } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { BatchRequest } from '../../common/contracts/batch.js';
import type { TaskDefinition } from '../../common/contracts/task.js';
import { hashOf } from '../../common/hash.js';
import { forRunning, requireInputs } from '../../common/tasks.js';
import { Watch } from '../../lib/baseline/index.js';
import { type BatchStorage, LAYOUT, type Manifest, type Version, writeManifest } from '../../lib/batch-folder/index.js';
import { withScratch } from '../../lib/sandbox/index.js';
import { saveTask } from '../../lib/saved-task/index.js';
import { readText } from '../../lib/store/index.js';
import type { Dependencies } from '../dependencies.js';
import { admitInputs, defaultsOf } from '../run/inputs.js';
import type { Runnable } from './batch-spec.js';

/** What decides a task's results, besides its mappings. */
export function identityOf({ source, inputs, outputs, contracts, environment }: TaskDefinition): string {
  const unmapped = Object.entries(contracts).map(([input, contract]) => [input, { ...contract, mappings: undefined }]);
  return hashOf([source, inputs, outputs, Object.fromEntries(unmapped), { ...environment, image: undefined }]);
}

/** Adds a version to the manifest and saves it as a task, unless it is there. */
export async function addVersion(
  { settings, store }: Dependencies,
  storage: BatchStorage,
  manifest: Manifest,
  { options }: BatchRequest,
  wanted: Omit<Version, 'name' | 'lock'>,
): Promise<Version> {
  let version = manifest.versions.find(
    ({ lineage, task, columns = wanted.columns }) =>
      lineage === wanted.lineage && columns === wanted.columns && identityOf(task) === identityOf(wanted.task),
  );
  if (!version) {
    const lock = await readText(store, wanted.task.environment.lock);
    version = { name: `v${manifest.versions.length + 1}`, ...wanted, lock };
    manifest.versions.push(version);
    await writeManifest(storage, manifest);
  }
  const folder = `${LAYOUT.versions}/${version.name}`;
  if ((await storage.list(folder)).includes(`${folder}/test_solution.py`)) return version;
  await withScratch(settings, async (scratch) => {
    await saveTask(store, scratch, wanted.task, options);
    // The tests go last, and so mark the folder as whole.
    const names = (await readdir(scratch)).filter((name) => name !== 'test_solution.py');
    for (const name of [...names, 'test_solution.py'])
      await storage.write(`${folder}/${name}`, createReadStream(join(scratch, name)));
  });
  return version;
}

/** Reads the fixed inputs against a version's contracts. Remarks on them are added to `notes`. */
export async function runnable(
  dependencies: Dependencies,
  { each, inputs: fixed }: BatchRequest,
  { name, task, columns, lock }: Version,
  notes: string[],
): Promise<Runnable> {
  await dependencies.store.put(lock);
  const given = { ...defaultsOf(task.inputs), ...fixed };
  const admitted = await admitInputs(dependencies, task.inputs, task.contracts, given, new Watch(task));
  requireInputs(task.inputs, [each, ...Object.keys(admitted.inputs)]);
  notes.push(...[...admitted.notes, ...admitted.violations].filter((note) => !notes.includes(note)));
  const { inputs, anomalies } = admitted;
  return { name, task: forRunning(task), columns, inputs, anomalies };
}

import type { Evidence, TaskDefinition } from '../../common/contracts/task.js';
import type { Ref } from '../../common/contracts/values.js';
import { readManifest } from '../../lib/batch-folder/index.js';
import type { Dependencies } from '../dependencies.js';
import { openBatch } from './batch-spec.js';
import { addVersion, runnable } from './versions.js';

const OWN_TESTS_LEFT_OUT: Evidence = {
  check: 'tests',
  status: 'warning',
  detail: "Your own tests were written for the first version's columns, so they did not run on this one.",
};

/** Keeps a generated task as the next version, and gives the spec that can run it. */
export async function adoptVersion(
  dependencies: Dependencies,
  { job: ref, task: generated, sample, columns }: { job: Ref; task: TaskDefinition; sample: string; columns?: string },
): Promise<{ job: Ref; version: string }> {
  const { spec, storage } = await openBatch(dependencies, ref);
  const { request, lineage, notes } = spec;
  const task = {
    ...generated,
    // The values that this batch holds fixed are no defaults of the task.
    inputs: { ...generated.inputs, ...request.task?.inputs },
    evidence: [...generated.evidence, ...(request.task?.userTests ? [OWN_TESTS_LEFT_OUT] : [])],
  };
  const manifest = await readManifest(storage, request.out);
  const version = await addVersion(dependencies, storage, manifest, request, { lineage, task, sample, columns });
  if (!spec.versions.some(({ name }) => name === version.name))
    spec.versions.push(await runnable(dependencies, request, version, notes));
  return { job: await dependencies.store.put(JSON.stringify(spec)), version: version.name };
}

// The one way to change a saved task in place.
import type { TaskDefinition } from '../../common/contracts/task.js';
import type { Store } from '../store/index.js';
import { checksumOf, editedFiles, fingerprintAround, fingerprintsOf, generatedOf, handwrittenLines } from './edits.js';
import { type Contents, contentsOf, definitionOf, readContents, withLock, writeFiles } from './folder.js';
import { rememberTask } from './known-tasks.js';
import { FORMAT_VERSION, manifestFiles, readManifest } from './manifest.js';
import { updateReadme } from './task-readme.js';

/** What counts as generated after a check or a refinement: all that is new, and nothing that a person wrote. */
function generatedAfter(before: Contents, after: Contents): Record<string, string> {
  const earlier = generatedOf(before.manifest, before.files);
  const generated = fingerprintsOf(after.manifest, after.files);
  for (const name of editedFiles(before.manifest, before.files)) {
    const [old, text] = [before.files[name], after.files[name]];
    generated[name] =
      name.endsWith('.py') && old !== text
        ? fingerprintAround(handwrittenLines(earlier[name], old), text)
        : (earlier[name] ?? '');
  }
  return generated;
}

/**
 * Reads the task afresh under a lock, and writes what `change` makes of it. Only files that differ are written, so
 * whatever `change` passes on stays as it is, hand edits included. Do slow work first: `change` should be quick.
 *
 * The change counts as the user's own, which saving over the folder would refuse to lose. With `checked`, it is the
 * outcome of checks that ran on the task as `change` returns it.
 */
export async function updateTask(
  store: Store,
  folder: string,
  change: (task: TaskDefinition, contents: Contents) => TaskDefinition | Promise<TaskDefinition>,
  { checked = false } = {},
): Promise<TaskDefinition> {
  await readManifest(folder);
  return withLock(folder, async () => {
    const before = await readContents(folder);
    const task = await change(await definitionOf(store, before), before);
    const { options, needs, checksum } = before.manifest;
    const after = await contentsOf(store, task, { formatVersion: FORMAT_VERSION, options, needs, checksum });
    const { manifest, files } = after;
    files['README.md'] = checked ? updateReadme(before, manifest) : before.files['README.md'];
    if (checked) manifest.checksum = checksumOf(task.source, files['requirements.txt'] ?? '');
    manifest.generated = checked ? generatedAfter(before, after) : generatedOf(before.manifest, before.files);
    await writeFiles(folder, { ...files, ...manifestFiles(manifest) });
    await rememberTask(store, folder, task.environment.lock);
    return task;
  });
}

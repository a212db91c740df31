// The one way to change a saved task in place.
import type { SandboxOptions } from '../../common/contracts/options.js';
import type { TaskDefinition } from '../../common/contracts/task.js';
import type { Store } from '../store/index.js';
import { companionsOf } from './companions.js';
import { checksumOf, editedFiles, generatedAfter, generatedOf, testsChecksumOf } from './edits.js';
import { type Contents, contentsOf, definitionOf, readContents, withLock, writeFiles } from './folder.js';
import { rememberTask } from './known-tasks.js';
import { FORMAT_VERSION, manifestFiles, readManifest, settingsOf } from './manifest.js';
import { patchReadme, taskReadme } from './task-readme.js';

/** Brings what follows from the task up to date, but for what a person has edited. */
function markChecked(before: Contents, after: Contents): void {
  const { manifest, files } = after;
  const edited = editedFiles(before).filter((name) => before.files[name] !== undefined);
  for (const [name, text] of Object.entries(companionsOf(manifest))) if (!edited.includes(name)) files[name] = text;
  files['README.md'] = edited.includes('README.md')
    ? patchReadme(files['README.md'] ?? '', before.manifest, manifest)
    : taskReadme(manifest);
  manifest.checksum = checksumOf(after);
  manifest.testsChecksum = testsChecksumOf(after);
  manifest.generated = generatedAfter(before, after);
}

/**
 * Reads the task afresh under a lock, and writes what `change` makes of it. Only files that differ are written, so
 * whatever `change` passes on stays as it is, hand edits included. Do slow work first: `change` should be quick.
 *
 * The change counts as the user's own, which saving over the folder would refuse to lose. With `checkedWith`, it is
 * the outcome of checks that ran, with those options, on the task as `change` returns it.
 */
export async function updateTask(
  store: Store,
  folder: string,
  change: (task: TaskDefinition, contents: Contents) => TaskDefinition | Promise<TaskDefinition>,
  checkedWith?: SandboxOptions,
): Promise<TaskDefinition> {
  await readManifest(folder);
  return withLock(folder, async () => {
    const before = await readContents(folder);
    const task = await change(await definitionOf(store, before), before);
    const { options, needs, checksum, testsChecksum, unsavedExamples } = before.manifest;
    const { manifest, files } = await contentsOf(store, task, {
      ...{ formatVersion: FORMAT_VERSION, options, needs, checksum, testsChecksum, unsavedExamples },
      ...(checkedWith && settingsOf(checkedWith)),
      generated: generatedOf(before),
    });
    const after = { manifest, files: { ...before.files, ...files }, examples: before.examples };
    if (checkedWith) markChecked(before, after);
    // Text that is passed on is not written again, since it may have been decoded from other bytes.
    const changed = Object.entries(after.files).filter(([name, text]) => (text ?? '') !== (before.files[name] ?? ''));
    await writeFiles(folder, { ...Object.fromEntries(changed), ...manifestFiles(manifest) });
    await rememberTask(store, folder, task.environment.lock);
    return task;
  });
}

// Writes a task as a new folder, or over an earlier task that nobody has edited.
import { readdir } from 'node:fs/promises';
import type { SandboxOptions } from '../../common/contracts/options.js';
import type { Example } from '../../common/contracts/request.js';
import type { TaskDefinition } from '../../common/contracts/task.js';
import { AutoCoderError, hasCode, messageOf } from '../../common/errors.js';
import type { Store } from '../store/index.js';
import { companionsOf } from './companions.js';
import { checksumOf, editedFiles, fingerprintsOf, generatedOf, MARKED, testsChecksumOf } from './edits.js';
import { EXAMPLES, filesOfExamples } from './examples.js';
import { COMPANIONS, type Contents, contentsOf, readContents, TEXT_FILES, writeFiles } from './folder.js';
import { rememberTask } from './known-tasks.js';
import { FIELD_FILES, FORMAT_VERSION, manifestFiles, settingsOf } from './manifest.js';
import { taskReadme } from './task-readme.js';

export interface Saving {
  /** Overwrite hand edits, and files that are no task's. */
  force?: boolean;
  examples?: Example[];
  /** The folder that the task was loaded from. Its examples come along, and its hand edits stay known as such. */
  origin?: string;
}

/** What a folder holds that is not a generated task's. */
interface Occupied {
  earlier?: Contents;
  /** Files that saving would overwrite. */
  clashes: string[];
  /** The user's own files that have the name of one that a task can do without. */
  foreign: string[];
}

async function inspect(folder: string): Promise<Occupied> {
  const present = await readdir(folder).catch((error: unknown): string[] => {
    if (hasCode(error, 'ENOENT')) return [];
    const message = `A task cannot be saved in ${folder}: ${messageOf(error)}. Choose another folder.`;
    throw new AutoCoderError('bad_input', message);
  });
  const earlier = present.includes('task.json') ? await readContents(folder).catch(() => undefined) : undefined;
  const names = earlier ? editedFiles(earlier) : ['task.json', ...TEXT_FILES, EXAMPLES, ...Object.values(FIELD_FILES)];
  const occupied = names.filter((name) => present.includes(name));
  const foreign = occupied.filter((name) => COMPANIONS.includes(name) && !(earlier && generatedOf(earlier)[name]));
  return { earlier, clashes: occupied.filter((name) => !foreign.includes(name)), foreign };
}

function refuseClashes(folder: string, { earlier, clashes }: Occupied): void {
  if (clashes.length === 0) return;
  const force = '--force (force: true in the SDK)';
  const names = clashes.map((name) => (name === 'task.json' ? 'task.json (by hand, accept or map)' : name)).join(', ');
  throw new AutoCoderError(
    'bad_input',
    earlier
      ? `The task in ${folder} was edited, and saving would overwrite the edits to ${names}. To change the task and keep them, use autocoder refine. To lose them, add ${force}.`
      : `${folder} is not a saved task that can be read, and saving would overwrite its ${clashes.join(', ')}. Choose another folder, or add ${force}.`,
  );
}

/** Saving may replace an earlier task as it was generated, and nothing else. */
export async function checkTaskFolder(folder: string, force = false): Promise<void> {
  const occupied = await inspect(folder);
  if (!force) refuseClashes(folder, occupied);
}

async function contentsFor(
  store: Store,
  task: TaskDefinition,
  options: SandboxOptions,
  { examples = [], origin }: Saving,
): Promise<Contents> {
  const from = origin ? await readContents(origin).catch(() => undefined) : undefined;
  // The examples of a private task hold its cells.
  const own = await filesOfExamples(store, task, task.privacy ? [] : examples, task.trial?.samples ?? {});
  const unsavedExamples =
    from?.manifest.unsavedExamples ?? ((task.privacy ? examples.length : own.unsaved) || undefined);
  const settings = { formatVersion: FORMAT_VERSION, ...settingsOf(options), checksum: '', unsavedExamples } as const;
  const { manifest, files } = await contentsOf(store, task, settings);
  Object.assign(files, companionsOf(manifest), { 'README.md': taskReadme(manifest) });
  const contents = { manifest, files, examples: from?.examples ?? own.files };
  const edits = from ? MARKED.filter((name) => editedFiles(from).includes(name)) : [];
  const marks = edits.map((name) => [name, (from && generatedOf(from)[name]) ?? '']);
  manifest.generated = { ...fingerprintsOf(contents), ...Object.fromEntries(marks) };
  // A task that was edited after its checks is still so in its new folder.
  const unchecked = from && task.evidence.some(({ check }) => check === 'edits');
  manifest.checksum = unchecked ? from.manifest.checksum : checksumOf(contents);
  manifest.testsChecksum = from ? from.manifest.testsChecksum : testsChecksumOf(contents);
  return contents;
}

export async function saveTask(
  store: Store,
  folder: string,
  task: TaskDefinition,
  options: SandboxOptions,
  saving: Saving = {},
): Promise<void> {
  const contents = await contentsFor(store, task, options, saving);
  const occupied = await inspect(folder);
  const { earlier, clashes, foreign } = occupied;
  const [old, next] = [earlier && fingerprintsOf(earlier), fingerprintsOf(contents)];
  const lost = clashes.filter((name) => !old || old[name] !== next[name]);
  if (!saving.force) refuseClashes(folder, { ...occupied, clashes: lost });
  for (const name of foreign) {
    delete contents.files[name];
    delete contents.manifest.generated?.[name];
  }
  const outdated = Object.keys(earlier?.examples ?? {}).filter((path) => /^examples\/\d+\/(in|out)puts\//.test(path));
  await writeFiles(folder, {
    ...Object.fromEntries([EXAMPLES, ...outdated].map((path) => [path, undefined])),
    ...contents.examples,
    ...contents.files,
    ...manifestFiles(contents.manifest),
  });
  await rememberTask(store, folder, task.environment.lock);
}

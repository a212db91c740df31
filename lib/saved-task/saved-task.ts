// A task as a folder. This is a stored format: every later release must open what this one writes.
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { SandboxOptions } from '../../common/contracts/options.js';
import type { Evidence, TaskDefinition } from '../../common/contracts/task.js';
import { AutoCoderError, hasCode, messageOf } from '../../common/errors.js';
import type { Store } from '../store/index.js';
import { checksumOf, fingerprintsOf } from './edits.js';
import { contentsOf, definitionOf, readContents, TEXT_FILES, writeFiles } from './folder.js';
import { rememberTask } from './known-tasks.js';
import { FIELD_FILES, FORMAT_VERSION, type Manifest, manifestFiles } from './manifest.js';
import { taskReadme } from './task-readme.js';

const FILES = ['task.json', ...TEXT_FILES, ...Object.values(FIELD_FILES)];

/** Saving may replace an earlier task, and nothing else. */
export async function checkTaskFolder(folder: string): Promise<void> {
  const present = await readdir(folder).catch((error: unknown): string[] => {
    if (hasCode(error, 'ENOENT')) return [];
    throw new AutoCoderError(
      'bad_input',
      `A task cannot be saved in ${folder}: ${messageOf(error)}. Choose another folder.`,
    );
  });
  const clashes = FILES.filter((name) => present.includes(name));
  const manifest = present.includes('task.json') ? await readFile(join(folder, 'task.json'), 'utf8') : '';
  if (clashes.length === 0 || manifest.includes('"formatVersion"')) return;
  throw new AutoCoderError(
    'bad_input',
    `${folder} is not a saved task, and saving would overwrite its ${clashes.join(', ')}. Choose another folder.`,
  );
}

export async function saveTask(
  store: Store,
  folder: string,
  task: TaskDefinition,
  options: SandboxOptions,
): Promise<void> {
  await checkTaskFolder(folder);
  const { manifest, files } = await contentsOf(store, task, {
    formatVersion: FORMAT_VERSION,
    options: { resources: options.resources, timeout: options.timeout, envVars: options.envVars },
    needs: { network: !options.blockNetwork, secrets: options.secrets, sourceBuilds: options.allowSourceBuilds },
    checksum: '',
  });
  manifest.checksum = checksumOf(task.source, files['requirements.txt'] ?? '');
  files['README.md'] = taskReadme(manifest);
  manifest.generated = fingerprintsOf(manifest, files);
  await writeFiles(folder, { ...files, ...manifestFiles(manifest) });
  await rememberTask(store, folder, task.environment.lock);
}

export async function loadTask(
  store: Store,
  folder: string,
): Promise<Pick<Manifest, 'options' | 'needs'> & { definition: TaskDefinition }> {
  const contents = await readContents(folder);
  const { options, needs, checksum } = contents.manifest;
  const task = await definitionOf(store, contents);
  const edited: Evidence = {
    check: 'edits',
    status: 'warning',
    detail: 'solution.py or requirements.txt was edited after the checks ran.',
  };
  const intact = checksumOf(task.source, contents.files['requirements.txt'] ?? '') === checksum;
  await rememberTask(store, folder, task.environment.lock);
  return { definition: intact ? task : { ...task, verdict: 'untested', evidence: [edited] }, options, needs };
}

/** Refuses to run a task without what it was checked with. */
export function checkGrants(folder: string, needs: Manifest['needs'], options: SandboxOptions): void {
  const lacking = [
    ...(needs.network && options.blockNetwork ? ['the network (blockNetwork: false, or --allow-network)'] : []),
    ...needs.secrets
      .filter((name) => !options.secrets.includes(name))
      .map((name) => `the secret ${name} (secrets, or --secret ${name})`),
    ...needs.sourceBuilds
      .filter((name) => !options.allowSourceBuilds.includes(name))
      .map((name) => `a source build of ${name} (allowSourceBuilds, or --allow-source-build ${name})`),
  ];
  if (lacking.length > 0)
    throw new AutoCoderError('bad_input', `The task in ${folder} needs ${lacking.join(' and ')}.`);
}

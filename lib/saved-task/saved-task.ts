// A task as a folder. This is a stored format: every later release must open what this one writes.
import { createHash } from 'node:crypto';
import { readdir, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { SandboxOptions } from '../../common/contracts/options.js';
import type { Evidence, TaskDefinition } from '../../common/contracts/task.js';
import { AutoCoderError, hasCode, messageOf } from '../../common/errors.js';
import { unreadable, writeAtomically } from '../../common/files.js';
import { validate } from '../../common/validate.js';
import { readText, type Store } from '../store/index.js';
import { rememberTask } from './known-tasks.js';
import { FORMAT_VERSION, type Manifest, manifestSchema } from './manifest.js';
import { taskReadme } from './task-readme.js';

const FILES = ['task.json', 'solution.py', 'test_solution.py', 'test_user.py', 'requirements.txt', 'README.md'];

/** Git may change line ends on checkout, which changes nothing that was checked. */
function checksumOf(source: string, lock: string): string {
  return createHash('sha256').update(`${source}\0${lock}`.replaceAll('\r\n', '\n')).digest('hex');
}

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
  const { source, tests, userTests, environment, ...rest } = task;
  const lock = await readText(store, environment.lock);
  const manifest: Manifest = {
    formatVersion: FORMAT_VERSION,
    ...rest,
    pythonVersion: environment.pythonVersion,
    systemPackages: environment.systemPackages,
    options: { resources: options.resources, timeout: options.timeout, envVars: options.envVars },
    needs: { network: !options.blockNetwork, secrets: options.secrets, sourceBuilds: options.allowSourceBuilds },
    checksum: checksumOf(source, lock),
  };
  const contents = [`${JSON.stringify(manifest, null, 2)}\n`, source, tests, userTests, lock, taskReadme(manifest)];
  for (const [index, name] of FILES.entries()) {
    const content = contents[index];
    await (content === undefined
      ? rm(join(folder, name), { force: true })
      : writeAtomically(join(folder, name), content));
  }
  await rememberTask(store, folder, environment.lock);
}

async function readManifest(folder: string): Promise<Manifest> {
  const path = join(folder, 'task.json');
  const text = await readFile(path, 'utf8').catch((error: unknown) => {
    throw unreadable(`${folder} is not a saved task`, path, error);
  });
  let json: { formatVersion?: unknown } | null;
  try {
    json = JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new AutoCoderError(
      'bad_input',
      `${path} is not JSON: ${messageOf(error)}. Restore it, or save the task again.`,
    );
  }
  if (Number(json?.formatVersion) > FORMAT_VERSION) {
    throw new AutoCoderError(
      'bad_input',
      `${path} has format ${json?.formatVersion}, from a newer release. Upgrade temporal-autocoder.`,
    );
  }
  return validate(manifestSchema, json, path);
}

export async function loadTask(
  store: Store,
  folder: string,
): Promise<Pick<Manifest, 'options' | 'needs'> & { definition: TaskDefinition }> {
  const {
    formatVersion: _,
    pythonVersion,
    systemPackages,
    options,
    needs,
    checksum,
    ...task
  } = await readManifest(folder);
  const optional = (name: string): Promise<string | undefined> =>
    readFile(join(folder, name), 'utf8').catch(() => undefined);
  const required = (name: string): Promise<string> =>
    readFile(join(folder, name), 'utf8').catch((error: unknown) =>
      Promise.reject(unreadable('The saved task is incomplete', join(folder, name), error)),
    );
  const [source, lock] = await Promise.all([required('solution.py'), required('requirements.txt')]);
  const edited: Evidence = {
    check: 'edits',
    status: 'warning',
    detail: 'solution.py or requirements.txt was edited after the checks ran.',
  };
  const definition: TaskDefinition = {
    ...task,
    ...(checksumOf(source, lock) !== checksum && { verdict: 'untested', evidence: [edited] }),
    source,
    tests: (await optional('test_solution.py')) ?? '',
    userTests: await optional('test_user.py'),
    environment: { lock: await store.put(lock), pythonVersion, systemPackages },
  };
  await rememberTask(store, folder, definition.environment.lock);
  return { definition, options, needs };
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

// Reading and writing the files of a saved task.
import { randomUUID } from 'node:crypto';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { TaskDefinition } from '../../common/contracts/task.js';
import { AutoCoderError, hasCode, messageOf } from '../../common/errors.js';
import { unreadable } from '../../common/files.js';
import { validate } from '../../common/validate.js';
import { readText, type Store } from '../store/index.js';
import { type ExampleFiles, readExampleFiles } from './examples.js';
import { type Manifest, manifestSchema, readManifest } from './manifest.js';

/** Files that follow from the others, and that a task can do without. */
export const COMPANIONS = ['task.ts', 'run.py', 'conftest.py'];
/** The files beside task.json that a person may edit. */
export const TEXT_FILES = [
  'solution.py',
  'test_solution.py',
  'test_user.py',
  'requirements.txt',
  'README.md',
  ...COMPANIONS,
];
const REQUIRED = ['solution.py', 'requirements.txt'];

/** The text of a task's files, by name. A file that is not there is undefined. */
type Files = Record<string, string | undefined>;

export interface Contents {
  manifest: Manifest;
  files: Files;
  examples: ExampleFiles;
}

export async function readFiles(folder: string): Promise<Files> {
  const read = (name: string): Promise<string | undefined> =>
    readFile(join(folder, name), 'utf8').catch((error: unknown) => {
      if (hasCode(error, 'ENOENT') && !REQUIRED.includes(name)) return undefined;
      throw unreadable('The saved task is incomplete', join(folder, name), error);
    });
  const texts = await Promise.all(TEXT_FILES.map(async (name) => [name, await read(name)]));
  return Object.fromEntries(texts);
}

export async function readContents(folder: string): Promise<Contents> {
  const manifest = await readManifest(folder);
  return { manifest, files: await readFiles(folder), examples: await readExampleFiles(folder) };
}

/** The task that the files hold, with the verdict of its last check. */
export async function definitionOf(
  store: Store,
  { manifest, files }: Omit<Contents, 'examples'>,
): Promise<TaskDefinition> {
  const { formatVersion: _f, options: _o, needs: _n, checksum: _c, generated: _g, ...rest } = manifest;
  const { testsChecksum: _t, unsavedExamples: _u, pythonVersion, systemPackages, ...task } = rest;
  return {
    ...task,
    source: files['solution.py'] ?? '',
    tests: files['test_solution.py'] ?? '',
    userTests: files['test_user.py'],
    environment: { lock: await store.put(files['requirements.txt'] ?? ''), pythonVersion, systemPackages },
  };
}

/** The reverse of `definitionOf`, without the files that follow from these. */
export async function contentsOf(
  store: Store,
  { source, tests, userTests, environment, ...fields }: TaskDefinition,
  settings: Omit<Manifest, keyof TaskDefinition | 'pythonVersion' | 'systemPackages'>,
): Promise<Omit<Contents, 'examples'>> {
  const { lock, pythonVersion, systemPackages } = environment;
  return {
    manifest: validate(manifestSchema, { ...fields, pythonVersion, systemPackages, ...settings }, 'task'),
    files: {
      'solution.py': source,
      'test_solution.py': tests,
      'test_user.py': userTests,
      'requirements.txt': await readText(store, lock),
    },
  };
}

function unwritable(folder: string, error: unknown): AutoCoderError {
  return new AutoCoderError(
    'bad_input',
    `The task in ${folder} cannot be written: ${messageOf(error)}. Make room there, or make the folder writable.`,
  );
}

/**
 * Writes the files that differ, and removes those that are undefined. Nothing is replaced until all are written, so a
 * full disk changes nothing. task.json goes last, so a task that a crash left half changed opens as an edited one.
 */
export async function writeFiles(folder: string, files: Record<string, string | Buffer | undefined>): Promise<void> {
  const suffix = `.${randomUUID().slice(0, 8)}.partial`;
  const names = Object.keys(files).sort((a, b) => Number(a === 'task.json') - Number(b === 'task.json'));
  const staged: string[] = [];
  try {
    for (const name of names) {
      const [path, content] = [join(folder, name), files[name]];
      const present = await readFile(path).catch(() => undefined);
      if (content === undefined || present?.equals(Buffer.from(content))) continue;
      await mkdir(dirname(path), { recursive: true });
      staged.push(path);
      await writeFile(path + suffix, content);
    }
    for (const path of staged) await rename(path + suffix, path);
    for (const name of names) if (files[name] === undefined) await rm(join(folder, name), { force: true });
  } catch (error) {
    await Promise.all(staged.map((path) => rm(path + suffix, { force: true }).catch(() => {})));
    throw unwritable(folder, error);
  }
}

/** Lets one process at a time change a task. */
export async function withLock<T>(folder: string, change: () => Promise<T>): Promise<T> {
  const { lock } = await import('proper-lockfile');
  const options = { realpath: false, stale: 10_000, onCompromised: () => {} };
  const deadline = Date.now() + 30_000;
  for (;;) {
    const release = await lock(join(folder, 'task.json'), options).catch((error: unknown) => {
      if (!hasCode(error, 'ELOCKED')) throw unwritable(folder, error);
      if (Date.now() < deadline) return undefined;
      throw new AutoCoderError('bad_input', `Another command is changing the task in ${folder}. Try again after it.`);
    });
    if (release) return change().finally(() => release().catch(() => {}));
    await sleep(50);
  }
}

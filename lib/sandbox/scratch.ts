import { readlinkSync } from 'node:fs';
import { mkdtemp, readdir, rm, stat } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { hasCode } from '../../common/errors.js';
import { hashOf } from '../../common/hash.js';
import { makePrivate } from '../../common/home.js';
import type { Settings } from '../../common/settings.js';
import { hostVariables, runProgram } from '../programs/index.js';

const SWEEP_EVERY_MS = 600_000;
/** For folders of other machines and containers, whose processes cannot be seen from here. */
const ABANDONED_AFTER_MS = 2 * 86_400_000;

const machine = hashOf([hostname(), processNamespace()]).slice(0, 8);
const sweptAt = new Map<string, number>();

/** Lends a private folder in the cache, and now and then removes those that killed processes left. */
export async function withScratch<T>(settings: Settings, use: (folder: string) => Promise<T>): Promise<T> {
  const root = join(settings.cache, 'scratch');
  makePrivate(settings, root, 'AUTOCODER_CACHE');
  const folder = await mkdtemp(join(root, `${machine}-${process.pid}-`));
  const sweeping = sweep(root);
  try {
    return await use(folder);
  } finally {
    await Promise.all([remove(folder), sweeping]);
  }
}

async function sweep(root: string): Promise<void> {
  if (Date.now() - (sweptAt.get(root) ?? 0) < SWEEP_EVERY_MS) return;
  sweptAt.set(root, Date.now());
  for (const { path, abandoned } of await scratchFolders(root)) if (abandoned) await remove(path);
}

/** The folders under `<cache>/scratch`. One that is not abandoned belongs to a run or a build that is going on. */
export async function scratchFolders(root: string): Promise<{ path: string; made: number; abandoned: boolean }[]> {
  const folders = (await readdir(root).catch(() => [])).map(async (name) => {
    const [owner, pid] = name.split('-');
    const path = join(root, name);
    const made = await stat(path).then(({ birthtimeMs, mtimeMs }) => birthtimeMs || mtimeMs, Date.now);
    return {
      path,
      made,
      abandoned: owner === machine ? !isAlive(Number(pid)) : Date.now() - made > ABANDONED_AFTER_MS,
    };
  });
  return Promise.all(folders);
}

/** Never throws: what stays is swept later. */
export async function remove(folder: string): Promise<void> {
  await rm(folder, { recursive: true, force: true }).catch(async () => {
    // Untrusted code may leave folders that are closed, or nested deeper than a path can name.
    const env = hostVariables({});
    await runProgram('find', [folder, '-type', 'd', '-exec', 'chmod', 'u+rwx', '{}', ';'], { env });
    await runProgram('rm', ['-rf', folder], { env });
  });
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return !hasCode(error, 'ESRCH');
  }
}

function processNamespace(): string {
  try {
    return readlinkSync('/proc/self/ns/pid');
  } catch {
    return '';
  }
}

import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rename, rm, utimes, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { SandboxOptions } from '../../../common/contracts/options.js';
import { hasCode } from '../../../common/errors.js';
import { hashOf } from '../../../common/hash.js';
import type { Settings } from '../../../common/settings.js';
import { findPython, type Python } from '../../programs/index.js';
import { withScratch } from '../scratch.js';
import { lockedPackages, type PackageFailure } from './requirements.js';
import { runUv } from './uv.js';

/** Written last: the Python, and the lock's SHA-256. Its modification time tells when the environment was last used. */
export const MARKER = 'environment.json';

export interface LocalEnvironment {
  status: 'ready';
  /** Its folder's name under `<cache>/environments`. */
  id: string;
  /** Untrusted: read it, but never put it on the path of a Python outside a sandbox. */
  sitePackages: string;
  python: Python;
}

/** The locked packages, installed on this machine. Safe to call from many processes at once. */
export async function localEnvironment(
  settings: Settings,
  lock: string,
  pythonVersion: string,
  options: SandboxOptions,
  signal: AbortSignal,
): Promise<LocalEnvironment | PackageFailure> {
  // A lock holds for later versions too, so a task made elsewhere runs on the Python that is here.
  const python = await findPython(settings, pythonVersion).catch(() => findPython(settings));
  const id = hashOf({ lock, python, platform: [process.platform, process.arch] }).slice(0, 32);
  const folder = environmentFolder(settings, id);
  const ready: LocalEnvironment = { status: 'ready', id, sitePackages: join(folder, 'site-packages'), python };
  if (await touch(folder)) return ready;

  lockedPackages(lock);
  const release = await takeTurn(folder, signal);
  try {
    if (await touch(folder)) return ready;
    return (await install(settings, folder, { lock, python, options }, signal)) ?? ready;
  } finally {
    await release();
  }
}

export function environmentFolder(settings: Settings, id: string): string {
  return join(settings.cache, 'environments', id);
}

function touch(folder: string): Promise<boolean> {
  const now = new Date();
  return utimes(join(folder, MARKER), now, now).then(
    () => true,
    () => existsSync(join(folder, MARKER)),
  );
}

/** The lock only saves work: a build is renamed into place, so two at once do no harm. */
async function takeTurn(folder: string, signal: AbortSignal): Promise<() => Promise<void>> {
  const { lock } = await import('proper-lockfile');
  await mkdir(dirname(folder), { recursive: true });
  for (;;) {
    try {
      const release = await lock(folder, { realpath: false, stale: 10_000, onCompromised: () => {} });
      return () => release().catch(() => {});
    } catch (error) {
      if (!hasCode(error, 'ELOCKED')) throw error;
      await sleep(100, undefined, { signal });
    }
  }
}

async function install(
  settings: Settings,
  folder: string,
  { lock, python, options }: { lock: string; python: Python; options: SandboxOptions },
  signal: AbortSignal,
): Promise<PackageFailure | undefined> {
  return withScratch(settings, async (scratch) => {
    const partial = join(scratch, 'environment');
    const target = join(partial, 'site-packages');
    await mkdir(target, { recursive: true });
    // With --target, no Python that uv starts has these packages on its path, so none runs their .pth files.
    const args = ['install', '-r', '-', '--target', target, '--require-hashes', '--no-deps', '--compile-bytecode'];
    const installed = await runUv(settings, { args, requirements: lock, python, options }, signal);
    if (installed.status === 'failed') return installed;
    await relocateScripts(join(target, 'bin'));
    await writeFile(
      join(partial, MARKER),
      JSON.stringify({ python, lock: createHash('sha256').update(lock).digest('hex') }),
    );
    // A folder with no marker is what an interrupted removal left.
    if (existsSync(folder) && !(await touch(folder))) await rm(folder, { recursive: true, force: true });
    await rename(partial, folder).catch(async (error: unknown) => {
      if (!(await touch(folder))) throw error;
    });
    return undefined;
  });
}

/** Commands such as `pytest` name the interpreter by its path on the host, which a sandbox does not have. */
async function relocateScripts(bin: string): Promise<void> {
  for (const entry of await readdir(bin, { withFileTypes: true }).catch(() => [])) {
    const path = join(bin, entry.name);
    const script = entry.isFile() ? await readFile(path, 'latin1') : '';
    // uv writes the second form when the path is long or has spaces.
    const launcher = /^#!(\/bin\/sh\n'''exec' .*\n' '''|\S*python[\d.]*)\n/.exec(script)?.[0];
    if (!launcher) continue;
    await rm(path);
    await writeFile(path, `#!/usr/bin/env python\n${script.slice(launcher.length)}`, {
      encoding: 'latin1',
      mode: 0o755,
    });
  }
}

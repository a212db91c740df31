import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { cp, mkdir, rename } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { hashOf } from '../../common/hash.js';
import type { Settings } from '../../common/settings.js';
import { pythonPath } from '../../common/shipped-python.js';
import { findPython, hostVariables, memoise, runProgram } from '../programs/index.js';
import { withScratch } from './scratch.js';
import { linkTree } from './stage-inputs.js';

const SOURCE = pythonPath('autocoder_harness');
export const HARNESS_COMMAND = ['python', '/var/task/autocoder_harness/__main__.py'];

const once = memoise<string>();

/** Puts the harness in the folder that becomes /var/task. */
export async function stageHarness(settings: Settings, pythonVersion: string, task: string): Promise<void> {
  const compiled = await once([settings.cache, pythonVersion], () => compile(settings, pythonVersion));
  await linkTree(existsSync(compiled) ? compiled : SOURCE, join(task, 'autocoder_harness'));
}

/** A copy with bytecode, which the read-only sandbox could not keep. Without that Python here, the source will do. */
async function compile(settings: Settings, pythonVersion: string): Promise<string> {
  const names = readdirSync(SOURCE, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.py'));
  const sources = Object.fromEntries(names.map((name) => [name, readFileSync(join(SOURCE, name), 'utf8')]));
  const folder = join(settings.cache, 'harness', hashOf({ sources, pythonVersion }).slice(0, 16));
  if (existsSync(folder)) return folder;
  const python = await findPython(settings, pythonVersion).catch(() => undefined);
  if (!python) return SOURCE;
  await withScratch(settings, async (scratch) => {
    const copy = join(scratch, 'harness');
    await cp(SOURCE, copy, { recursive: true, filter: (path) => !path.endsWith('__pycache__') });
    const args = [
      '-I',
      '-m',
      'compileall',
      '-q',
      '--invalidation-mode=unchecked-hash',
      '-s',
      copy,
      '-p',
      '/var/task/autocoder_harness',
    ];
    await runProgram(python.executable, [...args, copy], {
      env: hostVariables(settings.variables),
    });
    await mkdir(dirname(folder), { recursive: true });
    await rename(copy, folder).catch((error: unknown) => {
      // Another process may have finished first.
      if (!existsSync(folder)) throw error;
    });
  });
  return folder;
}

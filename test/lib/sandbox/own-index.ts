import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readSettings } from '../../../common/settings.js';
import { findProgram } from '../../../lib/programs/find-program.js';
import { findPython } from '../../../lib/programs/find-python.js';

/** Fills `folder` with the index of make_index.py. */
export async function makeIndex(folder: string) {
  const script = fileURLToPath(new URL('programs/make_index.py', import.meta.url));
  execFileSync((await findPython(readSettings())).executable, [script, folder]);
  return folder;
}

/** Settings for a cache in `folder` that starts empty. The programs come from the PATH, so none is fetched again. */
export async function emptyCache(folder: string) {
  const bin = join(folder, 'bin');
  mkdirSync(bin);
  for (const name of ['uv', 'bwrap', 'temporal'] as const)
    symlinkSync(await findProgram(name, readSettings()), join(bin, name));
  const { executable } = await findPython(readSettings());
  return {
    AUTOCODER_CACHE: join(folder, 'my cache'),
    AUTOCODER_PYTHON: executable,
    PATH: `${bin}:${process.env.PATH}`,
  };
}

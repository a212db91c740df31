import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { SandboxOptions } from '../../../common/contracts/options.js';
import type { Settings } from '../../../common/settings.js';
import { findPython } from '../../programs/index.js';
import { withScratch } from '../scratch.js';
import type { PackageFailure } from './requirements.js';
import { STANDARD_MODULES } from './standard-library.js';
import { runUv } from './uv.js';

interface Wanted {
  lines: string[];
  /** Versions to use, for the packages that are needed. */
  constraints?: string[];
  pythonVersion: string;
  options: SandboxOptions;
}

/** A hash-pinned lock for every platform. A dependency with a standard-library name is left out. */
export function resolveLock(
  settings: Settings,
  { lines, constraints = [], pythonVersion, options }: Wanted,
  signal: AbortSignal,
): Promise<{ status: 'done'; stdout: string } | PackageFailure> {
  return withScratch(settings, async (cwd) => {
    await writeFile(join(cwd, 'excludes.txt'), [...STANDARD_MODULES].join('\n'));
    await writeFile(join(cwd, 'constraints.txt'), constraints.join('\n'));
    const args = [
      ...['compile', '-', '--universal', '--generate-hashes', '--no-header', '--no-annotate'],
      ...[`--python-version=${pythonVersion}`, '--excludes=excludes.txt', '--constraints=constraints.txt'],
    ];
    const python = await findPython(settings);
    return runUv(settings, { args, requirements: lines.join('\n'), python, options, cwd }, signal);
  });
}

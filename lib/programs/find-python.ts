import { readdir } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { AutoCoderError } from '../../common/errors.js';
import type { Settings } from '../../common/settings.js';
import { pythonPath } from '../../common/shipped-python.js';
import { memoise } from './memoise.js';
import { hostVariables, runProgram } from './run-program.js';

export interface Python {
  /** The interpreter itself: no shim, link or virtual environment. */
  executable: string;
  /** The folder that holds its `bin` and `lib`. */
  prefix: string;
  /** Such as `3.11`. */
  version: string;
}

const DESCRIBE = pythonPath('autocoder_host/describe_python.py');
const OLDEST_MINOR = 10;
const NAMES = ['python3', 'python', ...[13, 12, 11, 10, 14, 15].map((minor) => `python3.${minor}`)];

const once = memoise<Python>();

/** The machine's Python, or with `version` (such as `3.12`) that one. `AUTOCODER_PYTHON` comes first. */
export function findPython(settings: Settings, version?: string): Promise<Python> {
  const chosen = settings.variables.AUTOCODER_PYTHON;
  const env = hostVariables(settings.variables);
  return once([chosen, env, version], async () => {
    if (version) {
      const usual = await findPython(settings);
      if (usual.version === version) return usual;
    } else if (chosen) {
      const python = await describe(chosen, env);
      if (python) return python;
      throw new AutoCoderError(
        'setup',
        `AUTOCODER_PYTHON is "${chosen}", which is not a working Python 3.10 or later.`,
      );
    }
    for (const command of [...(version ? [`python${version}`] : NAMES), ...(await managedPythons(env, version))]) {
      const python = await describe(command, env);
      if (python && (!version || python.version === version)) return python;
    }
    throw new AutoCoderError(
      'setup',
      `Python ${version ?? '3.10 or later'} was not found. Install it (on Debian or Ubuntu: sudo apt install ` +
        `python${version ?? 3}), or set AUTOCODER_PYTHON to its path.`,
    );
  });
}

async function describe(command: string, env: Record<string, string>): Promise<Python | undefined> {
  const { exitCode, stdout } = await runProgram(command, ['-I', '-S', DESCRIBE], { env, seconds: 30 });
  if (exitCode !== 0 || !stdout.startsWith('{')) return undefined;
  const python = JSON.parse(stdout) as Python;
  return Number(python.version.split('.')[1]) >= OLDEST_MINOR ? python : undefined;
}

/** The interpreters that pyenv and uv keep off the PATH. */
async function managedPythons(env: Record<string, string>, version = '3'): Promise<string[]> {
  const home = env.HOME ?? homedir();
  const roots = [join(env.PYENV_ROOT ?? join(home, '.pyenv'), 'versions'), join(home, '.local/share/uv/python')];
  const found = roots.map(async (root) =>
    (await readdir(root).catch(() => []))
      .filter((name) => name.replace(/^cpython-/, '').startsWith(`${version}.`))
      .map((name) => join(root, name, 'bin/python3')),
  );
  return (await Promise.all(found)).flat();
}

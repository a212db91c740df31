// The baseline of the speed benchmarks: a shell with the same Python and the same packages as a task.
import { execFile } from 'node:child_process';
import { readFileSync, rmSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { readSettings } from '../../dist/common/settings.js';
import { environmentFolder } from '../../dist/lib/sandbox/environment/local-environment.js';
import { fromRoot } from './files.mjs';

const run = promisify(execFile);

/** Gives a function that runs a command in `folder`. */
export async function openShell(folder, settings, image, variables) {
  const environment = environmentFolder(readSettings(settings), image);
  const { python } = JSON.parse(readFileSync(join(environment, 'environment.json'), 'utf8'));
  await run(python.executable, ['-m', 'venv', '--without-pip', join(folder, 'venv')]);
  const packages = join(folder, `venv/lib/python${python.version}/site-packages`);
  rmSync(packages, { recursive: true });
  symlinkSync(join(environment, 'site-packages'), packages);
  // Without bytecode the shell would be slower than a user's.
  const { PYTHONDONTWRITEBYTECODE: _, ...inherited } = process.env;
  const programs = [join(folder, 'venv/bin'), fromRoot('node_modules/.bin')];
  const env = { ...inherited, ...variables, PATH: [...programs, inherited.PATH].join(delimiter) };
  return (command) => run('sh', ['-c', command], { cwd: folder, env });
}

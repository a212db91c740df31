import { existsSync } from 'node:fs';
import type { Settings } from '../../../common/settings.js';
import { hostVariables, runProgram } from '../../programs/index.js';

const installed = new Set<string>();

/** Those that the host lacks: dpkg or rpm does not list them, and no program has their name. */
export async function missingSystemPackages(names: string[], settings: Settings): Promise<string[]> {
  const env = hostVariables(settings.variables);
  for (const name of names.filter((name) => !installed.has(name))) {
    const present =
      existsSync(`/usr/bin/${name}`) ||
      existsSync(`/usr/local/bin/${name}`) ||
      /^installed$/m.test(
        (await runProgram('dpkg-query', ['-Wf', `\${db:Status-Status}\n`, '--', name], { env })).stdout,
      ) ||
      (await runProgram('rpm', ['-q', '--', name], { env })).exitCode === 0;
    if (present) installed.add(name);
  }
  return names.filter((name) => !installed.has(name));
}

import type { Ref } from '../../common/contracts/values.js';
import type { Settings } from '../../common/settings.js';
import { analyzeSolution } from '../../lib/analysis/index.js';
import { packagesFor } from '../../lib/sandbox/index.js';
import type { Dependencies } from '../dependencies.js';
import { loadSpec } from './task-spec.js';

/** Modules that every environment has, or that are the task's own. */
const PRESENT = /^(pytest|_pytest|solution|test_solution|test_user|conftest)(\.|$)/;

/** The packages that a Python file needs, read from its syntax tree. */
export async function packagesOf(settings: Settings, source: string): Promise<string[]> {
  const { imports, impliedPackages } = await analyzeSolution(settings, source);
  return [...new Set([...packagesFor(imports.filter((name) => !PRESENT.test(name))), ...impliedPackages])].sort();
}

/** The modules to import once, before a sandbox forks for each run. */
export async function preloadOf(settings: Settings, source: string): Promise<string[]> {
  const { topLevelImports } = await analyzeSolution(settings, source);
  return topLevelImports.filter((name) => !PRESENT.test(name) && packagesFor([name]).length > 0);
}

/** What the script needs, with what the user's tests need. */
export async function packages(
  { settings, store }: Dependencies,
  { job, source }: { job: Ref; source: string },
): Promise<{ packages: string[]; fingerprint: string }> {
  const { tests } = (await loadSpec(store, job)).request;
  const { fingerprint } = await analyzeSolution(settings, source);
  return {
    packages: [...(await packagesOf(settings, source)), ...(tests ? await packagesOf(settings, tests) : [])],
    fingerprint,
  };
}

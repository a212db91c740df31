import type { Ref } from '../../common/contracts/values.js';
import { warmCritic } from '../../lib/analysis/index.js';
import { prepareEnvironment } from '../../lib/sandbox/index.js';
import type { Dependencies } from '../dependencies.js';
import { openSandbox } from '../runtime.js';
import { loadSpec } from './task-spec.js';

export async function environment(
  dependencies: Dependencies,
  { job, ...wanted }: { job: Ref; packages: string[]; systemPackages: string[] },
): ReturnType<typeof prepareEnvironment> {
  const { options, saved } = (await loadSpec(dependencies.store, job)).request;
  const from = saved && { ...saved.environment, edited: saved.edited.includes('requirements.txt') };
  const { at, work } = await openSandbox(dependencies, options);
  // Pyright starts while the packages are installed.
  warmCritic(dependencies.settings, { pythonVersion: await at.sandbox.pythonVersion(options) });
  return prepareEnvironment(at, { ...wanted, options, from }, work);
}

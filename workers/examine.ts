import type { Options } from '../common/contracts/options.js';
import type { Finding } from '../common/finding.js';
import type { Settings } from '../common/settings.js';
import { examineModel } from '../lib/model/index.js';
import { findProgram, findPython } from '../lib/programs/index.js';
import { selectSandbox } from '../lib/sandbox/index.js';

/** What a worker on this machine needs, by part. A check that throws has found its part broken. */
export function examineWorker(settings: Settings, options: Options): Record<string, () => Promise<Finding[]>> {
  return {
    python: async () => {
      const { version, executable } = await findPython(settings);
      return [{ part: 'python', status: 'ok', detail: `${version} at ${executable}` }];
    },
    uv: async () => [{ part: 'uv', status: 'ok', detail: await findProgram('uv', settings) }],
    sandbox: async () => (await selectSandbox(options.sandbox, settings)).examine(),
    model: async () => [await examineModel(options, settings.variables)],
  };
}

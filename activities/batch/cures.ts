import { withPaths } from '../../common/cures.js';
import { absolute, LAYOUT } from '../../lib/batch-folder/index.js';
import type { BatchSpec } from './batch-spec.js';

/** A message about a file, with the folder of its version in its commands. `accept` needs the batch's flags, if any. */
export function withCures({ request, versions }: BatchSpec, message: string, file: string, version?: string): string {
  const { task, taskFolder, out, cwd, schedule, inputs, read } = request;
  // A schedule's messages are read anywhere, and a batch's where it was started.
  const placed = (path: string): string => (schedule ? absolute(cwd, path) : path);
  const isGiven = task && (version === undefined || version === versions[0]?.name);
  const folder = isGiven ? taskFolder : version && placed(`${out}/${LAYOUT.versions}/${version}`);
  return withPaths(message, folder, Object.keys({ ...inputs, ...read }).length > 0 ? undefined : [placed(file)]);
}

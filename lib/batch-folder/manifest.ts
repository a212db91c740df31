// What an out folder knows of itself: its format, and every version of the task that has run there.
import type { TaskDefinition } from '../../common/contracts/task.js';
import { AutoCoderError } from '../../common/errors.js';
import { FORMAT_VERSION, LAYOUT } from './layout.js';
import { type BatchStorage, readStoredText } from './storage.js';

export interface Version {
  name: string;
  lineage: string;
  /** The file that it was generated from. A task that was given has none. */
  sample?: string;
  task: TaskDefinition;
  /** The text of the lock, since the store may be pruned. */
  lock: string;
}

export interface Manifest {
  formatVersion: number;
  /** How many runs have started here. */
  runs: number;
  versions: Version[];
  /** The names of the combined tables' files. No batch takes them as input. */
  tables?: string[];
}

export async function readManifest(storage: BatchStorage, out: string): Promise<Manifest> {
  const text = await readStoredText(storage, LAYOUT.manifest);
  let manifest: Manifest = { formatVersion: FORMAT_VERSION, runs: 0, versions: [] };
  try {
    if (text !== undefined) manifest = JSON.parse(text);
  } catch {
    throw new AutoCoderError(
      'bad_input',
      `${out}/${LAYOUT.manifest} is damaged. Choose another folder for the results.`,
    );
  }
  if (manifest.formatVersion <= FORMAT_VERSION) return manifest;
  throw new AutoCoderError('bad_input', `${out} holds the results of a newer release. Upgrade temporal-autocoder.`);
}

export function writeManifest(storage: BatchStorage, manifest: Manifest): Promise<void> {
  return storage.write(LAYOUT.manifest, JSON.stringify(manifest));
}

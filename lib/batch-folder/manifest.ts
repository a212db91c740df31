// What an out folder knows of itself: its format, and every version of the task that has run there.
import type { OnChange } from '../../common/contracts/batch.js';
import type { CombinedTable } from '../../common/contracts/combine.js';
import type { TaskDefinition } from '../../common/contracts/task.js';
import { AutoCoderError } from '../../common/errors.js';
import { FORMAT_VERSION, LAYOUT } from './layout.js';
import { type BatchStorage, readStoredText } from './storage.js';

export interface Version {
  name: string;
  lineage: string;
  /** The file that it was generated from. A task that was given has none. */
  sample?: string;
  /** The shape of that file as a batch groups it. The contract's differs when the plan chose other sheets. */
  columns?: string;
  task: TaskDefinition;
  /** The text of the lock, since the store may be pruned. */
  lock: string;
}

export interface Manifest {
  formatVersion: number;
  /** How many runs have started here. */
  runs: number;
  versions: Version[];
  /** The folder's real address at the last run, and what the relative names of its rows start from. */
  root?: string;
  cwd?: string;
  /** The last schedule that ran here. Such a folder keeps the results of files that are no longer listed. */
  schedule?: string;
  /** The last batch that started here. */
  writer?: { workflowId: string; runId: string };
  /** What the last run that gave `onChange` gave. */
  onChange?: OnChange;
  /** A hash of what decides anomalies, and the run since which it has held. */
  checks?: { hash: string; since: number };
  /** The names of the combined tables' files. No batch takes them as input. */
  tables?: string[];
  /** Each combined table by its output, with a hash of the results and the key that it was made from. */
  combined?: Record<string, { table: CombinedTable; madeFrom?: string }>;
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
  return storage.write(LAYOUT.manifest, JSON.stringify({ ...manifest, formatVersion: FORMAT_VERSION }));
}

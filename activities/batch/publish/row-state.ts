// Which of a folder's rows are among its results after this run.
import type { Row } from '../../../lib/batch-folder/index.js';
import { type BatchSpec, isCurrent, type Listed } from '../batch-spec.js';

/**
 * - `current`: it is among the results.
 * - `waiting`: its file is still to be done.
 * - `unnamed`: this batch does not name its file.
 * - `outdated`: another task or other inputs made it, and its file is not there to be done again.
 * - `removed`: it is not `ok`, and its file has gone.
 * - `superseded`: its file has another row now.
 */
export type RowState = 'current' | 'waiting' | 'unnamed' | 'outdated' | 'removed' | 'superseded';

export function stateOf(spec: BatchSpec, row: Row, entry: Listed | undefined): RowState {
  if (row.run === spec.run) return 'current';
  const { growing = spec.request.schedule !== undefined } = spec;
  if (entry?.absent === 'alias') return 'superseded';
  if (entry?.absent === 'removed' && row.status !== 'ok') return 'removed';
  // A run that release 0.1.0 began has listed every file.
  if (entry?.absent === 'unnamed' || (!entry && !growing && spec.time === undefined)) return 'unnamed';
  const isDue = entry?.todo !== undefined && row.delivery === entry.earlier?.delivery;
  const isKept = spec.request.onChange === 'keep' && row.status === 'ok';
  if (!isCurrent(spec, row)) return isDue && !isKept ? 'waiting' : 'outdated';
  // Until its file is done again, a schedule shows the old result, and a batch none.
  return isDue && !isKept && !growing ? 'waiting' : 'current';
}

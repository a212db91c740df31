// A task as far as watching goes: the contract and the baseline of a sample, with no script and so no outputs.
import { basename } from 'node:path';
import { AutoCoderError } from '../../dist/common/errors.js';
import { Watch } from '../../dist/lib/baseline/index.js';
import { describeSample, readInput } from '../../dist/lib/tables/index.js';

export const share = (n, of) => `${n} of ${of} (${((100 * n) / of).toFixed(1)}%)`;

const sourceOf = (path) => ({ path, name: basename(path) });

export async function contractOf(sample, scratch) {
  return (await describeSample(sourceOf(sample), { scratch, maxSampleRows: 0, maxTokens: 1000, privacy: false }))
    .contract;
}

/** Gives a function that says why a later file is refused or flagged. The task `reads` these columns, or else all. */
export async function watching(sample, whole, scratch, { reads, privacy } = {}) {
  const columns = whole.columns.map((column) => ({ ...column, unused: reads && !reads.includes(column.name) }));
  const contract = { ...whole, columns };
  const task = { inputs: {}, outputs: {}, contracts: { data: contract }, source: '', privacy };
  const read = (path, watch) => readInput(sourceOf(path), { scratch, contract, watcher: watch.table('data') });
  const learning = new Watch(task, {});
  await read(sample, learning);
  task.baseline = learning.seen();
  return async (path) => {
    try {
      const { drift, anomalies = [] } = await read(path, new Watch(task));
      return { refused: drift, flagged: anomalies[0]?.message };
    } catch (error) {
      if (error instanceof AutoCoderError) return { refused: error.message };
      throw error;
    }
  };
}

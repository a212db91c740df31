// Makes a baseline from inputs that are known to be ordinary.
import type { Baseline } from '../../common/contracts/baseline.js';
import type { Values } from '../../common/contracts/values.js';
import { isBadInput } from '../../common/errors.js';
import { columnUse } from '../../lib/analysis/index.js';
import { Watch, type Watched } from '../../lib/baseline/index.js';
import type { Dependencies } from '../dependencies.js';
import { admitInputs, defaultsOf } from './inputs.js';

export async function learningWatch({ settings }: Dependencies, task: Watched): Promise<Watch> {
  return new Watch(task, await columnUse(settings, task.source, task.contracts));
}

/** The samples are read just as a later file will be. Undefined if the task would refuse them, or if there are none. */
export async function sampleBaseline(
  dependencies: Dependencies,
  task: Watched,
  samples: Values,
  scalars: Values,
  outputs: Values | undefined,
): Promise<Baseline | undefined> {
  if (Object.keys(samples).length === 0) return undefined;
  const watch = await learningWatch(dependencies, task);
  try {
    const { inputs } = await admitInputs(dependencies, task.inputs, task.contracts, samples, watch);
    if (outputs)
      await watch.outputs(dependencies.store, { ...defaultsOf(task.inputs), ...scalars, ...inputs }, outputs);
  } catch (error) {
    if (isBadInput(error)) return undefined;
    throw error;
  }
  return watch.seen();
}

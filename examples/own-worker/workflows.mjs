// Your own workflow. Temporal bundles this file, and with it temporal-autocoder/workflow.
import { condition, defineQuery, defineSignal, setHandler } from '@temporalio/workflow';
import { generate, runTask } from 'temporal-autocoder/workflow';

export const decide = defineSignal('decide');
export const anomalies = defineQuery('anomalies');

export async function makeTask(sample) {
  const { task, error } = await generate({
    name: 'revenue',
    prompt: 'Total revenue of the orders that are not cancelled.',
    samples: { orders: sample },
    outputs: { revenue: 'float' },
  });
  return { task, error };
}

/** Runs the task on a file that has arrived. If the file is not ordinary, a person decides whether it counts. */
export async function fileArrived(task, file) {
  const found = [];
  let counts;
  setHandler(anomalies, () => found);
  setHandler(decide, (decision) => {
    counts = decision;
  });
  const onWarning = (_, anomaly) => anomaly && found.push(anomaly.message);
  const { revenue } = await runTask(task, { orders: file }, { onWarning });
  if (found.length === 0) return { revenue };
  await condition(() => counts !== undefined);
  return counts ? { revenue } : { rejected: file };
}

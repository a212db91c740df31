import { CancellationScope, condition, defineSignal, isCancellation, setHandler } from '@temporalio/workflow';
import { generate, runBatch, runTask } from 'temporal-autocoder/workflow';

export const makeTask = (request) => generate(request);
export const batch = (request) => runBatch(request);

export async function useTask(task, inputs, controls) {
  const warnings = [];
  const outputs = await runTask(task, inputs, { ...controls, onWarning: (message) => warnings.push(message) });
  return { outputs, warnings };
}

export async function giveUp(task, inputs, controls) {
  const scope = new CancellationScope();
  let ended;
  setHandler(defineSignal('stop'), () => scope.cancel());
  scope
    .run(() => runTask(task, inputs, controls))
    .catch((error) => (ended = isCancellation(error) ? 'cancelled' : error));
  await condition(() => ended !== undefined);
  return ended;
}

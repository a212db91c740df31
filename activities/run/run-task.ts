import type { Inputs, StepResult } from '../../common/contracts/execution.js';
import type { RunOutcome, RunRequest } from '../../common/contracts/task.js';
import { TASK_FORMAT } from '../../common/older-worker.js';
import { requireInputs } from '../../common/tasks.js';
import { refusalOf, Watch } from '../../lib/baseline/index.js';
import { describeFailure, withScratch } from '../../lib/sandbox/index.js';
import { type Store, withTemporary } from '../../lib/store/index.js';
import type { Dependencies } from '../dependencies.js';
import { logOf, runSteps, setupOf } from '../run-steps.js';
import { Handover, isLarge } from './handover.js';
import { admitInputs, defaultsOf } from './inputs.js';
import { learningWatch } from './learning.js';
import { takePrewarmed } from './prewarm.js';

/** The copies that are made of its inputs serve this run alone. */
export function runTask(dependencies: Dependencies, request: RunRequest): Promise<RunOutcome> {
  dependencies.policy.checkOptions(request.options);
  return withTemporary(dependencies.store, (temporary) =>
    withScratch(dependencies.settings, (scratch) => runMeanwhile(dependencies, temporary, scratch, request)),
  );
}

/** Starts the sandbox while a large file is read, and the script while it is judged, unless that could refuse it. */
async function runMeanwhile(
  dependencies: Dependencies,
  temporary: Store,
  scratch: string,
  request: RunRequest,
): Promise<RunOutcome> {
  const { task, options, onAnomaly } = request;
  const inputs = { ...defaultsOf(task.inputs), ...request.inputs };
  const handover = new Handover(
    scratch,
    onAnomaly === 'refuse' ? undefined : Object.keys({ ...task.inputs, ...inputs }),
  );
  const setup = setupOf(task, options);
  const start = async (lateInputs?: Promise<Inputs>): Promise<StepResult> => {
    const run = { kind: 'script', inputs: handover.inputs, lateInputs } as const;
    return (await runSteps(dependencies, setup, { run })).run;
  };
  const startEarly = takePrewarmed(setup) ?? (Object.values(inputs).some(isLarge) ? start : undefined);
  const started = startEarly?.(handover.ready);
  const ended = started?.catch(() => {});
  try {
    return await admitAndRun(dependencies, temporary, { ...request, inputs }, handover, () => started ?? start());
  } finally {
    handover.withdraw();
    await ended;
  }
}

async function admitAndRun(
  dependencies: Dependencies,
  temporary: Store,
  { task, options, onAnomaly, accept, inputs: given }: RunRequest,
  handover: Handover,
  runScript: () => Promise<StepResult>,
): Promise<RunOutcome> {
  const watch = accept ? await learningWatch(dependencies, task) : new Watch(task);
  const { inputs, anomalies, ...read } = await admitInputs(
    { ...dependencies, store: temporary },
    task.inputs,
    task.contracts,
    given,
    watch,
    handover,
  );
  requireInputs(task.inputs, Object.keys(inputs));
  const notes = [...read.notes, ...read.violations];
  const told = (log: string) => ({ notes, log, taskFormat: TASK_FORMAT, ...(anomalies.length > 0 && { anomalies }) });
  const refusal = (log: string): RunOutcome | undefined =>
    onAnomaly === 'refuse' && anomalies.length > 0
      ? { status: 'failed', refused: true, error: refusalOf(anomalies), ...told(log) }
      : undefined;
  const early = refusal('');
  if (early) return early;

  handover.release();
  const run = await runScript();
  const error = describeFailure(run, options, handover.bytes);
  const log = logOf(run);
  if (error) return { status: 'failed', error, ...told(log) };
  const { outputs = {} } = run;
  anomalies.push(...(await watch.outputs(dependencies.store, handover.measured, outputs)));
  return refusal(log) ?? { status: 'ok', outputs, ...told(log), ...(accept && { seen: watch.seen() }) };
}

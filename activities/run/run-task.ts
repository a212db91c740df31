import type { RunOutcome, RunRequest } from '../../common/contracts/task.js';
import { fileValueSchema } from '../../common/contracts/values.js';
import { AutoCoderError } from '../../common/errors.js';
import { refusalOf, Watch } from '../../lib/baseline/index.js';
import { describeFailure } from '../../lib/sandbox/index.js';
import { type Store, withTemporary } from '../../lib/store/index.js';
import type { Dependencies } from '../dependencies.js';
import { logOf, runSteps } from '../run-steps.js';
import { admitInputs, defaultsOf } from './inputs.js';
import { learningWatch } from './learning.js';

/** The copies that are made of its inputs serve this run alone. */
export function runTask(dependencies: Dependencies, request: RunRequest): Promise<RunOutcome> {
  return withTemporary(dependencies.store, (temporary) => admitAndRun(dependencies, temporary, request));
}

async function admitAndRun(
  dependencies: Dependencies,
  temporary: Store,
  { task, options, onAnomaly, accept, ...request }: RunRequest,
): Promise<RunOutcome> {
  dependencies.policy.checkOptions(options);
  const watch = accept ? await learningWatch(dependencies, task) : new Watch(task);
  const given = { ...defaultsOf(task.inputs), ...request.inputs };
  const { inputs, anomalies, ...read } = await admitInputs(
    { ...dependencies, store: temporary },
    task.inputs,
    task.contracts,
    given,
    watch,
  );
  const missing = Object.entries(task.inputs).filter(([name]) => !(name in inputs));
  if (missing.length > 0) {
    const names = missing.map(([name, { type }]) => `${name} (${type})`).join(', ');
    throw new AutoCoderError(
      'bad_input',
      `The task needs a value for: ${names}. On the command line, add --input NAME=VALUE.`,
    );
  }
  const notes = [...read.notes, ...read.violations];
  const told = (log: string) => ({ notes, log, ...(anomalies.length > 0 && { anomalies }) });
  const refusal = (log: string): RunOutcome | undefined =>
    onAnomaly === 'refuse' && anomalies.length > 0
      ? { status: 'failed', refused: true, error: refusalOf(anomalies), ...told(log) }
      : undefined;
  const early = refusal('');
  if (early) return early;

  const { run } = await runSteps(
    dependencies,
    {
      environment: task.environment,
      options,
      signature: task,
      files: { 'solution.py': task.source },
      preload: task.preload,
    },
    { run: { kind: 'script', inputs } },
  );
  const sizes = Object.values(inputs).map((value) => fileValueSchema.safeParse(value).data?.blob.size ?? 0);
  const error = describeFailure(
    run,
    options,
    sizes.reduce((sum, size) => sum + size, 0),
  );
  const log = logOf(run);
  if (error) return { status: 'failed', error, ...told(log) };
  const { outputs = {} } = run;
  anomalies.push(...(await watch.outputs(dependencies.store, inputs, outputs)));
  return refusal(log) ?? { status: 'ok', outputs, ...told(log), ...(accept && { seen: watch.seen() }) };
}

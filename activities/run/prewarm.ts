// A sandbox that starts before its run does. It imports the task's packages and waits: the script runs only once an
// activity has taken it over. It serves one run, like any other sandbox.
import { randomUUID } from 'node:crypto';
import { availableParallelism } from 'node:os';
import type { Inputs, StepResult } from '../../common/contracts/execution.js';
import { sandboxOptionsSchema } from '../../common/contracts/options.js';
import { hashOf } from '../../common/hash.js';
import { execute, selectSandbox } from '../../lib/sandbox/index.js';
import { checkGrants, loadTask } from '../../lib/saved-task/index.js';
import type { Dependencies } from '../dependencies.js';
import { timeSandbox } from '../metrics.js';
import { type Setup, setupOf } from '../run-steps.js';
import { cancellation } from '../runtime.js';

const PATIENCE_MS = 10_000;

type Run = (inputs: Promise<Inputs>) => Promise<StepResult>;
/** Each with the hash of its setup. */
const waiting = new Map<Run, string>();

/** Settles when the sandbox has ended. It rejects if no run came for it. */
export async function prewarm(dependencies: Dependencies, folder: string): Promise<void> {
  const saved = await loadTask(dependencies.store, folder);
  const options = sandboxOptionsSchema.parse(saved.options);
  checkGrants(folder, saved.needs, options);
  dependencies.policy.checkOptions(options);
  const sandbox = await selectSandbox(options.sandbox, dependencies.settings);
  if (!sandbox.liveFolders || waiting.size >= availableParallelism()) return;

  const setup = setupOf(saved.definition, options);
  const ending = new AbortController();
  let deliver: (inputs: Promise<Inputs>) => void = () => {};
  const lateInputs = new Promise<Inputs>((resolve, reject) => {
    deliver = resolve;
    ending.signal.addEventListener('abort', () => reject(ending.signal.reason));
  });
  lateInputs.catch(() => {});
  const results = execute(
    { ...dependencies, sandbox },
    { ...setup, steps: [{ kind: 'script', inputs: {}, lateInputs }] },
    { id: hashOf(randomUUID()), signal: ending.signal, abandoned: () => true, variables: {} },
  );
  const timer = setTimeout(() => waiting.delete(run) && ending.abort(), PATIENCE_MS);
  const run: Run = (inputs) => {
    const cancelled = cancellation();
    if (cancelled.aborted) ending.abort();
    cancelled.addEventListener('abort', () => ending.abort());
    deliver(inputs);
    return timeSandbox(sandbox.kind, async () => (await results)[0] as StepResult);
  };
  waiting.set(run, hashOf(setup));
  await results.finally(() => {
    waiting.delete(run);
    clearTimeout(timer);
  });
}

/** Hands the current activity a waiting sandbox with exactly this setup, if there is one. */
export function takePrewarmed(setup: Setup): Run | undefined {
  const key = waiting.size > 0 && hashOf(setup);
  const [run] = [...waiting].find(([, own]) => own === key) ?? [];
  if (run) waiting.delete(run);
  return run;
}

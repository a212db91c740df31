import { AutoCoderError } from '../../common/errors.js';
import { hashOf } from '../../common/hash.js';
import type { WorkflowRun } from '../temporal/workflow-run.js';
import { tell } from './output.js';

/** Runs `wait` with a signal that Ctrl-C aborts. A second Ctrl-C exits at once. */
export async function interruptible<T>(wait: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const onInterrupt = (): void => {
    if (controller.signal.aborted) process.exit(130);
    process.exitCode = 130;
    tell('\nStopping. Press Ctrl-C again to leave at once.');
    controller.abort();
  };
  process.on('SIGINT', onInterrupt);
  try {
    return await wait(controller.signal);
  } finally {
    process.off('SIGINT', onInterrupt);
  }
}

/** Waits for a run. Ctrl-C cancels it, unless another command on this machine waits for it too. */
export async function watch<T>(run: WorkflowRun<unknown>, result: () => Promise<T>): Promise<T> {
  const { lookUp, makeHome, register, registeredNames, unregister } = await import(
    '../../workers/embedded/registry.js'
  );
  const { settings } = run.context;
  const prefix = `watcher-${hashOf(run.runId).slice(0, 10)}-`;
  const own = prefix + process.pid;
  const leave = async (): Promise<never> => {
    await unregister(settings, own);
    const others = (await registeredNames(settings)).filter((name) => name.startsWith(prefix));
    if ((await Promise.all(others.map((name) => lookUp(settings, name)))).some(Boolean)) {
      tell(`Another command waits for ${run.id}, so it goes on.`);
      process.exit(130);
    }
    await run.cancel();
    throw new AutoCoderError('cancelled', 'The run was cancelled.');
  };
  return interruptible(async (signal) => {
    const interrupted = new Promise<never>((_, reject) =>
      signal.addEventListener('abort', () => leave().catch(reject)),
    );
    await makeHome(settings);
    await register(settings, own, {});
    return Promise.race([result(), interrupted]).finally(() => unregister(settings, own));
  });
}

// The link between plain functions and Temporal: cancellation, and which errors are tried again.

import { ApplicationFailure, Context } from '@temporalio/activity';
import type { SandboxOptions } from '../common/contracts/options.js';
import { FAILURE_PREFIX } from '../common/contracts/temporal.js';
import { explainDiskFault } from '../common/disk.js';
import { AutoCoderError, TransientError } from '../common/errors.js';
import { hashOf } from '../common/hash.js';
import type { Variables } from '../common/settings.js';
import { type Sandbox, selectSandbox, type Work } from '../lib/sandbox/index.js';
import type { Dependencies } from './dependencies.js';

type Implementation = (dependencies: Dependencies, input: never) => Promise<unknown>;
export type Bound<T extends Record<string, Implementation>> = {
  [K in keyof T]: (input: Parameters<T[K]>[1]) => ReturnType<T[K]>;
};

function asFailure(error: unknown): unknown {
  if (error instanceof AutoCoderError)
    return ApplicationFailure.nonRetryable(error.message, FAILURE_PREFIX + error.code);
  if (!(error instanceof TransientError)) return error;
  const nextRetryDelay = error.retryAfterSeconds ? Math.ceil(error.retryAfterSeconds * 1000) : undefined;
  return ApplicationFailure.create({ message: error.message, type: FAILURE_PREFIX + error.code, nextRetryDelay });
}

/** Turns functions of `(dependencies, input)` into activities. */
export function bind<T extends Record<string, Implementation>>(dependencies: Dependencies, functions: T): Bound<T> {
  const activity = (run: Implementation) => async (input: never) => {
    const context = Context.current();
    try {
      return await run(dependencies, input);
    } catch (error) {
      const { aborted, reason } = context.cancellationSignal;
      throw aborted ? reason : asFailure(explainDiskFault(error, dependencies.settings));
    }
  };
  return Object.fromEntries(Object.entries(functions).map(([name, run]) => [name, activity(run)])) as Bound<T>;
}

/** The same in every attempt of the current activity. */
export function activityId(): string {
  const { workflowExecution, activityId: id } = Context.current().info;
  return hashOf([workflowExecution?.runId, id]);
}

export function cancellation(): AbortSignal {
  return Context.current().cancellationSignal;
}

export function currentVariables(dependencies: Dependencies): Promise<Variables> {
  return dependencies.variablesFor(Context.current().info.workflowExecution?.workflowId ?? '', cancellation());
}

export interface SandboxContext {
  /** The first argument of `execute` and `prepareEnvironment`. */
  at: Dependencies & { sandbox: Sandbox };
  work: Work;
}

/** Where the current activity builds and runs. `part` tells several runs of one activity apart. */
export async function openSandbox(
  dependencies: Dependencies,
  options: SandboxOptions,
  part = '',
): Promise<SandboxContext> {
  dependencies.policy.checkOptions(options);
  const context = Context.current();
  const [sandbox, variables] = await Promise.all([
    selectSandbox(options.sandbox, dependencies.settings),
    options.secrets.length > 0 ? currentVariables(dependencies) : {},
  ]);
  const abandoned = (): boolean => {
    const details = context.cancellationDetails;
    return Boolean(details?.cancelRequested);
  };
  return {
    at: { ...dependencies, sandbox },
    work: { id: hashOf([activityId(), part]), signal: cancellation(), abandoned, variables },
  };
}

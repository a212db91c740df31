import type { RunOptions } from '../options.js';
import { failure, runChild } from './child.js';
import type { WorkflowTask } from './types.js';

async function load(folder: string, options: RunOptions, taskQueue: string | undefined): Promise<WorkflowTask> {
  const name = /([^/]*)\/*$/.exec(folder)?.[1] ?? '';
  const child = { type: 'loadTask', input: { folder, options }, name, summary: `Load ${folder}`, taskQueue };
  return (await runChild<WorkflowTask>(child)).result;
}

/** The task itself, or the one saved in a folder on AutoCoder's worker, with these options over its own. */
export async function taskOf(
  given: WorkflowTask | string | undefined,
  changed: RunOptions,
  taskQueue: string | undefined,
): Promise<WorkflowTask> {
  if (!given)
    throw failure('failed', 'There is no task to run. A generation that fails has none: check its `success`.');
  const task = typeof given === 'string' ? await load(given, changed, taskQueue) : given;
  const resources = { ...task.options?.resources, ...changed.resources };
  return { ...task, options: { ...task.options, ...changed, resources } };
}

import type { Step, StepResult } from '../common/contracts/execution.js';
import type { SandboxOptions } from '../common/contracts/options.js';
import type { TaskDefinition } from '../common/contracts/task.js';
import { execute } from '../lib/sandbox/index.js';
import type { Dependencies } from './dependencies.js';
import { timeSandbox } from './metrics.js';
import { openSandbox } from './runtime.js';

export type Setup = Omit<Parameters<typeof execute>[1], 'steps'>;
export type Steps = Record<string, Step | undefined>;
/** By the name of the step. */
export type Results = Record<string, StepResult | undefined>;
type ResultsOf<S> = { [K in keyof S]: S[K] extends Step ? StepResult : StepResult | undefined };

/** All that the sandbox of a task's run depends on, apart from the inputs. */
export function setupOf(
  { environment, preload, source, inputs, outputs }: TaskDefinition,
  options: SandboxOptions,
): Setup {
  return { environment, options, signature: { inputs, outputs }, files: { 'solution.py': source }, preload };
}

/** Runs named steps, in order, in one sandbox. `part` tells several runs of one activity apart. */
export async function runSteps<const S extends Steps>(
  dependencies: Dependencies,
  setup: Setup,
  named: S,
  part?: string,
): Promise<ResultsOf<S>> {
  const present = Object.entries(named).filter((entry): entry is [string, Step] => entry[1] !== undefined);
  const { at, work } = await openSandbox(dependencies, setup.options, part);
  const results = await timeSandbox(at.sandbox.kind, () =>
    execute(at, { ...setup, steps: present.map(([, step]) => step) }, work),
  );
  return Object.fromEntries(present.map(([name], index) => [name, results[index]])) as ResultsOf<S>;
}

export function logOf({ stdout, stderr }: StepResult): string {
  return [stdout, stderr].filter(Boolean).join('\n');
}

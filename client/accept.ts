// Widens a task's baseline with files that its user calls ordinary.
import type { Baseline } from '../common/contracts/baseline.js';
import { isContent } from '../common/contracts/scalars.js';
import type { RunOutcome, TaskDefinition } from '../common/contracts/task.js';
import { AutoCoderError } from '../common/errors.js';
import { widen } from '../lib/baseline/index.js';
import type { AnyValues } from './types.js';

/** A bare path stands for the task's only file or folder input. */
function inputsOf({ inputs }: TaskDefinition, given: AnyValues | string): AnyValues {
  if (typeof given !== 'string') return given;
  const [name, ...others] = Object.entries(inputs).flatMap(([input, field]) => (isContent(field) ? input : []));
  if (name && others.length === 0) return { [name]: given };
  const cure = name ? `Name its input, as in accept({ ${name}: '${given}' }).` : 'The task takes no file.';
  throw new AutoCoderError('bad_input', `No input can be chosen for ${given}. ${cure}`);
}

/** Runs the task on each, and gives what adds them all to a baseline. If one fails, none is accepted. */
export async function learnFrom(
  task: TaskDefinition,
  given: (AnyValues | string)[],
  run: (inputs: AnyValues, baseline?: Baseline) => Promise<RunOutcome & { status: 'ok' }>,
): Promise<(baseline?: Baseline) => Baseline | undefined> {
  const seen: Baseline[] = [];
  const widened = (baseline?: Baseline): Baseline | undefined =>
    seen.reduce((usual, own) => widen(usual, own, 'accepted'), baseline);
  for (const inputs of given) {
    const outcome = await run(inputsOf(task, inputs), widened(task.baseline));
    if (outcome.seen) seen.push(outcome.seen);
  }
  return widened;
}

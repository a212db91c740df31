// What every way of running a task does first. Users' workflows bundle this file, so it loads neither Node nor zod.
import type { TaskDefinition } from './contracts/task.js';
import type { Fields } from './contracts/values.js';
import { AutoCoderError } from './errors.js';

/** Without what only people read, which stays out of histories and of a batch's spec. */
export function forRunning(task: TaskDefinition): TaskDefinition {
  return { ...task, tests: '', userTests: undefined, evidence: [] };
}

/** Why the results of a loaded task may be wrong: it was edited after its checks, or failed them. */
export function editWarnings({ evidence }: Pick<TaskDefinition, 'evidence'>): string[] {
  return evidence.flatMap(({ check, detail }) => (check === 'edits' ? detail : []));
}

/** Refuses a run in which an input has no default and is not among the `given` names. */
export function requireInputs(fields: Fields, given: string[]): void {
  const missing = Object.entries(fields)
    .filter(([name, field]) => field.default === undefined && !given.includes(name))
    .map(([name, { type }]) => `${name} (${type})`);
  if (missing.length === 0) return;
  const cure = 'On the command line, add --input NAME=VALUE.';
  throw new AutoCoderError('bad_input', `The task needs a value for: ${missing.join(', ')}. ${cure}`);
}

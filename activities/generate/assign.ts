// In place of a plan, for a script that exists: the values to try it with. It calls no model.

import { isContent } from '../../common/contracts/scalars.js';
import type { Evidence } from '../../common/contracts/task.js';
import type { Json, Ref, Values } from '../../common/contracts/values.js';
import type { Dependencies } from '../dependencies.js';
import type { Assignment } from '../loop/assignment.js';
import { loadSpec } from '../loop/task-spec.js';
import { defaultsOf } from '../run/inputs.js';

/** Any text, date or file would be a wild guess, so the runs that need one are skipped instead. */
export const GUESSES: Record<string, Json> = { int: 1, bigint: '1', float: 1, bool: false, timedelta: 3600 };

export async function assign(
  { store }: Dependencies,
  { job }: { job: Ref },
): Promise<{ assignment: Assignment; evidence: Evidence[] }> {
  const { request, signature, samples, examples } = await loadSpec(store, job);
  const shown = Object.entries(request.options.privacy ? {} : (examples[0]?.inputs ?? {}));
  // An example's file stands in for the sample of a new task only: a saved one says that it lacks its sample.
  const usable = shown.filter(([name]) => !(request.saved && isContent(signature.inputs[name] ?? { type: 'file' })));
  const known: Values = { ...Object.fromEntries(usable), ...defaultsOf(signature.inputs), ...request.saved?.values };
  const trial: Values = {};
  const evidence: Evidence[] = [];
  for (const [name, { type }] of Object.entries(signature.inputs)) {
    const value = name in known ? known[name] : GUESSES[type];
    if (name in samples || value === undefined) continue;
    trial[name] = value;
    const detail = `${name} has no default, so the script was tried with ${value}. autocoder check --input ${name}=VALUE tries another.`;
    if (!(name in known)) evidence.push({ check: 'trial', status: 'warning', detail });
  }
  if (request.constraints.length > 0 && !request.saved) {
    const detail = 'The constraints are not checked on later files: only a model can turn them into column checks.';
    evidence.push({ check: 'constraints', status: 'warning', detail });
  }
  const plan = { description: '', approach: '', functions: [], assumptions: request.saved?.assumptions ?? [] };
  return { assignment: { job, plan, trial }, evidence };
}

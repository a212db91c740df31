// The script of a saved task gets its inputs as a run would, so that what it lacks here is never taken for a bug.
import type { DebugInput } from '../../common/contracts/debug.js';
import type { Request } from '../../common/contracts/request.js';
import { isContent } from '../../common/contracts/scalars.js';
import type { Signature, Values } from '../../common/contracts/values.js';
import type { Dependencies } from '../dependencies.js';
import { bullets, compose, section } from '../prompts/brief.js';
import { SCRIPT_CONTRACT } from '../prompts/fixture-guide.js';
import { admitInputs, defaultsOf } from '../run/inputs.js';

type Given = NonNullable<DebugInput['task']>;

export interface ReadyTask {
  prompt: string;
  signature: Signature;
  /** With tables in canonical form. */
  inputs: Values;
  /** The inputs that have no value, and those whose file is not the one that the tests were written with. */
  lacking: string[];
  otherSamples: string[];
}

export async function readyTask(dependencies: Dependencies, task: Given): Promise<ReadyTask> {
  const { prompt, inputs: fields, outputs, contracts, values, otherSamples } = task;
  const { inputs } = await admitInputs(dependencies, fields, contracts, { ...defaultsOf(fields), ...values });
  const lacking = Object.keys(fields).filter((name) => !(name in inputs));
  return { prompt, signature: { inputs: fields, outputs }, inputs, lacking, otherSamples };
}

/** What makes the loop build on the task's own lock. */
export function lockOf({ environment, edited }: Given): Request['saved'] {
  return { environment, edited, contracts: {}, values: {}, assumptions: [], tests: '', otherSamples: [] };
}

/** Why the script cannot be run, with the cure. */
export function lackingInputs(task: ReadyTask | undefined): string | undefined {
  if (!task || task.lacking.length === 0) return undefined;
  const flags = task.lacking.map((name) => {
    const field = task.signature.inputs[name];
    return `--input ${name}=${field && isContent(field) ? 'PATH' : 'VALUE'}`;
  });
  return `The task needs a value for ${task.lacking.join(' and ')}. Add ${flags.join(' ')}.`;
}

export function taskBrief({ prompt, signature }: ReadyTask): string {
  const list = (fields: Signature['inputs']): string =>
    bullets(Object.entries(fields).map(([name, { type }]) => `${name} (${type})`));
  return compose(
    section('The job that the script was written for', prompt),
    section('Inputs', list(signature.inputs)),
    section('Outputs', list(signature.outputs)),
    section('Script contract', SCRIPT_CONTRACT),
  );
}

// A saved task holds no sample. What needs one that was not given is left out, and the evidence says so.
import type { Step, StepResult } from '../../../common/contracts/execution.js';
import { isContent } from '../../../common/contracts/scalars.js';
import type { Evidence } from '../../../common/contracts/task.js';
import { count } from '../../../common/text.js';
import type { Results, Steps } from '../../run-steps.js';
import type { TaskSpec } from '../task-spec.js';
import type { Findings } from './findings.js';

/** How the harness words the skip of such a test. */
const FOR_WANT = 'for want of a sample';

/** The inputs that have no value among `given`, and no default. */
function lackingIn({ signature }: TaskSpec, given: object): string[] {
  return Object.entries(signature.inputs).flatMap(([name, field]) =>
    name in given || field.default !== undefined ? [] : [name],
  );
}

/** The steps without the runs that lack an input, and with tests that skip themselves when they need one. */
export function runnable(spec: TaskSpec, steps: Steps): Steps {
  const adapt = (step: Step | undefined): Step | undefined => {
    if (step?.kind === 'script') return lackingIn(spec, step.inputs).length > 0 ? undefined : step;
    if (step?.kind !== 'pytest') return step;
    const lacking = [...lackingIn(spec, step.inputs), ...(spec.request.saved?.otherSamples ?? [])];
    return lacking.length > 0 ? { ...step, lacking } : step;
  };
  return Object.fromEntries(Object.entries(steps).map(([name, step]) => [name, adapt(step)]));
}

function skippedTests(result: StepResult | undefined): string[] {
  return (result?.tests?.cases ?? []).flatMap(({ id, outcome, message }) =>
    outcome === 'skipped' && message?.includes(FOR_WANT) ? [id.replace(/^.*?::/, '')] : [],
  );
}

/** Such tests neither pass nor fail. */
export function allSkippedForWant(result: StepResult): boolean {
  return skippedTests(result).length > 0 && skippedTests(result).length === result.tests?.cases.length;
}

/** `given` holds the inputs of the real run. */
export function judgeSkipped(spec: TaskSpec, given: object, results: Results): Findings {
  const lacking = lackingIn(spec, given);
  const flags = lacking.map((name) => {
    const field = spec.signature.inputs[name];
    return field && isContent(field) ? `--sample ${name}=PATH` : `--input ${name}=VALUE`;
  });
  const tests = [...skippedTests(results.tests), ...skippedTests(results.userTests)];
  const named = tests.length > 0 && `${count(tests.length, 'test')} (${tests.slice(0, 10).join(', ')})`;
  const examples = spec.examples.flatMap((_, index) => (results[`example ${index}`] ? [] : [`example ${index + 1}`]));
  const runs = 'the run on real data, the run on a changed copy';
  const detail =
    lacking.length > 0
      ? `Skipped for want of a sample: ${[runs, named, ...examples].filter(Boolean).join(', ')}. Run autocoder check with ${flags.join(' ')}.`
      : named &&
        `Skipped ${named} that may expect the values of the task's first sample of ${spec.request.saved?.otherSamples.join(', ')}, which is another file. Check with that one to run them.`;
  const evidence: Evidence[] = detail ? [{ check: 'skipped', status: 'warning', detail }] : [];
  return { evidence };
}

// From what the sandbox reports to what passed and what failed.
import type { Failure } from '../../../common/contracts/check.js';
import type { StepResult, TestCase } from '../../../common/contracts/execution.js';
import type { SandboxOptions } from '../../../common/contracts/options.js';
import { clip, count } from '../../../common/text.js';
import { compareOutputs } from '../../../lib/compare/index.js';
import { describeFailure } from '../../../lib/sandbox/index.js';
import type { Store } from '../../../lib/store/index.js';
import type { TaskSpec } from '../task-spec.js';
import { type Findings, failed, merge, succeeded, warned } from './findings.js';
import { allSkippedForWant } from './skipped.js';

/** Failures past this many keep their message but lose their traceback, which keeps reports small. */
const TRACES_KEPT = 5;

/** Why a step does not count, if it does not. */
export function failureOf(result: StepResult, options: SandboxOptions): Pick<Failure, 'message' | 'trace'> | undefined {
  const message = describeFailure(result, options);
  return message === undefined
    ? undefined
    : { message: clip(message, 4000), trace: result.crash && clip(result.crash.trace, 6000) };
}

export function judgeImports(result: StepResult, options: SandboxOptions): Findings | undefined {
  const failure = failureOf(result, options);
  return failure && failed({ kind: 'import', id: 'imports', ...failure });
}

export function judgeRun(result: StepResult, spec: TaskSpec): Findings {
  const failure = failureOf(result, spec.request.options);
  if (failure) return failed({ kind: 'run', id: 'run', ...failure });
  const outputs = Object.keys(spec.signature.outputs).length;
  const where = Object.keys(spec.samples).length > 0 ? ' on the samples' : '';
  const ran = succeeded(
    { kind: 'run', id: 'run' },
    `The script ran${where}${outputs > 0 ? ` and wrote ${count(outputs, 'output')} of the declared type` : ''}.`,
  );
  if (outputs > 0 || !result.stdout.trim()) return ran;
  const detail =
    'The script only prints, because no output was declared: a run returns nothing, and a batch collects nothing. Declare one with --output NAME:TYPE.';
  return merge(ran, warned('outputs', detail));
}

export function judgeTests(result: StepResult, kind: 'test' | 'user_test', options: SandboxOptions): Findings {
  const [check, whose] = kind === 'test' ? ['tests', 'generated'] : ['user tests', 'supplied'];
  const { cases = [], collectionError } = result.tests ?? {};
  if (collectionError) {
    const message = `The ${whose} tests could not be loaded.\n${clip(collectionError, 4000)}`;
    return failed({ kind: kind === 'test' ? 'collection' : kind, id: check, message });
  }
  const having = (...outcomes: TestCase['outcome'][]): TestCase[] =>
    cases.filter(({ outcome }) => outcomes.includes(outcome));
  const [good, bad, skipped] = [having('passed'), having('failed', 'error'), having('skipped')];
  const passing = good.map(({ id }) => ({ kind, id }));
  if (bad.length === 0 && (result.limit || (result.exitCode !== 0 && cases.length > 0) || !result.tests)) {
    const message = `The ${whose} tests did not run to their end. ${failureOf(result, options)?.message ?? ''}`;
    return merge({ passing }, failed({ kind: kind === 'test' ? 'collection' : kind, id: check, message }));
  }
  if (allSkippedForWant(result)) return {};
  if (good.length + bad.length === 0) {
    const message =
      skipped.length > 0
        ? `All of the ${whose} tests were skipped, which is no pass.`
        : `pytest found no ${whose} tests.`;
    return failed({ kind: kind === 'test' ? 'suite' : kind, id: check, message });
  }

  const failures = bad.map(({ id, message = '', trace }, index): Failure => {
    return {
      kind,
      id,
      message: clip(message, index < TRACES_KEPT ? 2000 : 200),
      trace: index < TRACES_KEPT && trace ? clip(trace, 6000) : undefined,
    };
  });
  const detail =
    `${good.length} of ${count(good.length + bad.length, `${whose} test`)} passed` +
    `${skipped.length > 0 ? `, and ${skipped.length} skipped` : ''}.`;
  return { failures, passing, evidence: [{ check, status: bad.length > 0 ? 'failed' : 'passed', detail }] };
}

export async function judgeExample(store: Store, spec: TaskSpec, index: number, result: StepResult): Promise<Findings> {
  const { outputs = {}, tolerance, ignoreRowOrder } = spec.examples[index] ?? {};
  const probe = { kind: 'example' as const, id: `example ${index + 1}` };
  const failure = failureOf(result, spec.request.options);
  if (failure) return failed({ ...probe, ...failure });
  const differences = await compareOutputs(store, spec.signature.outputs, outputs, result.outputs ?? {}, {
    tolerance,
    ignoreRowOrder,
  });
  if (differences.length > 0) return failed({ ...probe, message: differences.join('\n') });
  return succeeded(probe, `The outputs match example ${index + 1}.`);
}

/** The test results as a person reads them. */
export function testLog(result: StepResult | undefined): string {
  return (result?.tests?.cases ?? []).map(({ id, outcome }) => `${outcome.toUpperCase()} ${id}`).join('\n');
}

// A check: static analysis, then one sandbox for the real run, the tests and the user's own examples.
import type { CheckReport } from '../../../common/contracts/check.js';
import type { Environment, Step, StepResult } from '../../../common/contracts/execution.js';
import type { Values } from '../../../common/contracts/values.js';
import { clip } from '../../../common/text.js';
import { analyzeSolution } from '../../../lib/analysis/index.js';
import type { Dependencies } from '../../dependencies.js';
import { logOf, type Results, type Setup, type Steps } from '../../run-steps.js';
import type { Assignment } from '../assignment.js';
import { preloadOf } from '../packages.js';
import { loadSpec, sampleValues, type TaskSpec } from '../task-spec.js';
import { type Findings, merge, warned } from './findings.js';
import { judgePasted, probeSteps } from './pasted.js';
import { withhold } from './privacy.js';
import { type Checked, remembered } from './remember.js';
import { failureOf, judgeExample, judgeImports, judgeRun, judgeTests, testLog } from './results.js';
import { traceStep } from './sample/rows.js';
import { judgeSample } from './sample/sample.js';
import { judgeSkipped, runnable } from './skipped.js';
import { critique, inspectSuite } from './static.js';
import { judgeStrength, strengthStep } from './strength.js';
import { runReadingTestFiles } from './test-files.js';

/** For all the runs that only follow a pass: the planted faults, the traced run and the changed sample. */
const FOLLOW_UP_SECONDS = 150;

export interface Subject {
  assignment: Assignment;
  source: string;
  /** The generated suite. Absent when tests are skipped. */
  tests?: string;
  environment: Environment;
}

function pytest(spec: TaskSpec, file: string, inputs: Values): Step {
  const { timeout } = spec.request.options;
  return { kind: 'pytest', paths: [file], inputs, testTimeout: timeout, timeout: 3 * timeout };
}

/** The steps that touch the user's real data. */
function realSteps(spec: TaskSpec, inputs: Values): Steps {
  const { tests } = spec.request;
  const examples = spec.examples.map((example, index) => [
    `example ${index}`,
    { kind: 'script', inputs: { ...inputs, ...example.inputs } },
  ]);
  return {
    run: { kind: 'script', inputs },
    userTests: tests ? { ...pytest(spec, 'test_user.py', inputs), files: { 'test_user.py': tests } } : undefined,
    ...Object.fromEntries(examples),
  };
}

async function judgeReal({ store }: Dependencies, spec: TaskSpec, results: Results): Promise<Findings> {
  const { options } = spec.request;
  const judge = async (
    name: string,
    how: (result: StepResult) => Findings | Promise<Findings>,
  ): Promise<Findings | undefined> => {
    const result = results[name];
    return result && (options.privacy ? withhold(spec, await how(result), result) : how(result));
  };
  const parts = await Promise.all([
    judge('run', (result) => judgeRun(result, spec)),
    judge('userTests', (result) => judgeTests(result, 'user_test', options)),
    ...spec.examples.map((_, index) => judge(`example ${index}`, (result) => judgeExample(store, spec, index, result))),
  ]);
  return merge(...parts);
}

/** The user's tests, when they are all that vouches for the user's script. */
function ownSuite({ request }: TaskSpec, tests: string | undefined): string | undefined {
  return tests === undefined && request.code !== undefined ? request.tests : undefined;
}

/** Tests that came with the code may only say what it does. */
function notBlind({ request }: TaskSpec, tests: string | undefined): Findings | undefined {
  if (request.code === undefined || !request.tests || (request.saved && tests !== undefined)) return undefined;
  return warned('blindness', 'The supplied tests were not blind: whoever wrote them could see the code.');
}

async function runAll(
  dependencies: Dependencies,
  spec: TaskSpec,
  { assignment, source, tests, environment }: Subject,
): Promise<Results> {
  const { settings } = dependencies;
  const { options } = spec.request;
  const { parts } = await analyzeSolution(settings, source);
  const setup: Setup = {
    environment,
    options,
    signature: spec.signature,
    files: { 'solution.py': source, ...(tests !== undefined && { 'test_solution.py': tests }) },
    preload: await preloadOf(settings, source),
    optionalSeconds: FOLLOW_UP_SECONDS,
  };
  const real = { ...assignment.trial, ...sampleValues(spec, ({ canonical }) => canonical) };
  const visible = { ...assignment.trial, ...sampleValues(spec, ({ standIn, canonical }) => standIn ?? canonical) };
  const steps = {
    imports: {
      kind: 'import',
      module: 'solution_imports',
      files: { 'solution_imports.py': parts.imports },
    } satisfies Step,
    tests: tests === undefined ? undefined : pytest(spec, 'test_solution.py', visible),
    strength: tests === undefined ? undefined : await strengthStep(settings, source, tests, visible),
  };
  const own = ownSuite(spec, tests);
  const onReal = realSteps(spec, real);
  if (own) {
    const step = await strengthStep(settings, source, own, real);
    onReal.ownStrength = { ...step, files: { ...step.files, 'test_solution.py': own } };
  }
  const trace = traceStep(spec, source, real);
  const probes = probeSteps(spec, visible);
  // What follows a pass comes last, and the most telling first, since it shares its time.
  const run = (named: Steps, part?: string): Promise<Results> => {
    const ordered = Object.entries(named).sort(([, a], [, b]) => Number(!!a?.onlyIfPassed) - Number(!!b?.onlyIfPassed));
    return runReadingTestFiles(dependencies, spec, setup, runnable(spec, Object.fromEntries(ordered)), part);
  };
  if (!options.privacy) return run({ ...onReal, ...steps, trace, ...probes });

  // Private data gets a sandbox of its own, so that nothing whose output the model sees can read it.
  const hidden = await run({ ...onReal, trace }, 'private');
  const standIn: Step | undefined =
    hidden.run && failureOf(hidden.run, options) ? { kind: 'script', inputs: visible } : undefined;
  return { ...hidden, ...(await run({ standIn, ...steps, ...probes })) };
}

/** With privacy, a failure that made-up data also causes can be shown in full. */
function reproduction(spec: TaskSpec, standIn: StepResult | undefined): Findings | undefined {
  const failure = standIn && failureOf(standIn, spec.request.options);
  return failure && { failures: [{ kind: 'run', id: 'run on made-up data', ...failure }] };
}

export async function check(dependencies: Dependencies, subject: Subject): Promise<CheckReport> {
  const { assignment, ...content } = subject;
  const spec = await loadSpec(dependencies.store, assignment.job);
  return remembered(dependencies, spec, { ...content, trial: assignment.trial }, () =>
    examine(dependencies, spec, subject),
  );
}

async function examine(dependencies: Dependencies, spec: TaskSpec, subject: Subject): Promise<Checked> {
  const { source, tests, environment } = subject;
  const { options } = spec.request;
  const [critic, suite] = await Promise.all([
    critique(dependencies, { 'solution.py': source }, environment, options),
    tests === undefined ? undefined : inspectSuite(dependencies, tests),
  ]);
  const before = merge(critic, suite);
  if (before.failures.length > 0) {
    const output = before.failures.map(({ message }) => message).join('\n');
    return { report: { ...before, output, exitCode: 1 }, repeatable: false };
  }

  const results = await runAll(dependencies, spec, subject);
  const { run, imports } = results;
  const badImport = imports && judgeImports(imports, options);
  const tested = results.tests && judgeTests(results.tests, 'test', options);
  const main =
    badImport ?? merge(tested, await judgeReal(dependencies, spec, results), reproduction(spec, results.standIn));

  const passed = main.failures?.length === 0;
  const own = ownSuite(spec, tests);
  const vouching = own ? await inspectSuite(dependencies, own) : suite;
  const strength =
    passed && vouching
      ? await judgeStrength(dependencies.settings, source, vouching.asserts, results.strength ?? results.ownStrength)
      : undefined;
  const skipped = judgeSkipped(spec, { ...subject.assignment.trial, ...spec.samples }, results);
  const honesty = passed ? await judgePasted(dependencies, spec, source, run?.outputs ?? {}, results) : undefined;
  const outputs = run && !failureOf(run, options) ? run.outputs : undefined;
  const clean = passed && !honesty?.failures?.length;
  const sample = clean ? await judgeSample(dependencies, spec, source, outputs, results.trace) : undefined;
  const found = merge(before, main, sample, honesty, strength, notBlind(spec, tests), skipped);
  const failedStep = [imports, run, results.tests, results.userTests].find((result) => result?.exitCode);
  const log = [testLog(results.tests), testLog(results.userTests), run && logOf(run)].filter(Boolean).join('\n');
  const report = {
    ...found,
    weakTests: strength?.weak,
    faultsUntried: strength?.untried,
    doubts: sample?.doubts,
    outputs,
    output: clip(log, 16_000),
    exitCode: found.failures.length > 0 ? (failedStep?.exitCode ?? 1) : 0,
  };
  return { report, repeatable: Boolean(critic.passing?.length) && !cutShort(results, passed) && !strength?.untried };
}

/** Whether a limit ended or left out something that counts. */
function cutShort(results: Results, passed: boolean): boolean {
  const timedOut = ({ tests }: StepResult): boolean =>
    tests?.cases.some(({ message = '' }) => message.includes('did not finish in')) ?? false;
  return Object.values(results).some(
    (result) => result && ((passed && result.skipped) || result.limit || timedOut(result)),
  );
}

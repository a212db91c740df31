// The check of a user's script: one sandbox for its run, their tests and ours.
import type { DebugReport } from '../../common/contracts/debug.js';
import type { StepResult } from '../../common/contracts/execution.js';
import { applyEdit, encodeText } from '../../common/source-file.js';
import { clip } from '../../common/text.js';
import type { Dependencies } from '../dependencies.js';
import type { Subject } from '../loop/check/check.js';
import { type Findings, failed, merge, succeeded, warned } from '../loop/check/findings.js';
import { withhold } from '../loop/check/privacy.js';
import { failureOf, judgeTests, testLog } from '../loop/check/results.js';
import { logOf, runSteps } from '../run-steps.js';
import { obstacleIn } from './obstacles.js';
import { type DebugSpec, loadDebugSpec, readPython, runStep, setupOf, suiteStep, userTestsStep } from './project.js';
import { refusalOf } from './refusal.js';
import { lackingInputs } from './saved-task.js';

/** The innermost line of the script in each traceback. */
function linesIn(script: string, { failures = [] }: Findings): number[] {
  return failures.flatMap(({ message, trace }) => {
    const frames = [...`${message}\n${trace}`.matchAll(/File "([^"\n]+)", line (\d+)/g)];
    const line = frames.findLast(([, file]) => file === script)?.[2];
    return line ? [Number(line)] : [];
  });
}

function judgeRun(spec: DebugSpec, run: StepResult | undefined, obstacle: string | undefined): Findings {
  if (obstacle || !run) return warned('run', `The script could not be run to its end. ${obstacle}`);
  const failure = failureOf(run, spec.request.options);
  const probe = { kind: 'run' as const, id: 'run' };
  return failure ? failed({ ...probe, ...failure }) : succeeded(probe, 'The script ran to its end.');
}

function refused(refusal: string): DebugReport {
  return { ...merge(failed({ kind: 'static', id: 'fix', message: refusal })), output: refusal, exitCode: 1, refusal };
}

const unloaded = ({ failures = [] }: Findings): boolean => failures.some(({ kind }) => kind === 'collection');

/** `before` is the check of the original, when `source` is meant to fix it. */
export async function checkDebug(
  dependencies: Dependencies,
  { assignment, source, tests, environment, before }: Subject & { before?: DebugReport },
): Promise<DebugReport> {
  const { store } = dependencies;
  const spec = await loadDebugSpec(store, assignment.job);
  const { project } = spec;
  const { options } = spec.request;
  const original = await readPython(store, project.files, project.script);
  const exact = applyEdit(original, source);
  // What runs here is, byte for byte, what would be written to the user's file.
  const bytes = await encodeText(exact, original.encoding);
  if (!bytes) return refused(`The change has characters that ${original.encoding} lacks. Write them as \\u escapes.`);

  const lacking = lackingInputs(project.task);
  const results = await runSteps(dependencies, setupOf(spec, environment, await store.put(bytes)), {
    run: before?.obstacle || lacking ? undefined : runStep(project),
    userTests: userTestsStep(spec),
    tests: tests === undefined ? undefined : suiteStep(spec, tests),
  });
  const { run, userTests } = results;
  const ranBefore = before?.passing.some(({ kind }) => kind === 'run');
  const obstacle = lacking ?? before?.obstacle ?? (run && !ranBefore ? obstacleIn(spec, source, run) : undefined);
  const ofRun = judgeRun(spec, run, obstacle);
  const ofUser = userTests && judgeTests(userTests, 'user_test', options);
  let ofOurs = results.tests && judgeTests(results.tests, 'test', options);
  // Tests that loaded neither before nor after a fix that passes all else are at fault themselves.
  if (ofOurs && unloaded(ofOurs) && before && unloaded(before) && merge(ofRun, ofUser).failures.length === 0)
    ofOurs = warned('tests', 'The generated tests could not be loaded, so they show nothing.');

  const guard = (findings: Findings | undefined, result: StepResult | undefined): Findings | undefined =>
    findings && result && options.privacy ? withhold(spec, findings, result) : findings;
  const findings = merge(guard(ofRun, run), guard(ofUser, userTests), guard(ofOurs, results.tests));
  const report: DebugReport = {
    ...findings,
    failedLines: linesIn(project.script, merge(ofRun, ofUser, ofOurs)),
    obstacle,
    output: clip([testLog(userTests), testLog(results.tests), run && logOf(run)].filter(Boolean).join('\n'), 16_000),
    exitCode: Number(findings.failures.length > 0),
  };
  if (!before || report.failures.length > 0 || exact === original.exact) return report;
  const refusal = await refusalOf(
    dependencies,
    project,
    { source: original.text, report: before },
    { source, tests, report },
  );
  return refusal ? refused(refusal) : report;
}

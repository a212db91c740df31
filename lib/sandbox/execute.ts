import type { StepResult } from '../../common/contracts/execution.js';
import { AutoCoderError } from '../../common/errors.js';
import { readText } from '../store/index.js';
import { checkLock } from './environment/package-policy.js';
import { isSystemPackageName } from './environment/requirements.js';
import type { Execution, Services } from './execution.js';
import { type HarnessSpec, runHarness } from './run-harness.js';
import type { RunOutcome, Work } from './sandbox.js';
import { isRelativePath } from './values/relative-path.js';

/** Runs the steps one after another in one sandbox. Each gets a result, whatever the others do. */
export async function execute(services: Services, execution: Execution, work: Work): Promise<StepResult[]> {
  if (execution.steps.length === 0) return [];
  checkPaths(execution);
  return runSteps(services, { ...execution, image: await imageFor(services, execution, work), passed: true }, work);
}

function checkPaths({ files, folder, cwd, steps }: Execution): void {
  if (cwd && !isRelativePath(cwd))
    throw new AutoCoderError('bad_input', `"${cwd}" is not a folder inside the task's folder.`);
  const shared = Object.keys({ ...folder, ...files });
  const own = steps.flatMap((step) => (step.files ? [[...shared, ...Object.keys(step.files)]] : []));
  const scripts = steps.flatMap((step) => (step.kind === 'script' ? (step.script ?? []) : []));
  for (const paths of [shared, ...own]) {
    const folders = new Set([...paths, `${cwd ?? ''}/`].flatMap(foldersAbove));
    const wrong = [...paths, ...scripts].find((path) => !isRelativePath(path) || folders.has(path));
    if (wrong !== undefined)
      throw new AutoCoderError('bad_input', `"${wrong}" cannot be the path of a file in the task's folder.`);
  }
}

function foldersAbove(path: string): string[] {
  return [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index));
}

/** The environment may come from a saved task or another worker, so it is checked, and built if it is not here. */
async function imageFor(
  { store, sandbox, settings }: Services,
  { environment, options }: Execution,
  work: Work,
): Promise<string> {
  const { systemPackages, pythonVersion } = environment;
  const wrong = systemPackages.find((name) => !isSystemPackageName(name));
  if (wrong !== undefined) throw new AutoCoderError('bad_input', `"${wrong}" is not the name of a system package.`);
  const lock = await readText(store, environment.lock);
  const built =
    (await checkLock(settings, { lock, pythonVersion, options }, work.signal)) ??
    (await sandbox.build({ lock, systemPackages, pythonVersion, options }, work));
  if (built.status === 'ready') return built.image;
  throw new AutoCoderError('setup', `The task's environment could not be built. ${built.message}`);
}

/** If the whole sandbox ends early, as a container does when out of memory, the other steps get a new one. */
async function runSteps(services: Services, spec: HarnessSpec, work: Work): Promise<StepResult[]> {
  const { outcome, results } = await runHarness(services, spec, work);
  if (results?.length === spec.steps.length) return results;
  const again = (part: string, change: Partial<HarnessSpec>): Promise<StepResult[]> =>
    runSteps(services, { ...spec, ...change }, { ...work, id: `${work.id}-${part}` });

  let done: StepResult[];
  if (results) {
    done = [...results, lost(outcome)];
  } else if (outcome.exitCode !== 0 && !outcome.limit) {
    if (spec.preload.length > 0) return again('plain', { preload: [] });
    throw new AutoCoderError(
      'setup',
      `The sandbox could not start Python (exit code ${outcome.exitCode}).\n${outcome.log}`,
    );
  } else if (spec.steps.length === 1) {
    done = [lost(outcome)];
  } else {
    // With no report, only halving finds the step at fault.
    done = await again('half', { steps: spec.steps.slice(0, spec.steps.length >> 1) });
  }
  if (done.length === spec.steps.length) return done;
  const optional = (index: number): boolean => spec.steps[index]?.onlyIfPassed === true;
  const spent = done.reduce((sum, result, index) => sum + (optional(index) ? result.seconds : 0), 0);
  const rest = await again(`from${done.length}`, {
    steps: spec.steps.slice(done.length),
    passed: spec.passed && done.every((result, index) => optional(index) || result.exitCode === 0),
    optionalSeconds: spec.optionalSeconds === undefined ? undefined : spec.optionalSeconds - spent,
  });
  return [...done, ...rest];
}

/** The backend's log is left out: the harness has not redacted it. */
function lost({ exitCode, limit }: RunOutcome): StepResult {
  const stderr = 'The sandbox ended before it could report on this step.';
  return { exitCode: exitCode || 1, ...(limit && { limit }), stdout: '', stderr, seconds: 0 };
}

// Finds a test that fails before the fix and passes after it, by running it on both.
import type { DebugReport } from '../../common/contracts/debug.js';
import type { Environment } from '../../common/contracts/execution.js';
import type { Evidence } from '../../common/contracts/task.js';
import type { Ref } from '../../common/contracts/values.js';
import { applyEdit, encodeText } from '../../common/source-file.js';
import { replaceTest } from '../../lib/analysis/index.js';
import type { Dependencies } from '../dependencies.js';
import { judgeTests } from '../loop/check/results.js';
import { runSteps } from '../run-steps.js';
import { type DebugSpec, loadDebugSpec, readPython, relative, setupOf, suiteStep } from './project.js';
import { commandOf, exceptionIn } from './prompts.js';
import { template } from './templates.js';

export interface Fix {
  job: Ref;
  source: string;
  environment: Environment;
  before: DebugReport;
  after: DebugReport;
  /** The model's tests, if it wrote any. */
  tests?: string;
}

export interface Regression {
  test?: string;
  evidence: Evidence[];
}

const evidence = (status: Evidence['status'], detail: string): Evidence => ({ check: 'regression', status, detail });

/** A test that repeats the run that failed. */
async function rerunTest({ settings }: Dependencies, { project, request }: DebugSpec, fix: Fix): Promise<string> {
  if (project.task) return template('task_regression', {});
  const source = template('regression', {
    command: commandOf(project),
    cwd: relative(project.home, project.cwd),
    stdin: project.stdin ? relative(project.home, project.stdin) : '',
    timeout: String(request.options.timeout),
    error: exceptionIn(fix.before.failures.map(({ message, withheld }) => withheld ?? message)[0]) ?? 'Traceback',
  }).replace('open(HERE / "",', 'open(os.devnull,');
  const unwanted = fix.after.obstacle ? 'test_script_runs_to_its_end' : 'test_error_is_gone';
  const edit = await replaceTest(settings, source, unwanted, null);
  return 'source' in edit ? `${edit.source.trimEnd()}\n` : source;
}

export async function proveFix(dependencies: Dependencies, fix: Fix): Promise<Regression> {
  const { store } = dependencies;
  const spec = await loadDebugSpec(store, fix.job);
  const { files, script, tests: own } = spec.project;
  const mended = fix.before.failures.find(({ kind }) => kind === 'user_test');
  if (mended) {
    const path = own.find((name) => mended.id.includes(name)) ?? own[0] ?? '';
    const detail = `Your own ${path} fails before the fix and passes after it, so it is the regression test.`;
    return { test: (await readPython(store, files, path)).text, evidence: [evidence('passed', detail)] };
  }

  const original = await readPython(store, files, script);
  const fixed = await store.put((await encodeText(applyEdit(original, fix.source), original.encoding)) as Buffer);
  let runs = 0;
  const passes = async (test: string, content: Ref): Promise<boolean> => {
    const steps = { tests: suiteStep(spec, test) };
    const { tests } = await runSteps(dependencies, setupOf(spec, fix.environment, content), steps, String(runs++));
    return !judgeTests(tests, 'test', spec.request.options).failures?.length;
  };
  const notes: Evidence[] = [];
  for (const test of [...(fix.tests ? [fix.tests] : []), await rerunTest(dependencies, spec, fix)]) {
    if (!(await passes(test, fixed))) {
      if (test === fix.tests) notes.push(evidence('warning', "The model's tests fail on the fix, and were left out."));
    } else if (!(await passes(test, files[script] as Ref))) {
      const scope = test === fix.tests ? '' : ' It repeats the run, and does not check the results.';
      const detail = `The regression test fails before the fix and passes after it.${scope}`;
      return { test, evidence: [...notes, evidence('passed', detail)] };
    }
  }
  return { evidence: [...notes, evidence('warning', 'No test was found that fails before the fix and passes after.')] };
}

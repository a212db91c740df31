// What can be told before anything runs.
import type { Failure } from '../../../common/contracts/check.js';
import type { Environment } from '../../../common/contracts/execution.js';
import type { SandboxOptions } from '../../../common/contracts/options.js';
import { analyzeSolution, analyzeTests, criticize } from '../../../lib/analysis/index.js';
import { localEnvironment } from '../../../lib/sandbox/index.js';
import { readText } from '../../../lib/store/index.js';
import type { Dependencies } from '../../dependencies.js';
import { cancellation } from '../../runtime.js';
import { type Findings, failed, merge, succeeded, warned } from './findings.js';

/** Pyright's view of solution.py, against the task's own packages. */
export async function critique(
  { settings, store }: Dependencies,
  files: Record<string, string>,
  environment: Environment,
  options: SandboxOptions,
): Promise<Findings> {
  const { pythonVersion } = environment;
  const { faults } = await analyzeSolution(settings, files['solution.py'] ?? '');
  const breaches = faults.map((message) => failed({ kind: 'static', id: 'contract', message }));
  const local = await localEnvironment(
    settings,
    await readText(store, environment.lock),
    pythonVersion,
    options,
    cancellation(),
  );
  const found =
    local.status === 'ready'
      ? await criticize(
          settings,
          { files, file: 'solution.py', sitePackages: local.sitePackages, pythonVersion },
          cancellation(),
        )
      : { errors: [], advice: [], unavailable: local.message };
  if (found.unavailable)
    return merge(...breaches, warned('static analysis', `Pyright could not check the code: ${found.unavailable}`));

  const errors = found.errors.map(
    ({ kind, message }): Failure => ({ kind: kind === 'import' ? 'import' : 'static', id: 'static analysis', message }),
  );
  const clean = succeeded({ kind: 'static', id: 'static analysis' }, 'Pyright found no definite error.');
  return merge(...breaches, ...(errors.length > 0 ? errors.map(failed) : [clean]), { advice: found.advice });
}

/** Whether the generated suite has tests at all, and whether any of them asserts something. */
export async function inspectSuite(
  { settings }: Dependencies,
  tests: string,
): Promise<Findings & { asserts: boolean }> {
  const { syntaxError, tests: found } = await analyzeTests(settings, tests);
  const message = syntaxError
    ? `The test file does not parse: ${syntaxError}`
    : found.length === 0 && 'The test file has no test functions.';
  return {
    ...(message && failed({ kind: 'suite', id: 'tests', message })),
    asserts: found.some(({ asserts }) => asserts),
  };
}

// Further inputs for a job without declared outputs, whose product is its functions.
import { z } from 'zod';
import type { Step } from '../../../common/contracts/execution.js';
import type { Json, Signature } from '../../../common/contracts/values.js';
import { shorten } from '../../../lib/compare/index.js';
import type { Dependencies } from '../../dependencies.js';
import { pythonFile, pythonModules } from '../../loop/check/python-files.js';
import { preloadOf } from '../../loop/packages.js';
import type { TaskSpec } from '../../loop/task-spec.js';
import { runSteps } from '../../run-steps.js';
import { type Draft, runDrafts, type Trials } from './trial.js';

const SECONDS_EACH = 20;
const SIGNATURE: Signature = { inputs: {}, outputs: { found: { type: 'json' } } };
const callsSchema = z.array(z.object({ name: z.string(), arguments: z.string(), label: z.string() })).catch([]);

/** The first draft must be one that passes `tests`. */
export async function functionTrials(
  dependencies: Dependencies,
  { request }: TaskSpec,
  drafts: [Draft, ...Draft[]],
  tests: string | undefined,
): Promise<Trials> {
  const { options } = request;
  const [{ source, environment }] = drafts;
  const suites = {
    ...(tests && { 'test_solution.py': tests }),
    ...(request.tests && { 'test_user.py': request.tests }),
  };
  const programs = { 'calls.py': pythonFile('calls.py'), ...pythonModules('stated.py', 'vary.py') };
  const files = { ...programs, ...suites, 'solution.py': source, 'request.txt': request.prompt };
  const preload = await preloadOf(dependencies.settings, source);
  const { listing } = await runSteps(
    dependencies,
    { environment, options, signature: SIGNATURE, files, preload },
    { listing: { kind: 'script', script: 'calls.py', inputs: {}, args: Object.keys(suites) } },
    'calls',
  );
  const calls = callsSchema.parse(listing.outputs?.found);

  const asked = { 'answers.py': pythonFile('answers.py'), 'calls.json': JSON.stringify(calls) };
  const steps: Step[] =
    calls.length > 0 ? [{ kind: 'script', script: 'answers.py', inputs: {}, timeout: SECONDS_EACH }] : [];
  const [results = []] = await runDrafts(dependencies, { options, signature: SIGNATURE, files: asked }, drafts, steps);
  const trials = calls.map(({ label }, at) => ({
    label: shorten(label, 200),
    answers: results.map((result) => {
      const value = (result?.outputs?.found as Json[] | undefined)?.[at] ?? null;
      return value === null ? undefined : { result: value };
    }),
  }));
  return { fields: { result: { type: 'json' } }, trials };
}

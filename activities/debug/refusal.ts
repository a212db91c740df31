// Changes that pass every check, and are still no fix.

import type { Probe } from '../../common/contracts/check.js';
import type { DebugReport } from '../../common/contracts/debug.js';
import type { Settings } from '../../common/settings.js';
import { analyzeSolution, analyzeTests, judgeFix, testName } from '../../lib/analysis/index.js';
import type { Dependencies } from '../dependencies.js';
import { type Project, readPython } from './project.js';

interface Version {
  source: string;
  /** The generated tests that it was checked with. */
  tests?: string;
  report: DebugReport;
}

async function changedTest(settings: Settings, project: Project, before: Version, source: string): Promise<boolean> {
  const lines = before.source.split('\n');
  const failedAssertions = (before.report.failedLines ?? [])
    .map((line) => lines[line - 1]?.trim() ?? '')
    .filter((line) => /^assert\b/.test(line));
  const own = project.tests.includes(project.script) ? (await analyzeTests(settings, before.source)).tests : [];
  return [...failedAssertions, ...own.map((test) => test.source)].some((text) => !source.includes(text));
}

/** Whether a test says something of results, and not merely that nothing was raised. */
async function checksResults(dependencies: Dependencies, project: Project, probe: Probe, ours = ''): Promise<boolean> {
  const path = project.tests.find((name) => probe.id.includes(name));
  if (probe.kind !== 'test' && !path) return false;
  const file = probe.kind === 'test' || !path ? ours : (await readPython(dependencies.store, project.files, path)).text;
  const test = (await analyzeTests(dependencies.settings, file)).tests.find(({ name }) => name === testName(probe.id));
  const assertions = (test?.source ?? file).match(/assert.*/g) ?? [];
  const exitOnly = assertions.length > 0 && assertions.every((line) => /returncode|Traceback/.test(line));
  return (test ? test.asserts : assertions.length > 0) && !exitOnly;
}

export async function refusalOf(
  dependencies: Dependencies,
  project: Project,
  before: Version,
  after: Version,
): Promise<string | undefined> {
  const { settings } = dependencies;
  if (await changedTest(settings, project, before, after.source))
    return 'The change alters an assertion or a test in the script. Those stay as they are.';
  const { failures, passing, failedLines } = before.report;
  const passes = (id: string): boolean => after.report.passing.some((probe) => probe.id === id);
  const skipped = [...failures, ...passing].find(
    ({ kind, id }) => kind === 'user_test' && id.includes('::') && !passes(id),
  );
  if (skipped) return `The change keeps ${skipped.id} from running.`;

  const [old, changed] = await Promise.all([
    analyzeSolution(settings, before.source),
    analyzeSolution(settings, after.source),
  ]);
  // A coding line is a comment that can mend a SyntaxError.
  if (old.fingerprint === changed.fingerprint && !failures.some(({ message }) => message.includes('SyntaxError')))
    return 'The change touches only comments and layout, so the failure comes and goes by chance. Find its cause.';
  let backedByTests = false;
  for (const probe of after.report.passing.filter(({ id }) => !passing.some((earlier) => earlier.id === id)))
    backedByTests ||= await checksResults(dependencies, project, probe, after.tests);
  return judgeFix(settings, before.source, after.source, { failedLines, backedByTests });
}

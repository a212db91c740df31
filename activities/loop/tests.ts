import type { TokenUsage } from '../../common/contracts/usage.js';
import type { Settings } from '../../common/settings.js';
import { analyzeTests, replaceTest, withoutShadowing } from '../../lib/analysis/index.js';
import { askForPython } from '../../lib/model/index.js';
import type { Dependencies } from '../dependencies.js';
import { testsPrompt } from '../prompts/steps.js';
import { askModel, type Question } from './ask-model.js';
import type { Call } from './assignment.js';
import { packagesOf } from './packages.js';
import { loadSpec, type TaskSpec } from './task-spec.js';

export interface TestFile {
  source: string;
  packages: string[];
  problem?: string;
}

export async function readSuite(settings: Settings, source: string): Promise<TestFile> {
  return { source, packages: await packagesOf(settings, source) };
}

export interface WrittenTests {
  suite: TestFile;
  count: number;
  usage: TokenUsage;
}

/** Asks the model for a test file. `complete` makes the suite from its reply. */
export async function writeSuite(
  dependencies: Dependencies,
  spec: TaskSpec,
  question: Omit<Question, 'step'>,
  complete: (reply: string) => string | Promise<string>,
): Promise<WrittenTests> {
  const { settings } = dependencies;
  const { usage, ...answer } = await askModel(dependencies, spec, { step: 'tests', ...question }, askForPython);
  if (answer.status !== 'ok') {
    const problem = `The model gave no usable tests: ${answer.reason}`;
    return { suite: { source: '', packages: [], problem }, count: 0, usage };
  }
  const source = await complete(answer.value);
  const [suite, analysis] = await Promise.all([readSuite(settings, source), analyzeTests(settings, source)]);
  return { suite, count: analysis.tests.length, usage };
}

/** The kept tests, then the new ones. These neither repeat a kept test nor replace anything that one uses. */
async function appendTo(settings: Settings, kept: string, added: string): Promise<string> {
  const old = (await analyzeTests(settings, kept)).tests;
  let source = added.replace(/^from __future__ import .*\n/gm, '');
  for (const test of (await analyzeTests(settings, source)).tests) {
    if (!old.some((other) => other.name === test.name && other.source === test.source)) continue;
    const edit = await replaceTest(settings, source, test.name, null);
    if ('source' in edit) source = edit.source;
  }
  return `${kept.trimEnd()}\n\n\n${await withoutShadowing(settings, kept, source)}`;
}

/** Writes the tests from the request, the plan's interface and the data. It never gets the code. */
export async function tests(
  dependencies: Dependencies,
  { assignment, maxTokens, why }: Call & { why?: string },
): Promise<WrittenTests> {
  const { settings, store } = dependencies;
  const spec = await loadSpec(store, assignment.job);
  const kept = spec.request.refines?.tests;
  const text = (): string => testsPrompt(assignment.plan, spec, why);
  return writeSuite(dependencies, spec, { maxTokens, text }, (reply) =>
    kept ? appendTo(settings, kept, reply) : reply,
  );
}

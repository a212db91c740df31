import type { TokenUsage } from '../../common/contracts/usage.js';
import { analyzeTests } from '../../lib/analysis/index.js';
import { askForPython } from '../../lib/model/index.js';
import type { Dependencies } from '../dependencies.js';
import { askModel } from '../loop/ask-model.js';
import type { Call } from '../loop/assignment.js';
import { readSuite, type TestFile } from '../loop/tests.js';
import { aliasOf, loadDebugSpec, needsAlias } from './project.js';
import { testsPrompt } from './prompts.js';

/** Writes tests from the stated intent and the script's outline. It sees neither the bodies of functions nor a fix. */
export async function debugTests(
  dependencies: Dependencies,
  { assignment, maxTokens, failure, why }: Call & { failure?: string; why?: string },
): Promise<{ suite: TestFile; count: number; usage: TokenUsage }> {
  const { settings, store } = dependencies;
  const spec = await loadDebugSpec(store, assignment.job);
  const { project } = spec;
  const text = (): string => testsPrompt(project, failure, why);
  const { usage, ...answer } = await askModel(dependencies, spec, { step: 'tests', maxTokens, text }, askForPython);
  if (answer.status !== 'ok') {
    const problem = `The model gave no usable tests: ${answer.reason}`;
    return { suite: { source: '', packages: [], problem }, count: 0, usage };
  }
  // The file carries its alias, so that it also runs on the user's machine.
  const source = needsAlias(project, project.home, answer.value)
    ? `${aliasOf(project)}\n${answer.value.replace(/^from __future__ import .*\n/gm, '')}`
    : answer.value;
  const [suite, analysis] = await Promise.all([readSuite(settings, source), analyzeTests(settings, source)]);
  return { suite, count: analysis.tests.length, usage };
}

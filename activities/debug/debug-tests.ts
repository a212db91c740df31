import type { Dependencies } from '../dependencies.js';
import type { Call } from '../loop/assignment.js';
import { type WrittenTests, writeSuite } from '../loop/tests.js';
import { aliasOf, loadDebugSpec, needsAlias } from './project.js';
import { testsPrompt } from './prompts.js';

/** Writes tests from the stated intent and the script's outline. It sees neither the bodies of functions nor a fix. */
export async function debugTests(
  dependencies: Dependencies,
  { assignment, maxTokens, failure, why }: Call & { failure?: string; why?: string },
): Promise<WrittenTests> {
  const spec = await loadDebugSpec(dependencies.store, assignment.job);
  const { project } = spec;
  const text = (): string => testsPrompt(project, failure, why);
  // The file carries its alias, so that it also runs on the user's machine.
  const withAlias = (reply: string): string =>
    needsAlias(project, project.home, reply)
      ? `${aliasOf(project)}\n${reply.replace(/^from __future__ import .*\n/gm, '')}`
      : reply;
  return writeSuite(dependencies, spec, { maxTokens, text }, withAlias);
}

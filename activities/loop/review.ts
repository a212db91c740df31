// The only way in which a generated test changes.
import { z } from 'zod';
import type { Revision } from '../../common/contracts/outcome.js';
import type { TokenUsage } from '../../common/contracts/usage.js';
import { clip } from '../../common/text.js';
import { analyzeTests, replaceTest, testWithContext } from '../../lib/analysis/syntax.js';
import { askForJson } from '../../lib/model/ask.js';
import type { Dependencies } from '../dependencies.js';
import { reviewPrompt } from '../prompts/steps.js';
import { consult } from './ask-model.js';
import type { Call } from './assignment.js';
import { loadJob } from './task-spec.js';
import { readSuite, type TestFile } from './tests.js';

const replySchema = z.object({
  reason: z.string(),
  decision: z.enum(['uphold', 'revise', 'drop']),
  replacement: z.string(),
});
export type Review = z.infer<typeof replySchema> & { name: string };

/** The reviewer gets the request and one test. This step is given neither the code nor what it returned. */
export async function review(
  dependencies: Dependencies,
  { assignment, maxTokens, tests, name }: Call & { tests: string; name: string },
): Promise<{ review: Review; usage: TokenUsage }> {
  const test = await testWithContext(dependencies.settings, tests, name);
  const question = { step: 'review', maxTokens, text: () => reviewPrompt(assignment.plan, name, test) };
  const answer = await consult(
    dependencies,
    await loadJob(dependencies.store, assignment.job),
    question,
    (model, asked, signal) => askForJson(model, asked, replySchema, signal),
  );
  const found =
    answer.status === 'ok'
      ? answer.value
      : { decision: 'uphold' as const, reason: 'The review was unusable.', replacement: '' };
  return { review: { ...found, name, reason: clip(found.reason, 1000) }, usage: answer.usage };
}

/** Applies reviews to the suite. A replacement that is broken, or that asserts nothing, leaves its test as it is. */
export async function revise(
  { settings }: Dependencies,
  input: { tests: string; reviews: Review[] },
): Promise<{ suite: TestFile; revisions: Revision[] }> {
  let { tests } = input;
  const revisions: Revision[] = [];
  for (const { name, decision, reason, replacement } of input.reviews) {
    if (decision === 'uphold') continue;
    const bare = replacement.replace(/^\s*```\w*\n|\n```\s*$/g, '');
    const edit = await replaceTest(settings, tests, name, decision === 'drop' ? null : bare);
    if ('error' in edit || edit.source === tests) continue;
    const replaced = (await analyzeTests(settings, edit.source)).tests.find((test) => test.name === name);
    if (replaced && !replaced.asserts) continue;
    tests = edit.source;
    revisions.push({ test: name, change: decision === 'drop' ? 'dropped' : 'changed', reason });
  }
  return { suite: await readSuite(settings, tests), revisions };
}

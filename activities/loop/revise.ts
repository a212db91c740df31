import type { Revision } from '../../common/contracts/outcome.js';
import { analyzeTests, replaceTest } from '../../lib/analysis/index.js';
import type { Dependencies } from '../dependencies.js';
import type { Review } from './review.js';
import { readSuite, type TestFile } from './tests.js';

/** Applies reviews to the suite. A replacement that is broken, or that asserts nothing, leaves its test as it is. */
export async function revise(
  { settings }: Dependencies,
  input: { tests: string; reviews: Review[] },
): Promise<{ suite: TestFile; revisions: Revision[] }> {
  let { tests } = input;
  const revisions: Revision[] = [];
  for (const { name, decision, reason, replacement } of input.reviews) {
    if (decision === 'uphold' || decision === 'undecided') continue;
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

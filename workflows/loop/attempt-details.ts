// One attempt in Markdown, for the workflow's details in the Web UI.
import { headline } from '../../common/contracts/check.js';
import type { Action } from '../../common/contracts/outcome.js';
import { diffOfFile } from '../../common/diff.js';
import { clip, fence } from '../../common/text.js';
import type { Attempt } from './state.js';

const SHOWN_FAILURES = 10;
/** Beyond this, a diff could hold up the workflow task. */
const LARGEST_SOURCE = 30_000;
const DONE: Record<Action, string> = {
  draft: 'the first draft',
  'fresh draft': 'a fresh draft',
  repair: 'the code was repaired',
  rebuild: 'the environment was changed',
  'new tests': 'the tests were written again',
  'test review': 'a review changed the tests',
  'edited tests': 'you edited the tests',
};

const escaped = (text: string): string => clip(text, 200).replace(/[\\`*_[\]<]/g, '\\$&');

function changes(name: string, before: string, after: string): string {
  if (before === after || before.length + after.length > LARGEST_SOURCE) return '';
  return fence(clip(diffOfFile(name, before, after).trimEnd(), 3000), 'diff');
}

/** `before` is the attempt that it builds on. `script` says that the code is the user's own. */
export function attemptDetails(attempt: Attempt, before: Attempt | undefined, script: boolean): string {
  const { number, action, diagnosis, code, tests, report, broke } = attempt;
  const failures = report.failures
    .slice(0, SHOWN_FAILURES)
    .map(
      ({ id, message }) =>
        `- **${escaped(id.replace('test_solution.py::', ''))}**: ${escaped(message.trim().split('\n')[0] ?? '')}`,
    );
  const done = action === 'draft' && script ? 'the script as it is' : DONE[action];
  return [
    `### ${script ? 'Round' : 'Attempt'} ${number}: ${done}`,
    diagnosis && `**Diagnosis:** ${diagnosis.rootCause}\n\n**Fix:** ${diagnosis.fix}`,
    before && changes(script ? 'script' : 'solution.py', before.code.source, code.source),
    before?.tests && changes('test_solution.py', before.tests, tests),
    `**Result:** ${headline(report)}${broke ? ', so it was rolled back' : ''}`,
    failures.join('\n'),
  ]
    .filter(Boolean)
    .join('\n\n');
}

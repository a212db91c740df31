// A failing attempt, as the steps that mend it read it. Its length is bounded however many attempts came before.
import type { Failure } from '../../common/contracts/check.js';
import { clip, fence } from '../../common/text.js';
import type { Situation } from '../loop/assignment.js';
import { bullets, compose, section } from './brief.js';

const FAILURES_SHOWN = 5;
const FAILURE_CHARACTERS = 3600;

const TRACEBACK = 'Traceback (most recent call last):';
/** The line of code under each of the script's frames in a traceback. */
const FAILING_LINE = /(?<=^ +File "(?!test_|\/)[^"\n]+", line .*\n).+/gm;

const SECOND_LOOK =
  'The data may write a value in another way than the script expects, or the wrong column may be used. If so, accept both ways, since the tests stay as they are. But the sample may simply have no such rows: if the script is right, or you cannot tell, give it back unchanged. Never loosen a rule of the request to get a result.';

const TITLES: Record<Failure['kind'], string> = {
  reply: 'The last reply was unusable',
  environment: 'The packages could not be installed',
  import: 'An import failed',
  static: 'Static analysis found an error',
  suite: 'The tests are unusable',
  collection: 'A test file failed to load',
  test: 'Generated test',
  user_test: "The user's test, which is right",
  example: "The user's example, which is right",
  run: 'The run on the samples failed',
  pasted: 'The outputs do not come from the input',
};

/** A crash's message may hold its traceback, and a traceback ends with the message. Each is said once. */
function told({ message, trace }: Failure, room: number, withTrace: boolean): string {
  const summary = trace ? (message.split(TRACEBACK)[0] ?? '').trim() : message;
  if (!trace || !withTrace) return clip(summary, Math.ceil(room / 2));
  const shown = clip(trace, room);
  return compose(!shown.includes(summary) && clip(summary, Math.ceil(room / 2)), shown);
}

/** The line of the script that raised, and what it raised. Undefined for a failed assert. */
function crashOf({ trace }: Failure): string | undefined {
  const line = trace?.match(FAILING_LINE)?.at(-1);
  return line && `${line}\n${trace?.trimEnd().split('\n').at(-1)}`;
}

function failuresOf({ failures }: Situation, share: number, withTraces: boolean): string {
  // The user's checks and the real run come first: they cannot be wrong.
  const ordered = [...failures].sort((a, b) => Number(a.kind === 'test') - Number(b.kind === 'test'));
  const room = Math.ceil(FAILURE_CHARACTERS * Math.sqrt(share));
  // One crash fails every test that reaches it, and would crowd out the other failures.
  const crashes = ordered.map(crashOf);
  const distinct = ordered.filter(
    ({ kind }, at) => kind !== 'test' || !crashes[at] || crashes.indexOf(crashes[at]) === at,
  );
  const shown = distinct.slice(0, Math.ceil(FAILURES_SHOWN * Math.sqrt(share)));
  const list = (title: string, listed: Failure[]): string | false =>
    listed.length > 0 && `${title}: ${clip(listed.map(({ id }) => id).join(', '), 1000)}`;
  return compose(
    ...shown.map((failure) => {
      const { kind, id } = failure;
      const text = told(failure, room, withTraces);
      return `### ${TITLES[kind]}${kind.endsWith('test') || kind === 'example' ? `: ${id}` : ''}\n${fence(text)}`;
    }),
    list(
      'Failing with one of the same errors',
      ordered.filter((failure) => !distinct.includes(failure)),
    ),
    list('Also failing', distinct.slice(shown.length)),
  );
}

export function describeSituation(situation: Situation, share: number, script = 'solution.py'): string {
  const { source, tests, packages, passing, advice, doubts, upheld, tried } = situation;
  const needsTests = situation.failures.some(({ kind }) => kind === 'test' || kind === 'collection');
  return compose(
    section(script, fence(source, 'python')),
    section('test_solution.py', needsTests && fence(clip(tests, Math.ceil(12_000 * share)), 'python')),
    section('Packages', packages.join(', ')),
    section('What failed', failuresOf(situation, share, true)),
    section(
      'Every test passes, but the real sample speaks against the script',
      doubts && compose(bullets(doubts), SECOND_LOOK),
    ),
    section(
      'What passes, and must keep passing',
      clip(passing.map(({ id }) => id).join(', '), Math.ceil(1500 * Math.sqrt(share))),
    ),
    section('Tests that a separate review found to be right', upheld.join(', ')),
    section(
      'Doubtful findings of static analysis, which may be wrong',
      bullets(advice.slice(0, 5).map((line) => clip(line, 300))),
    ),
    section('Already tried', bullets(tried)),
  );
}

/** For a fresh draft: what went wrong, without the code that would anchor it. */
export function describeDeadEnd(situation: Situation, share: number): string {
  return section(
    'Earlier drafts were given up',
    compose(
      'Read the request again, and take a different approach. The last one failed like this:',
      failuresOf(situation, share, false),
    ),
  );
}

/** The words that choose passages from the docs: each error, and the lines that raised it. */
export function errorWords({ failures }: Situation): string {
  const words = failures.flatMap((failure) => [
    told(failure, 1000, false),
    ...(failure.trace?.match(FAILING_LINE) ?? []),
  ]);
  return clip(words.join('\n'), 2000);
}

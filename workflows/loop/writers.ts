// The steps in which the model writes a file.
import type { Situation } from '../../activities/loop/assignment.js';
import type { Written } from '../../activities/loop/code.js';
import type { Diagnosis } from '../../common/contracts/check.js';
import { count } from '../../common/text.js';
import { model } from '../activities.js';
import { runAgent } from '../agent/agent.js';
import { labelOf, reasonOf } from './attempt.js';
import { fixesTried } from './history.js';
import type { Loop } from './loop.js';
import { type Code, currentOf, type Suite } from './state.js';

export function situationOf({ state }: Loop): Situation {
  const { code, tests, packages, report } = currentOf(state);
  const { failures, passing, advice, doubts } = report;
  const { upheld } = state;
  return { source: code.source, tests, packages, failures, passing, advice, doubts, upheld, tried: fixesTried(state) };
}

async function writeCode(
  loop: Loop,
  step: string,
  label: string,
  call: (label: string, maxTokens?: number) => Promise<Written>,
): Promise<Code> {
  const { code } = await loop.ledger.spend(step, (maxTokens) =>
    loop.journal.step(
      label,
      () => call(label, maxTokens),
      (result) => (result.code.problem ? { status: 'failed', detail: result.code.problem } : {}),
    ),
  );
  return code;
}

function announce(loop: Loop, step: string, code: Code): Code {
  loop.journal.say('assistant', step, code.problem ?? code.source);
  if (!loop.journal.state.code) loop.journal.update({ code: code.source });
  return code;
}

/** A first draft, or a fresh one that sees what failed before but not the code that failed. */
export async function draft(loop: Loop, candidate?: number): Promise<Code> {
  const { assignment, state } = loop;
  const earlier = state.attempts.length > 0 ? situationOf(loop) : undefined;
  const code = await (loop.options.backend === 'pipeline'
    ? writeCode(
        loop,
        'code',
        labelOf(loop, earlier ? 'write a fresh draft' : 'write the code', candidate),
        (label, maxTokens) => model(label).code({ assignment, maxTokens, earlier, candidate }),
      )
    : runAgent(loop, { kind: 'draft', earlier, candidate }));
  return announce(loop, 'code', code);
}

export async function repair(loop: Loop, diagnosis?: Diagnosis): Promise<Code> {
  const { assignment, ledger, journal, options } = loop;
  const situation = situationOf(loop);
  let reflection: string | undefined;
  if (options.reflect) {
    ({ reflection } = await ledger.spend('reflect', (maxTokens) =>
      journal.step(labelOf(loop, 'reflect'), (label) => model(label).reflect({ assignment, maxTokens, situation })),
    ));
    journal.say('assistant', 'reflect', reflection);
  }
  const before = currentOf(loop.state);
  const code = await (options.backend === 'pipeline'
    ? writeCode(loop, 'repair', labelOf(loop, `repair the code, ${reasonOf(loop)}`), (label, maxTokens) =>
        model(label).repair({ assignment, maxTokens, situation, diagnosis, reflection }),
      )
    : runAgent(loop, { kind: 'repair', situation, diagnosis, reflection }));
  announce(loop, 'repair', code);
  // The explanation describes the script, not its last change.
  return { ...before.code, ...code, explanation: before.code.explanation, problem: code.problem };
}

/** Tests are written blind: `why` says what was wrong with the last suite, and never anything about the code. */
export async function writeTests(loop: Loop, why?: string): Promise<Suite> {
  const { assignment, ledger, journal } = loop;
  const { suite } = await ledger.spend('tests', (maxTokens) =>
    journal.step(
      labelOf(loop, why ? 'write the tests again' : 'write the tests, blind'),
      (label) => model(label).tests({ assignment, maxTokens, why }),
      (result) =>
        result.suite.problem
          ? { status: 'failed', detail: result.suite.problem }
          : { detail: count(result.count, 'test') },
    ),
  );
  journal.say('assistant', 'tests', suite.problem ?? suite.source);
  return suite;
}

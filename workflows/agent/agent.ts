// turn → tool calls → turn → …, until the agent hands in a script. Whether it is right is for the check to say.

import type { TurnOutcome } from '../../activities/agent/agent-turn.js';
import type { Goal, Session } from '../../activities/agent/session.js';
import type { Needs } from '../../activities/agent/workspace.js';
import type { Ref } from '../../common/contracts/values.js';
import { count } from '../../common/text.js';
import { describeToolCalls, tallyToolCalls } from '../../common/tool-calls.js';
import { model, work } from '../activities.js';
import { Stop } from '../ledger.js';
import { labelOf } from '../loop/attempt.js';
import type { Loop } from '../loop/loop.js';
import type { Code } from '../loop/state.js';
import { equip } from './equip.js';

/** What the drafts and repairs of one loop share. */
interface Memory {
  turns: number;
  /** The workspace that each script came from. */
  workspaces: Map<string, Ref>;
}

/** One draft or repair, as far as it has come. */
interface Shift {
  loop: Loop;
  memory: Memory;
  label(what: string): string;
  session: Session;
  needs: Needs;
}

const memories = new WeakMap<Loop, Memory>();

function checkTurnsLeft({ options }: Loop, { turns }: Memory): void {
  if (turns < options.agentMaxTurns) return;
  throw new Stop(`The agent used its ${count(options.agentMaxTurns, 'turn')}. Raise agentMaxTurns to go further.`);
}

export async function runAgent(loop: Loop, goal: Goal): Promise<Code> {
  const { assignment, journal } = loop;
  const memory = memories.get(loop) ?? { turns: 0, workspaces: new Map<string, Ref>() };
  memories.set(loop, memory);
  checkTurnsLeft(loop, memory);

  const label = (what: string): string => labelOf(loop, what, goal.kind === 'draft' ? goal.candidate : undefined);
  const workspace = goal.kind === 'repair' ? memory.workspaces.get(goal.situation.source) : undefined;
  const started = await work(label(`start the agent on a ${goal.kind}`)).agentStart({ assignment, goal, workspace });
  const shift: Shift = { loop, memory, label, ...started };

  let stop: Stop | undefined;
  try {
    await converse(shift);
  } catch (error) {
    if (!(error instanceof Stop)) throw error;
    stop = error;
  }
  // Checking costs no tokens, so what the agent wrote before a limit stopped it still gets its chance.
  if (stop && goal.kind === 'repair' && shift.session.workspace.sha256 === started.session.workspace.sha256) throw stop;
  const summary = `${count(memory.turns, 'turn')} and ${describeToolCalls(tallyToolCalls(journal.state.messages))}`;
  const code = await journal.step(
    label(`the agent ${stop ? 'is stopped' : 'finishes'} after ${summary}`),
    (line) => work(line).agentHandIn(shift.session),
    ({ problem }) => (problem ? { status: 'failed', detail: problem } : { detail: stop?.message }),
  );
  // Other candidates may have done better, so one that has nothing does not end the run.
  if (stop && code.problem && loop.options.candidates === 1) throw stop;
  memory.workspaces.set(code.source, shift.session.workspace);
  return code;
}

/** Returns when the agent says that it has finished, and throws `Stop` when its turns or the budget run out. */
async function converse(shift: Shift): Promise<void> {
  const { loop, memory } = shift;
  const { journal, ledger } = loop;
  let failure: string | undefined;
  for (;;) {
    checkTurnsLeft(loop, memory);
    const { calls, finished, said, session, name } = await ledger.spend('agent', async (maxTokens) => {
      const name = `turn ${++memory.turns}`;
      const turn = await journal.step(shift.label(failure ? `${name}, after ${failure}` : name), (line) =>
        model(line).agentTurn({ session: shift.session, maxTokens }),
      );
      return { ...turn, name };
    });
    shift.session = session;
    if (said) journal.say('assistant', 'agent', said);
    if (finished) return;
    failure = undefined;
    for (const [index, call] of calls.entries()) failure = (await useTool(shift, name, call, index)) ?? failure;
  }
}

/** Says how the call failed, if it did. */
async function useTool(
  shift: Shift,
  turn: string,
  { tool, summary, needsSandbox }: TurnOutcome['calls'][number],
  index: number,
): Promise<string | undefined> {
  const { journal } = shift.loop;
  const equipment = needsSandbox ? await equip(shift.loop, shift.needs) : undefined;
  const { failed, detail, session, needs } = await journal.step(
    shift.label(`${turn}, ${summary}`),
    (line) => work(line).agentTool({ session: shift.session, index, equipment }),
    (outcome) => ({ status: outcome.failed ? 'failed' : 'done', detail: outcome.detail }),
  );
  Object.assign(shift, { session, needs: needs ?? shift.needs });
  journal.state.messages.push({
    role: 'tool',
    step: tool,
    content: `${summary}: ${detail}`,
    ...(failed && { failed }),
  });
  return failed ? `${tool} failed (${detail})` : undefined;
}

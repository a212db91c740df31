// turn → tool calls → turn → …, until the agent hands in a script. Whether it is right is for the check to say.

import type { TurnOutcome } from '../../activities/agent/agent-turn.js';
import type { Goal, Session } from '../../activities/agent/session.js';
import type { Needs } from '../../activities/agent/workspace.js';
import type { Ref } from '../../common/contracts/values.js';
import { count } from '../../common/text.js';
import { describeToolCalls, tallyToolCalls } from '../../common/tool-calls.js';
import { model, work } from '../activities.js';
import { StopError } from '../ledger.js';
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
interface AgentRun {
  loop: Loop;
  memory: Memory;
  label(what: string): string;
  session: Session;
  needs: Needs;
}

const memories = new WeakMap<Loop, Memory>();

function checkTurnsLeft({ options }: Loop, { turns }: Memory): void {
  if (turns < options.agentMaxTurns) return;
  throw new StopError(`The agent used its ${count(options.agentMaxTurns, 'turn')}. Raise agentMaxTurns to go further.`);
}

export async function runAgent(loop: Loop, goal: Goal): Promise<Code> {
  const { assignment, journal } = loop;
  const memory = memories.get(loop) ?? { turns: 0, workspaces: new Map<string, Ref>() };
  memories.set(loop, memory);
  checkTurnsLeft(loop, memory);

  const label = (what: string): string => labelOf(loop, what, goal.kind === 'draft' ? goal.candidate : undefined);
  const workspace = goal.kind === 'repair' ? memory.workspaces.get(goal.situation.source) : undefined;
  const started = await work(label(`start the agent on a ${goal.kind}`)).agentStart({ assignment, goal, workspace });
  const agentRun: AgentRun = { loop, memory, label, ...started };

  let stop: StopError | undefined;
  try {
    await converse(agentRun);
  } catch (error) {
    if (!(error instanceof StopError)) throw error;
    stop = error;
  }
  // Checking costs no tokens, so what the agent wrote before a limit stopped it still gets its chance.
  if (stop && goal.kind === 'repair' && agentRun.session.workspace.sha256 === started.session.workspace.sha256)
    throw stop;
  const summary = `${count(memory.turns, 'turn')} and ${describeToolCalls(tallyToolCalls(journal.state.messages))}`;
  const code = await journal.step(
    label(`the agent ${stop ? 'is stopped' : 'finishes'} after ${summary}`),
    (line) => work(line).agentHandIn(agentRun.session),
    ({ problem }) => (problem ? { status: 'failed', detail: problem } : { detail: stop?.message }),
  );
  // Other candidates may have done better, so one that has nothing does not end the run.
  if (stop && code.problem && loop.options.candidates === 1) throw stop;
  memory.workspaces.set(code.source, agentRun.session.workspace);
  return code;
}

/** Returns when the agent says that it has finished, and throws `StopError` when its turns or the budget run out. */
async function converse(agentRun: AgentRun): Promise<void> {
  const { loop, memory } = agentRun;
  const { journal, ledger } = loop;
  let failure: string | undefined;
  for (;;) {
    checkTurnsLeft(loop, memory);
    const { calls, finished, said, session, name } = await ledger.spend('agent', async (maxTokens) => {
      const name = `turn ${++memory.turns}`;
      const turn = await journal.step(agentRun.label(failure ? `${name}, after ${failure}` : name), (line) =>
        model(line).agentTurn({ session: agentRun.session, maxTokens }),
      );
      return { ...turn, name };
    });
    agentRun.session = session;
    if (said) journal.say('assistant', 'agent', said);
    if (finished) return;
    failure = undefined;
    for (const [index, call] of calls.entries()) failure = (await useTool(agentRun, name, call, index)) ?? failure;
  }
}

/** Says how the call failed, if it did. */
async function useTool(
  agentRun: AgentRun,
  turn: string,
  { tool, summary, needsSandbox }: TurnOutcome['calls'][number],
  index: number,
): Promise<string | undefined> {
  const { journal } = agentRun.loop;
  const equipment = needsSandbox ? await equip(agentRun.loop, agentRun.needs) : undefined;
  const { failed, detail, session, needs } = await journal.step(
    agentRun.label(`${turn}, ${summary}`),
    (line) => work(line).agentTool({ session: agentRun.session, index, equipment }),
    (outcome) => ({ status: outcome.failed ? 'failed' : 'done', detail: outcome.detail }),
  );
  Object.assign(agentRun, { session, needs: needs ?? agentRun.needs });
  journal.state.messages.push({
    role: 'tool',
    step: tool,
    content: `${summary}: ${detail}`,
    ...(failed && { failed }),
  });
  return failed ? `${tool} failed (${detail})` : undefined;
}

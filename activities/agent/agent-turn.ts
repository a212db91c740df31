import type { TokenUsage } from '../../common/contracts/usage.js';
import { AutoCoderError } from '../../common/errors.js';
import type { Settings } from '../../common/settings.js';
import { clip } from '../../common/text.js';
import { askForTurn, type ModelReply } from '../../lib/model/index.js';
import type { Dependencies } from '../dependencies.js';
import { askModel, type Question } from '../loop/ask-model.js';
import { errorWords } from '../prompts/situation.js';
import { objectionTo } from './agent-hand-in.js';
import { agentPrompt } from './prompt.js';
import { type OpenSession, openSession, putJson, type Session } from './session.js';
import { type Reading, readCall, TOOLS } from './tools.js';
import { compact, messagesOf, type Transcript } from './transcript.js';

const CALLS_A_TURN = 10;
/** Replies in a row with no tool call, after which the agent is taken at its word that it has finished. */
const REMINDERS = 2;

export interface TurnOutcome {
  said: string;
  calls: (Pick<Reading, 'tool' | 'summary'> & { needsSandbox: boolean })[];
  finished: boolean;
  session: Session;
  usage: TokenUsage;
}

/** The reply, and the transcript as far as it fitted the model's context. */
async function ask(
  dependencies: Dependencies,
  opened: OpenSession,
  maxTokens: number | undefined,
): Promise<{ reply: ModelReply; shown: Transcript; usage: TokenUsage }> {
  const { goal, spec, transcript } = opened;
  const failing = goal.kind === 'repair' ? goal.situation : goal.earlier;
  let shown = transcript;
  const question: Question = {
    step: 'agent',
    maxTokens,
    error: failing && errorWords(failing),
    text(share) {
      shown = compact(transcript, share);
      return agentPrompt(opened, shown.earlier, share);
    },
  };
  const answer = await askModel<ModelReply>(dependencies, spec, question, async (model, asked, signal) => {
    const messages = [...asked.messages, ...messagesOf(shown)];
    const reply = await askForTurn(model, { ...asked, messages, tools: TOOLS }, signal);
    const { finish, text, usage } = reply;
    return finish === 'overflow'
      ? { status: 'overflow', reason: text, usage }
      : { status: 'ok', value: reply, prose: '', usage };
  });
  if (answer.status !== 'ok') throw new AutoCoderError('model', answer.reason);
  return { reply: answer.value, shown, usage: answer.usage };
}

/** What the agent must hear before its next turn. */
async function noteOn(settings: Settings, { files, transcript }: OpenSession, reply: ModelReply): Promise<string> {
  const { toolCalls, finish } = reply;
  if (toolCalls.length > CALLS_A_TURN) return `Only the first ${CALLS_A_TURN} calls of a turn are carried out.`;
  if (toolCalls.length > 0 || finish === 'refusal') return '';
  const reminded = transcript.turns.slice(-REMINDERS).filter(({ exchanges }) => exchanges.length === 0);
  if (reminded.length === REMINDERS) return '';
  if (finish === 'length') return 'Your reply was cut off at the limit on its length. Go on, and write less at a time.';
  const objection = await objectionTo(settings, files);
  return objection ? `${objection} Mend that with the tools: code in a reply is not used.` : '';
}

/** One call to the model. */
export async function agentTurn(
  dependencies: Dependencies,
  { session, maxTokens }: { session: Session; maxTokens?: number },
): Promise<TurnOutcome> {
  const { settings, store } = dependencies;
  const opened = await openSession(store, session);
  const { reply, shown, usage } = await ask(dependencies, opened, maxTokens);
  const calls = reply.toolCalls.slice(0, CALLS_A_TURN);
  const note = await noteOn(settings, opened, reply);
  const turn = { text: reply.text, exchanges: calls.map((call) => ({ call })), note };
  return {
    said: clip(reply.text.trim(), 600),
    calls: calls
      .map(readCall)
      .map(({ use, ...call }) => ({ ...call, needsSandbox: 'tool' in use && use.tool === 'Bash' })),
    finished: calls.length === 0 && !note,
    session: { ...session, transcript: await putJson(store, { ...shown, turns: [...shown.turns, turn] }) },
    usage,
  };
}

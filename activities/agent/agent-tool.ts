import { clip } from '../../common/text.js';
import type { Dependencies } from '../dependencies.js';
import { bash, type CommandEnvironment } from './bash.js';
import { type Effect, edit, read, write } from './file-tools.js';
import { type OpenSession, openSession, putJson, type Session } from './session.js';
import { type Reading, readCall } from './tools.js';
import { OUTPUT_CHARACTERS } from './transcript.js';
import { type Needs, needsOf, ToolError } from './workspace.js';

const EXCERPT_CHARACTERS = 600;

export interface ToolOutcome {
  failed: boolean;
  detail: string;
  /** Of the output, for the Web UI. */
  excerpt: string;
  session: Session;
  /** Present when the files changed. */
  needs?: Needs;
}

async function carryOut(
  dependencies: Dependencies,
  opened: OpenSession,
  use: Reading['use'],
  equipment: CommandEnvironment,
): Promise<Effect> {
  try {
    if ('refusal' in use) throw new ToolError(use.refusal);
    if (use.tool === 'Bash') return await bash(dependencies, opened, use.input.command, equipment);
    if (use.tool === 'Read') return read(opened.files, use.input);
    return use.tool === 'Write' ? write(opened.files, use.input) : edit(opened.files, use.input);
  } catch (error) {
    if (!(error instanceof ToolError)) throw error;
    return { failed: true, output: error.message, detail: error.message.split(/\.\s/)[0]?.slice(0, 100) ?? '' };
  }
}

/** Carries out one call of the last turn. It starts from stored values, so it is safe to repeat. */
export async function agentTool(
  dependencies: Dependencies,
  { session, index, equipment = {} }: { session: Session; index: number; equipment?: CommandEnvironment },
): Promise<ToolOutcome> {
  const { settings, store } = dependencies;
  const opened = await openSession(store, session);
  const exchange = opened.transcript.turns.at(-1)?.exchanges[index];
  if (!exchange) throw new Error(`The last turn has no tool call ${index}.`);

  const { use, summary } = readCall(exchange.call);
  const { output, detail, failed = false, files } = await carryOut(dependencies, opened, use, equipment);
  exchange.result = { output: clip(output, OUTPUT_CHARACTERS), failed, line: `${summary}: ${detail}` };
  const workspace = files ? await putJson(store, files) : session.workspace;
  return {
    failed,
    detail,
    excerpt: clip(output, EXCERPT_CHARACTERS),
    session: { ...session, workspace, transcript: await putJson(store, opened.transcript) },
    needs: files && workspace.sha256 !== session.workspace.sha256 ? await needsOf(settings, files) : undefined,
  };
}

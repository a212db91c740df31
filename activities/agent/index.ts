import { agentHandIn } from './agent-hand-in.js';
import { agentStart } from './agent-start.js';
import { agentTool } from './agent-tool.js';
import { agentTurn } from './agent-turn.js';

export const AGENT_WORK = { agentStart, agentTool, agentHandIn };
export const AGENT_MODEL = { agentTurn };

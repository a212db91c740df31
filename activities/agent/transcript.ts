// What the agent has said and seen. Its length is bounded however many turns it takes.

import { isObject, parseJson } from '../../common/json.js';
import { clip } from '../../common/text.js';
import { estimateTokens, type Message, type ToolCall, withoutSignedThinking } from '../../lib/model/index.js';

export const OUTPUT_CHARACTERS = 8000;
const TRANSCRIPT_TOKENS = 24_000;
const LINES_KEPT = 40;

export interface Exchange {
  call: ToolCall;
  /** Absent until the call has run. `line` is all that is kept once the turn is dropped. */
  result?: { output: string; failed: boolean; line: string };
}

export interface Turn {
  text: string;
  exchanges: Exchange[];
  /** What the agent is told after the results. */
  note?: string;
}

export interface Transcript {
  /** A line for each of the latest calls in turns that were dropped. */
  earlier: string[];
  turns: Turn[];
  /** The share of its usual room that the last prompt had, when that was not all. */
  share?: number;
}

/** Thinking comes with signatures or encrypted, and its bytes take up far less of a context than text. */
function tokensOf(turns: Turn[]): number {
  const visible = estimateTokens(
    JSON.stringify(turns, (name, value) => (name === 'providerState' ? undefined : value)),
  );
  return visible + (estimateTokens(JSON.stringify(turns)) - visible) / 4;
}

function withoutThinking(turn: Turn): Turn {
  return {
    ...turn,
    exchanges: turn.exchanges.map((exchange) => ({ ...exchange, call: withoutSignedThinking(exchange.call) })),
  };
}

function shortenArguments(text: string, room: number): string {
  const given = parseJson(text);
  const fields = Object.entries(isObject(given) ? given : {}).slice(0, 4);
  return JSON.stringify(
    Object.fromEntries(fields.map(([name, value]) => [name, typeof value === 'string' ? clip(value, room) : value])),
  );
}

function shorten({ text, exchanges, note }: Turn, tokens: number): Turn {
  const room = Math.ceil(tokens / (exchanges.length + 1));
  return {
    note,
    text: clip(text, room),
    exchanges: exchanges.map(({ call, result }) => ({
      call: { ...call, arguments: shortenArguments(call.arguments, room) },
      result: result && { ...result, output: clip(result.output, room) },
    })),
  };
}

/**
 * Drops the oldest turns of a transcript that is too long. It then frees half of the room, so that the next prompts
 * extend one another and the provider's cache holds. Whenever the start of the conversation changes, as it also does
 * with the share, the thinking that was signed over it goes.
 */
export function compact(transcript: Transcript, share = 1): Transcript {
  const limit = TRANSCRIPT_TOKENS * share;
  const fits = tokensOf(transcript.turns) <= limit;
  if (fits && share === (transcript.share ?? 1)) return transcript;
  const turns = transcript.turns.map(withoutThinking);
  if (fits) return { ...transcript, turns, share };
  const earlier = [...transcript.earlier];
  while (turns.length > 1 && tokensOf(turns) > limit / 2) {
    earlier.push(...(turns.shift()?.exchanges ?? []).flatMap(({ result }) => result?.line ?? []));
  }
  return {
    earlier: earlier.slice(-Math.ceil(LINES_KEPT * share)),
    turns: tokensOf(turns) > limit ? turns.map((turn) => shorten(turn, limit)) : turns,
    share,
  };
}

function messagesOfTurn({ text, exchanges, note }: Turn): Message[] {
  const toolCalls = exchanges.map(({ call }) => call);
  return [
    { role: 'assistant', content: toolCalls.length > 0 ? text : text.trim() || '(empty)', toolCalls },
    ...exchanges.map(
      ({ call, result }): Message => ({
        role: 'tool',
        toolCallId: call.id,
        content: result?.output ?? '',
        isError: result?.failed,
      }),
    ),
    ...(note ? [{ role: 'user' as const, content: note }] : []),
  ];
}

export function messagesOf({ turns }: Transcript): Message[] {
  return turns.flatMap(messagesOfTurn);
}

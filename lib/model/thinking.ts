// The reasoning that comes with a reply, but is no part of the answer.
import type { Message, ToolCall } from './model.js';

/** Drops the reasoning that leads a reply. Some chat templates open its tag themselves. */
export function withoutReasoning(text: string): string {
  const tagged = /^\s*<(think|thinking|thought|reasoning)>[\s\S]*?(<\/\1>|$)/.exec(text);
  if (tagged) return withoutReasoning(text.slice(tagged[0].length));
  const closing = /<\/think>[ \t]*\r?\n/.exec(text);
  const isInCode = (before: string): boolean => before.includes('<think>') || before.split('```').length % 2 === 0;
  return closing && !isInCode(text.slice(0, closing.index)) ? text.slice(closing.index + closing[0].length) : text;
}

/**
 * Claude's thinking is signed together with all that came before it, and is refused once any of that has changed. Other
 * providers' state stays: Gemini refuses a call that has lost it.
 */
export function withoutSignedThinking(call: ToolCall): ToolCall {
  const { providerState, ...bare } = call;
  return Array.isArray(providerState) ? bare : call;
}

/** Undefined when the messages hold none. */
export function stripSignedThinking(messages: Message[]): Message[] | undefined {
  const callsOf = (message: Message): ToolCall[] => (message.role === 'assistant' && message.toolCalls) || [];
  if (!messages.flatMap(callsOf).some((call) => withoutSignedThinking(call) !== call)) return undefined;
  return messages.map((message) =>
    message.role === 'assistant' ? { ...message, toolCalls: callsOf(message).map(withoutSignedThinking) } : message,
  );
}

import { afterEach, describe, expect, test, vi } from 'vitest';
import { compact, messagesOf } from '../../../activities/agent/transcript.js';
import { askForPython, askForTurn, Unanswered } from '../../../lib/model/index.js';
import { behind, delta, failureOf, messages, request, scripted } from './support.js';

afterEach(() => vi.useRealTimers());

describe.each([
  ['anthropic/claude-test', {}, 'max_tokens', [16_384, 65_536]],
  ['gpt-test', {}, 'max_tokens', [undefined, 65_536]],
  ['gpt-test', { AUTOCODER_OPENAI_API: 'responses' }, 'max_output_tokens', [undefined, 65_536]],
])('%s with %j, cut off by its thinking,', (name, variables, field, limits) => {
  const cutOff = { text: 'import', finish: 'length', usage: { inputTokens: 10, outputTokens: 16_384 } };
  const script = { code: [cutOff, { python: 'x = 1' }] };

  test.each([askForPython, askForTurn])('is asked again with more room, and both calls count', async (ask) => {
    const { model, bodies } = await scripted(script, { model: name }, variables);
    expect((await ask(model, request)).usage.calls).toBe(2);
    expect(bodies().map((body) => body[field])).toEqual(limits);
  });

  test("gets no more than the budget or the user's own limit", async () => {
    const budgeted = await scripted(script, { model: name }, variables);
    await askForPython(budgeted.model, { ...request, maxTokens: 20_000 });
    expect(budgeted.bodies()[1][field]).toBeLessThan(20_000 - 16_384);
    const capped = await scripted({ code: cutOff }, { model: name, modelParams: { max_tokens: 16_384 } }, variables);
    expect((await askForPython(capped.model, request)).reason).toContain('Raise max_tokens');
    expect(capped.bodies().map((body) => body[field])).toEqual([16_384, 16_384, 16_384]);
  });
});

describe('after eleven minutes of silence', () => {
  async function silentThen(end) {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
    const { model } = await behind(async (_, response) => {
      await vi.advanceTimersByTimeAsync(11 * 60_000);
      end(response);
    });
    return model.complete(request);
  }

  test('a reply is taken', async () => {
    expect(await silentThen((response) => response.end(delta({ content: 'done' }, 'stop')))).toMatchObject({
      text: 'done',
    });
  });

  test("a gateway's timeout counts as a call that was paid for", async () => {
    expect(await failureOf(silentThen((response) => response.writeHead(504).end()))).toBeInstanceOf(Unanswered);
  });
});

describe("Claude's signed thinking", () => {
  const signed = [{ type: 'thinking', thinking: 'Hm.', signature: 'signed' }];
  const turn = (providerState, size = 10) => ({
    text: '',
    exchanges: [
      {
        call: { id: 'a', name: 'Read', arguments: '{}', providerState },
        result: { output: 'x'.repeat(size), failed: false, line: 'Read' },
      },
    ],
  });
  const holds = (transcript) => JSON.stringify(messagesOf(transcript)).includes('signed');

  test('stays while the conversation only grows, and goes once its start changes', () => {
    const short = { earlier: [], turns: [turn(signed)] };
    expect(compact(short)).toBe(short);
    const compacted = compact({ earlier: [], turns: Array(20).fill(turn(signed, 8000)) });
    expect([compacted.turns.length > 0, holds(compacted)]).toEqual([true, false]);
    const shrunk = { ...compact(short, 1 / 4), turns: [turn(signed)] };
    expect([compact(short, 1 / 4), compact(shrunk, 1 / 4), compact(shrunk)].map(holds)).toEqual([false, true, false]);
  });

  test("goes alone: Gemini's signature stays", () => {
    expect(holds(compact({ earlier: [], turns: Array(20).fill(turn({ google: 'signed' }, 8000)) }))).toBe(true);
  });

  test('is left out when the endpoint refuses it all the same', async () => {
    const error = 'messages.1.content.0: Invalid `signature` in `thinking` block';
    const code = ({ body }) => (JSON.stringify(body).includes('signed') ? { status: 400, error } : 'ok');
    const { model } = await scripted({ code }, { model: 'anthropic/claude-test' });
    const conversation = [...messages, ...messagesOf({ earlier: [], turns: [turn(signed)] })];
    expect(await model.complete({ ...request, messages: conversation })).toMatchObject({ text: 'ok' });
  });
});

import { describe, expect, test } from 'vitest';
import { askForPython } from '../../../lib/model/ask.js';
import { MODELS, request, scripted } from './support.js';

const ADD = 'def add(a, b):\n    return a + b\n';
const TESTS = 'from solution import add\n\ndef test_add():\n    assert add(1, 2) == 3\n    assert add(0, 0) == 0\n';
const TICKS = 'HELP = """\nUse it so:\n```python\nadd(1, 2)\n```\n"""\n\ndef add(a, b):\n    return a + b\n';
const fenced = (source: string, language = 'python') => `\`\`\`${language}\n${source}\`\`\``;
const usage = { inputTokens: 100, outputTokens: 10 };

describe('the code is found in one call', () => {
  const inline = 'def strip(text):\n    return text.replace("```", "")  # it\'s """fine\n';
  const tags = 'def strip(text):\n    return text.split("<think>")[0] + text.split("</think>")[1]\n';
  const script = `#!/usr/bin/env python\n"""Adds.\n\nPlain words here.\n"""\nimport sys\n\nNAMES = [\n"a",\n]\n\n@cache\n${ADD}\nif __name__ == "__main__":\n    print(add(1, 2))\n`;
  test.each([
    ['one fence', fenced(ADD), ADD],
    ['no fence', ADD, ADD],
    ['no fence round a whole script', script, script],
    ['no fence, among prose', `Here is the function:\n\n${ADD}\nIt adds two numbers.`, ADD],
    [
      'no fence, and bare expressions',
      `${ADD}\nx = add(1, 2)\nx, x\nx[0].y = f"it's {x}"\nx\n`,
      `${ADD}\nx = add(1, 2)\nx, x\nx[0].y = f"it's {x}"\nx\n`,
    ],
    [
      'no fence, and only assertions',
      'assert add(1, 2) == 3, "One and two."\n',
      'assert add(1, 2) == 3, "One and two."\n',
    ],
    ['no fence, and a single statement', 'print(1 + 2)', 'print(1 + 2)\n'],
    ['a fence with no language', fenced(ADD, ''), ADD],
    ['a fence labelled Python3', fenced(ADD, 'Python3'), ADD],
    ['a fence labelled with a file name', fenced(ADD, 'python title="solution.py"'), ADD],
    ['two fences, the first not Python', `${fenced('pip install pandas\nX=1\n', 'bash')}\n${fenced(ADD)}`, ADD],
    [
      'a fence of output after the code',
      `${fenced(ADD)}\nIt prints:\n${fenced('total = 3, which is the sum of one and two\n', '')}`,
      ADD,
    ],
    ['three backticks inside a string', fenced(inline), inline],
    ['a whole fence inside a string', `${fenced(TICKS)}\nDone.`, TICKS],
    ['a whole fence inside a string, and none outside', TICKS, TICKS],
    ['a longer fence', `\`${fenced(TICKS)}\``, TICKS],
    [
      '<think> text that holds a draft',
      `<think>\n${fenced(`${ADD}# a longer, wrong draft, which must not be taken\n`)}\n</think>\n${fenced(ADD)}`,
      ADD,
    ],
    ['reasoning whose opening tag was in the template', `Let me see.\n${fenced(TICKS)}\n</think>\n\n${ADD}`, ADD],
    ['think tags in the code itself', fenced(tags), tags],
    ['the faulty line before the file', `${fenced('return a - b\n')}\nis wrong.\n${fenced(ADD)}`, ADD],
    ['the old file before the new', `${fenced(ADD.replace('+', '- -1 *'))}\nFixed:\n${fenced(ADD)}`, ADD],
    ['a long usage example after the file', `${fenced(ADD)}\n${fenced('print(add(1, 2))\n'.repeat(5))}`, ADD],
    ['tests that nobody asked for', `${fenced(ADD)}\n${fenced(TESTS)}`, ADD],
    ['Windows line ends', fenced(ADD).replaceAll('\n', '\r\n'), ADD],
    ['a fence in a list', `1. The file:\n${fenced(ADD).replace(/^/gm, '   ')}`, ADD],
    ['a fence that opens after prose', `Here it is: ${fenced(ADD)}`, ADD],
    ['a fence that closes on the last line', `\`\`\`python\n${ADD.trimEnd()}\`\`\``, ADD],
    ['a fence that never closes', `\`\`\`python\n${ADD}`, ADD],
    [
      'a syntax error, left for the critic',
      fenced('def add(a, b)\n    return (a +\n'),
      'def add(a, b)\n    return (a +\n',
    ],
    ['a string that never ends', `${fenced('x = """oops\n')}\nThat is all.`, 'x = """oops\n'],
  ])('with %s', async (_, reply, value) => {
    const { model } = await scripted({ code: reply });
    expect(await askForPython(model, request)).toMatchObject({ status: 'ok', value, usage: { calls: 1 } });
  });
});

test('the tests step takes the tests, not a solution written beside them', async () => {
  const { model } = await scripted({ tests: `${fenced(TESTS)}\n${fenced(ADD.repeat(9))}` });
  expect(await askForPython(model, { ...request, step: 'tests' })).toMatchObject({ value: TESTS });
});

test('the text around the code comes back, without the reasoning', async () => {
  const { model } = await scripted({ code: `<think>hm</think>The sign was wrong.\n${fenced(ADD)}\nNow it adds.` });
  expect(await askForPython(model, request)).toMatchObject({ prose: 'The sign was wrong.\n\nNow it adds.' });
});

describe('no code is taken from', () => {
  test.each([
    [
      'prose',
      'You should import pandas and then add the columns.\nimport the file first, then sum it.',
      'held no Python',
    ],
    ['an apology', "I'm sorry, but I can't help with that.", 'held no Python'],
    ['a heading and a formula', '# Approach\n\ntotal = price * units\n\nThat is the idea.', 'held no Python'],
    ['a sentence that starts with a call', 'sum(values) gives what you want.', 'held no Python'],
    ['a shell fence', fenced('export X=1\npip install pandas\n', 'bash'), 'held no Python'],
    ['JSON', '{"steps": ["add(a, b)"]}', 'held no Python'],
    ['an empty fence', fenced(''), 'held no Python'],
    ['reasoning that never ends', `<think>${fenced(ADD)}`, 'was empty'],
    ['nothing', '', 'was empty'],
    ['a refusal', { text: 'I cannot do that.', finish: 'refusal' }, 'was a refusal. It began: "I cannot do that."'],
    ['filtered content', { finish: 'refusal' }, 'was a refusal'],
    ['empty content at the length limit', { finish: 'length' }, 'before any answer'],
    ['cut-off code', { text: `\`\`\`python\n${ADD}`, finish: 'length' }, 'was cut off'],
    ['cut-off code with no fence', { text: ADD, finish: 'length' }, 'was cut off'],
    ['a snippet before cut-off code', { text: `${fenced(ADD)}\n\`\`\`python\nimp`, finish: 'length' }, 'was cut off'],
  ] as const)('%s', async (_, reply, reason) => {
    const { model } = await scripted({ code: reply });
    const answer = await askForPython(model, request);
    expect(answer).toMatchObject({ status: 'unusable', reason: expect.stringContaining(reason), usage: { calls: 3 } });
  });
});

test.each(MODELS)('%s is told what was wrong, and every reply is counted', async (name) => {
  const code = [
    { text: '```python\ndef', finish: 'length', usage },
    { finish: 'refusal', usage },
    { python: ADD, usage },
  ] as const;
  const { model, server } = await scripted({ code: [...code] }, { model: name });
  expect(await askForPython(model, request)).toEqual({
    status: 'ok',
    value: ADD,
    prose: '',
    usage: { calls: 3, inputTokens: 300, outputTokens: 30 },
  });
  expect(server.requests[1]?.messages.at(-1)?.content).toContain('was cut off');
  expect(server.requests[2]?.messages.at(-1)?.content).toContain('was a refusal');
});

test('asking again is deterministic, and no two requests of one question are alike', async () => {
  const { model, bodies } = await scripted({ code: 'No.' });
  await askForPython(model, request);
  await askForPython(model, request);
  expect(bodies().slice(3)).toEqual(bodies().slice(0, 3));
  expect(new Set(bodies().map((body) => JSON.stringify(body))).size).toBe(3);
});

test('malformed replies spend the budget, and asking stops when it is gone', async () => {
  const { model, bodies } = await scripted({ code: { text: 'No.', usage: { inputTokens: 500, outputTokens: 100 } } });
  const answer = await askForPython(model, { ...request, maxTokens: 1000 });
  expect(answer).toMatchObject({ status: 'unusable', reply: 'No.', usage: { calls: 2, inputTokens: 1000 } });
  expect(bodies()[0]?.max_tokens).toBe(991);
  expect(bodies()[1]?.max_tokens).toBeLessThan(400);
});

test('an empty budget makes no call', async () => {
  const { model, server } = await scripted({ code: ADD });
  expect(await askForPython(model, { ...request, maxTokens: 0 })).toMatchObject({
    reason: expect.stringContaining('budget'),
  });
  expect(server.calls()).toBe(0);
});

test.each(MODELS)('when %s reports no usage, it is estimated and marked so', async (name) => {
  const { model } = await scripted({ code: { text: ADD, usage: null } }, { model: name });
  const { usage } = await askForPython(model, request);
  expect(usage).toMatchObject({ calls: 1, outputTokens: 8, estimated: true });
  expect(usage.inputTokens).toBeGreaterThan(8);
});

test('an overflow is handed to the caller, with what was spent before it', async () => {
  const overflow = { status: 400, error: { code: 'context_length_exceeded', message: 'Too many tokens.' } };
  const { model } = await scripted({ code: [{ text: 'No.', usage }, overflow] });
  expect(await askForPython(model, request)).toEqual({
    status: 'overflow',
    said: 'Too many tokens.',
    reason: "The code request does not fit the model's context: Too many tokens.",
    usage: { calls: 1, ...usage },
  });
});

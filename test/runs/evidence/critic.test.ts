import { expect, test } from 'vitest';
import { shared } from '../../support/product.js';
import { CLEAN, edited, REVENUE, RIGHT } from '../../support/revenue.js';
import { found, python } from './support.js';

test('definite errors go back to the model before anything runs, with no diagnosis', async () => {
  const unreached = (line: string) => `${RIGHT}\n\ndef unused():\n    ${line}\n`;
  const { coder, model } = await shared.scripted({
    ...CLEAN,
    code: { python: unreached('return totl') },
    repair: python(unreached('return csv.read_rows'), RIGHT),
  });
  const result = await coder.generate(REVENUE);
  expect(result.history.map(({ error }) => error)).toEqual([
    expect.stringMatching(/^line 23: .*totl/),
    expect.stringMatching(/^line 23: .*read_rows/),
    undefined,
  ]);
  expect(model.requests.find(({ step }) => step === 'repair').text).toMatch(/line 23: .*totl/);
  expect(model.calls('diagnose')).toBe(0);
  expect(result.verdict).toBe('verified');
  expect(found(result, 'static analysis').status).toBe('passed');
});

test('a doubtful finding blocks nothing', async () => {
  const doubtful = edited(RIGHT, 'def totals(rows, min_price):', 'def totals(rows: int, min_price) -> str:');
  const { coder } = await shared.scripted({ ...CLEAN, code: { python: doubtful } });
  expect(await coder.generate(REVENUE)).toMatchObject({ verdict: 'verified', attempts: 1 });
});

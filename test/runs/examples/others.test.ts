import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { onPipeline } from './run-example.js';

test('docs', async () => {
  const { stdout } = await onPipeline('docs');
  expect(stdout).toMatch(/## Code.*def postage.*- handbook\/postage.md\n- handbook\/surcharges.md.*\*\*verified\*\*/s);
  expect(stdout).toContain('{ postage: 74 }');
});

test('debugging', async () => {
  const script = () => readFileSync(new URL('../../../examples/debugging/average.py', import.meta.url), 'utf8');
  const before = script();
  const { stdout } = await onPipeline('debugging');
  expect(stdout).toMatch(/^fixed: .*\nRoot cause: A blank score/m);
  expect(stdout).toContain('+    scores = [float(row["score"]) for row in rows if row["score"]]');
  expect(stdout).toContain('def test_a_missed_exam_does_not_count');
  expect(script()).toBe(before);
});

test('scheduled-batch', async () => {
  const { stdout } = await onPipeline('scheduled-batch');
  expect(stdout).toContain('Morning 1: 2 new, 0 unchanged\nMorning 2: 1 new, 2 unchanged');
  expect(stdout).toMatch(/monday\.csv,ok,.*10\.5\b.*\n.*tuesday\.csv,ok,.*\b10\b.*\n.*wednesday\.csv,ok,.*17\.25/);
});

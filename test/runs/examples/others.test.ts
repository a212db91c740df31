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

test('vendors', async () => {
  const [, january, february, mended, table] = (await onPipeline('vendors')).stdout.split('\n# ');
  expect(january).toContain('3 files: 3 ok\n');
  expect(february).toMatch(/5 ok, 2 drifted .*1 duplicate.*12 rows from 4 files/s);
  expect(february).toMatch(
    /^\| - Anomaly, inbox\/corvo-02.csv: The file was refused. Column "weight" .* times larger/m,
  );
  expect(february).toMatch(/^\| - Drift, inbox\/brandt-02.csv: .* run: autocoder map task Preis=price$/m);
  expect([january, february, mended].map((month) => month.split('gets an alert').length - 1)).toEqual([0, 1, 0]);
  expect(mended).toMatch(/7 ok \(5 unchanged, 1 duplicate\).*18 rows from 6 files/s);
  expect(table).toContain('inbox/brandt-02.csv,0017,127.2,310.26\n');
  expect(table).toContain('inbox/corvo-02.csv,0017,109.2,');
  expect(table).not.toContain('again');
});

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { shared } from '../../support/product.js';
import { CLEAN, edited, OFF_BY_ONE, REVENUE, REVENUE_FLAGS, RIGHT, TESTS } from '../../support/revenue.js';
import { scratch } from '../../support/scratch.js';
import { errorOf, python } from './support.js';

const folder = scratch().root;

test('an example compares floats with a tolerance, and tables cell by cell', async () => {
  const writing = (rows: string) =>
    `${RIGHT}    Path("/var/outputs/lines.csv").write_text("product,value\\n${rows}")\n`;
  const [close, wrong] = [writing('ink,2.0\\npen,0.30000000000000004\\n'), writing('ink,2\\npen,0.4\\n')];
  const expected = join(folder, 'lines.csv');
  writeFileSync(expected, 'product,value\npen,0.3\nink,2\n');
  const sales = [{ product: 'pen', price: 0.1, units: 3 }];
  const { coder } = await shared.scripted({ code: python(wrong, close) });
  const result = await coder.generate({
    ...REVENUE,
    outputs: { ...REVENUE.outputs, lines: 'file' },
    examples: [
      { inputs: { sales, min_price: 0 }, outputs: { total_revenue: 0.3, lines: expected }, ignoreRowOrder: true },
      { outputs: { total_revenue: 64.05 }, tolerance: 0.001 },
    ],
    skipTests: true,
    candidates: 2,
  });
  expect(errorOf(result, wrong)).toMatch(/^example 1: lines.*0\.3/s);
  expect(errorOf(result, wrong)).not.toContain('example 2');
  expect(result).toMatchObject({ success: true, solution: { source: close } });
});

test("code that meets a generated test but not the user's example is never accepted", async () => {
  const bent = edited(TESTS, '== (15, 3)', '== (0, 0)');
  const { coder } = await shared.scripted({
    code: { python: OFF_BY_ONE },
    tests: { python: bent },
    repair: CLEAN.code,
  });
  const result = await coder.generate({ ...REVENUE, examples: [{ outputs: { total_units: 5 } }], maxIterations: 2 });
  expect(result.history[0].error).toBe('example 1: total_units: expected 5, got 2');
  expect(result.history[1].rolledBack).toBeUndefined();
  expect(result).toMatchObject({ verdict: 'failed', solution: { source: RIGHT } });
});

test("the command and the saved task's README say each piece of evidence in words", async () => {
  const { cli } = await shared.scripted(CLEAN);
  const out = join(folder, 'task');
  const { stdout } = await cli(['generate', ...REVENUE_FLAGS, '--out', out]);
  for (const text of [stdout, readFileSync(join(out, 'README.md'), 'utf8')]) {
    expect(text).toContain('Pyright found no definite error.');
    expect(text).toContain('3 of 3 generated tests passed.');
    expect(text).toContain('The script also ran on a changed copy of the sample.');
    expect(text).toMatch(/The tests caught [1-8] of \d small faults/);
  }
});

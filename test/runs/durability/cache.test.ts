import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { shared } from '../../support/product.js';
import { CLEAN, REVENUE, RIGHT, SALES, TOTALS } from '../../support/revenue.js';
import { scratch } from '../../support/scratch.js';

const files = scratch();

test('an identical request makes no model call, and any change is generated anew', async () => {
  const { coder, model } = await shared.scripted(CLEAN, { skipTests: true });
  const sales = files.file('sales.csv', readFileSync(SALES));
  const request = { ...REVENUE, samples: { sales } };
  expect((await coder.generate(request)).cached).toBe(false);
  const again = await coder.generate(request);
  expect(again).toMatchObject({ cached: true, solution: { source: RIGHT }, usage: { calls: 0 } });
  expect(await again.run()).toEqual(TOTALS);
  expect(model.calls('code')).toBe(1);

  const changes = [{ prompt: `${REVENUE.prompt} Be exact.` }, { model: 'another' }, { envVars: { UNIT: 'kg' } }];
  for (const change of changes) expect((await coder.generate({ ...request, ...change })).cached).toBe(false);
  writeFileSync(sales, readFileSync(SALES, 'utf8').replace('24.5', '25.5'));
  expect((await coder.generate(request)).sampleOutputs.total_revenue).toBe(66);
  expect(model.calls('code')).toBe(5);
});

test('override replaces the cached result, disable neither reads nor writes it, and a failure is not kept', async () => {
  const versions = ['first', 'second', 'third'].map((name) => ({ python: `# ${name}\n${RIGHT}` }));
  const script = { code: [{ python: 'raise SystemExit(3)' }, ...versions] };
  const { coder } = await shared.scripted(script, { skipTests: true, maxIterations: 1 });
  const version = async (cache) => {
    const { success, solution } = await coder.generate({ ...REVENUE, cache });
    return success ? solution.source.split('\n')[0].slice(2) : 'failed';
  };
  const seen = [];
  for (const cache of ['auto', 'auto', 'override', 'auto', 'disable', 'auto']) seen.push(await version(cache));
  expect(seen).toEqual(['failed', 'first', 'second', 'second', 'third', 'second']);
});

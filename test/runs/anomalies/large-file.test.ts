// The sandbox starts while such a file is read, so every way that the reading can end must end it too.
import { expect, test } from 'vitest';
import { shared } from '../../support/product.js';
import { scratch } from '../../support/scratch.js';
import { write } from '../batch/support.js';
import { orders, saveOrders } from './support.js';

const files = scratch();

test('a large file is run, converted, flagged and refused as a small one is', async () => {
  const clean = orders(2, { rows: 35_000 });
  const kept = clean.split('\n').filter((line) => line.includes('shipped'));
  const kilos = kept.reduce((sum, line) => sum + Number(line.split(',')[3]), 0);
  const cwd = write(await saveOrders(files.folder()), {
    'clean.csv': clean,
    'european.csv': clean.replaceAll(',', ';').replaceAll('.', ',').replaceAll('\n', '\r\n'),
    'grams.csv': orders(2, { rows: 35_000, scale: 1000 }),
    'ragged.csv': `${clean}1,2\n${clean.slice(clean.indexOf('\n') + 1)}`,
    'drifted.csv': clean.replace('status', 'state'),
  });
  const run = (...args: string[]) => shared.cli(['run', 'task', '--json', ...args], {}, cwd);

  for (const args of [['clean.csv'], ['european.csv'], ['european.csv', '--on-anomaly', 'refuse']])
    expect((await run(...args)).json().kilos).toBeCloseTo(kilos, 3);
  const warned = await run('grams.csv');
  expect(warned.json().kilos).toBeCloseTo(1000 * kilos, 0);
  expect(warned.stderr).toMatch(/anomaly: Column "weight" has numbers about \d+ times larger/);

  const refusals = [
    [['grams.csv', '--on-anomaly', 'refuse'], /refused for its anomalies/],
    [['ragged.csv'], /line 35002, column "status": the row has 2 cells/],
    [['drifted.csv'], /lacks the column "status"/],
  ] as const;
  for (const [args, message] of refusals) {
    const { code, stdout, stderr } = await run(...args);
    expect(stdout + stderr).toMatch(message);
    expect(stdout).not.toContain('"kilos"');
    expect(code).not.toBe(0);
  }
});

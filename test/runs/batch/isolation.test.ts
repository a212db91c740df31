import { join } from 'node:path';
import { expect, test } from 'vitest';
import { shared } from '../../support/product.js';
import { scratch } from '../../support/scratch.js';
import { numbered, resultsIn, sales, saveMoody, write } from './support.js';

const files = scratch();

test('--isolation chunk gives the results of a process for each file, failures and limits included', async () => {
  const task = await saveMoody(files.folder());
  const moods = { 5: 'crash', 11: 'abort', 17: 'hog' };
  const cwd = write(
    files.folder(),
    numbered(30, (n) => sales(n + 1, moods[n])),
  );
  const results = async (isolation: string) => {
    const flags = ['--input', 'min_price=5', '--memory', '256Mi', '--chunk-size', '30', '--isolation', isolation];
    await shared.cli(['batch', task, 'in', '--out', isolation, ...flags], {}, cwd);
    return resultsIn(join(cwd, isolation)).map(({ status, outputs, error }) => ({
      status,
      outputs,
      error: error?.split('\n')[0],
    }));
  };
  const together = await results('chunk');
  expect(together.map(({ outputs }) => outputs?.total_revenue)).toEqual(
    Array.from({ length: 30 }, (_, n) => (n in moods ? undefined : 10 * (n + 1))),
  );
  expect(together).toEqual(await results('file'));
});

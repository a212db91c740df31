import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeResults } from '../../../activities/batch/publish/write-results.js';
import { folderStorage, LAYOUT, listParts, partPath } from '../../../lib/batch-folder/index.js';
import { historyIn, resultsIn, write } from '../../runs/batch/support.js';
import { scratch } from '../../support/scratch.js';

const files = scratch();
const [RUN, TIME] = ['000000003', '2025-01-03T00:00:00.000Z'];
const spec = {
  run: RUN,
  time: TIME,
  key: 'job',
  growing: true,
  versions: [],
  request: {},
  outputs: { n: { type: 'int' } },
};
const row = (file: string, n: number, more = {}) => {
  const content = { sha256: String(n).repeat(64), size: 1 };
  return { file, status: 'ok', run: '000000001', job: 'job', stamp: '', content, outputs: { n }, ...more };
};
const fresh = (file: string, n: number) => row(file, n, { run: RUN, time: TIME, received: TIME });
const lines = (rows: object[]) => rows.map((one) => `${JSON.stringify(one)}\n`).join('');

/** Rows of release 0.1.0, a part that a terminated run left, and this run's parts of `size` rows. */
function folder(size: number) {
  const own = [fresh('b', 5), fresh('copy', 6), fresh('e', 6), fresh('f', 1)];
  const parts = own.flatMap((_, at) => (at % size ? [] : [[partPath(RUN, 0, at), lines(own.slice(at, at + size))]]));
  return write(files.folder(), {
    [LAYOUT.rows]: lines([row('a', 1), row('b', 2), row('c', 3, { job: 'other' })]),
    [partPath('000000002', 0, 0)]: lines([row('d', 4, { run: '000000002', time: '2025-01-02T00:00:00.000Z' })]),
    ...Object.fromEntries(parts),
  });
}

/** Dies before its write or removal number `steps`. */
async function publish(out: string, steps = Number.POSITIVE_INFINITY) {
  const real = folderStorage(out);
  const mortal =
    (step) =>
    (...args) =>
      steps-- > 0 ? step(...args) : Promise.reject(new Error('killed'));
  const storage = { ...real, write: mortal(real.write), remove: mortal(real.remove) };
  const parts = await listParts(storage);
  const merge = { spec, storage, parts, versions: [], listing: [], conclude: (same) => same, onResult() {} };
  const merged = await writeResults(merge, files.folder());
  for (const part of parts) await storage.remove(part);
  return merged;
}

const contentOf = (out: string) =>
  [LAYOUT.history, LAYOUT.rows, LAYOUT.jsonl, LAYOUT.csv].map((name) => readFileSync(join(out, name), 'utf8'));

test('the results leave out what another job made, and the history has everything', async () => {
  const out = folder(4);
  expect(await publish(out)).toMatchObject({ thisRun: { ok: 4 }, duplicates: 2, outdated: 1 });
  const brief = (results) => results.map(({ file, outputs, duplicateOf = '' }) => `${file}${outputs.n}${duplicateOf}`);
  expect(brief(resultsIn(out))).toEqual(['a1', 'b5', 'copy6e', 'd4', 'e6', 'f1a']);
  expect(brief(historyIn(out))).toEqual(['a1', 'b2', 'c3', 'b5', 'copy6e', 'd4', 'e6', 'f1a']);
});

test('neither the size of the chunks nor a death at any step changes what is written', async () => {
  const whole = folder(4);
  await publish(whole);
  for (const [size, steps] of [
    [1, 9],
    [3, 7],
  ])
    for (let step = 0; step <= steps; step++) {
      const out = folder(size);
      await expect(publish(out, step)).rejects.toThrow('killed');
      await publish(out);
      expect(contentOf(out), `after step ${step}`).toEqual(contentOf(whole));
    }
});

import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { Summariser } from '../../../../dist/lib/baseline/summariser.js';
import { contractOf } from '../../../../dist/lib/tables/contract/contract.js';
import { readInput } from '../../../../dist/lib/tables/index.js';
import { poolSize } from '../../../../dist/lib/tables/threads/pool.js';
import { scratch } from '../../../support/scratch.js';

const files = scratch();
let made = 0;

function tableOf(rows: number, line: (row: number) => string) {
  const text = `id,note,price\n${Array.from({ length: rows }, (_, row) => `${line(row)}\n`).join('')}`;
  return { path: files.file(`table-${made++}`, text), name: 'data.csv', read: { footer: 'keep' } };
}

async function read(source, settings) {
  const { path, ...input } = await readInput(source, { scratch: files.root, way: 'fast', ...settings });
  return { ...input, text: readFileSync(path, 'utf8') };
}

const priced = (row: number) => `${row},a,$${row}.50`;
const threads = () => process.report.getReport().workers.length;

it('starts no thread for a file of a few megabytes, and no more than the cores for several large ones', async () => {
  const before = threads();
  const source = tableOf(150_000, priced);
  const alone = await read(source, {});
  expect(threads()).toBe(before);
  const together = await Promise.all([1, 2, 3].map(() => read(source, { ranges: { bytes: 2 ** 18 } })));
  expect(together).toEqual([alone, alone, alone]);
  expect(threads() - before).toBeGreaterThan(0);
  expect(threads() - before).toBeLessThanOrEqual(poolSize());
});

it('hands back a range that begins inside quotes, though its lines look like rows', async () => {
  const source = tableOf(600, (row) => (row === 300 ? `300,"${'7,b,£1.50\n'.repeat(400)}end",$1.50` : priced(row)));
  const byThread: boolean[] = [];
  const shared = await read(source, { ranges: { bytes: 700, onRead: (taken) => byThread.push(taken) } });
  expect(shared).toEqual(await read(source, { way: 'careful' }));
  expect(shared.table.rows).toBe(600);
  expect(byThread.map(Number).join('')).toMatch(/^01+0{5,}1+0/);
});

it('gives the line of an error that a thread met', async () => {
  const source = tableOf(900, (row) => (row === 700 ? '700,a' : `${row},"a\nb",1`));
  await expect(read(source, { ranges: { bytes: 500 } })).rejects.toThrow('line 1402, column "price": the row has 2');
});

it('stops at the next range when it is cancelled, and the threads serve the next file', async () => {
  const source = tableOf(5000, priced);
  const cancel = new AbortController();
  let ranges = 0;
  const onRead = () => ++ranges === 3 && cancel.abort(new Error('Cancelled.'));
  await expect(read(source, { signal: cancel.signal, ranges: { bytes: 500, onRead } })).rejects.toThrow('Cancelled.');
  expect(ranges).toBe(3);
  let taken = 0;
  await read(source, { ranges: { bytes: 9000, onRead: (byThread) => (taken += Number(byThread)) } });
  expect(taken).toBeGreaterThan(10);
});

it('watches a canonical file in the first pass, and again if a later row shows that it is not canonical', async () => {
  const plain = (row: number) => `${row},a,${row}.5`;
  const sample = tableOf(20, plain);
  const contract = contractOf((await read(sample, {})).table, sample);
  const watched = async (source) => {
    let [passes, summariser] = [0, undefined];
    const start = (names) => {
      summariser = new Summariser(names, [{ name: 'price', holds: 'numbers' }]);
      return summariser.observer();
    };
    // Only the first range of a pass and its last go to no thread.
    const onRead = (byThread) => (passes += byThread ? 0 : 0.5);
    await read(source, { contract, watcher: { start, finish: async () => [] }, ranges: { bytes: 2000, onRead } });
    const { rows, columns } = summariser.finish();
    return { passes, rows, blanks: columns.get('price').blanks };
  };
  expect(await watched(tableOf(900, plain))).toEqual({ passes: 1, rows: 900, blanks: 0 });
  const late = tableOf(900, (row) => (row === 700 ? '700,a,NA' : plain(row)));
  expect(await watched(late)).toEqual({ passes: 2, rows: 900, blanks: 1 });
});

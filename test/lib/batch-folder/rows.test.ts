import { expect, test } from 'vitest';
import { currentRows, folderStorage, LAYOUT, listParts, partPath } from '../../../lib/batch-folder/index.js';
import { write } from '../../runs/batch/support.js';
import { scratch } from '../../support/scratch.js';

const files = scratch();

test.each([1, 2, 3, 4, 5, 6])('each delivery has the row of its last pass, in order (seed %i)', async (seed) => {
  const below = (limit: number) => {
    seed = (seed * 48271) % 2147483647;
    return seed % limit;
  };
  const all = Array.from({ length: 600 }, (_, n) => ({ file: `f${1000 + (n >> 1)}`, delivery: n % 2 ? 2 : undefined }));
  const [latest, content] = [new Map(), {}];
  for (const pass of [0, 1, 2, 3]) {
    const [odds, size] = [1 + below(6), 1 + below(90)];
    for (const [at, delivery] of all.filter(() => below(odds) === 0).entries()) {
      // Long rows make a file of several blocks.
      const row = { ...delivery, run: pass, error: 'é'.repeat(below(400)) };
      const path = pass === 0 ? LAYOUT.rows : partPath('1', pass, at - (at % size));
      content[path] = `${content[path] ?? ''}${JSON.stringify(row)}\n`;
      latest.set(delivery, row);
    }
  }
  const storage = folderStorage(write(files.folder(), content));
  const rows = [];
  for await (const row of currentRows(storage, await listParts(storage))) rows.push(row);
  expect(rows).toEqual(all.flatMap((delivery) => latest.get(delivery) ?? []));
});

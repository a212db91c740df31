import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { readSettings } from '../../common/settings.js';
import { FolderStore, getWholeRecord, withTemporary } from '../../lib/store/index.js';
import { freeTemporary, keepUnder } from '../../workers/upkeep/shrink.js';
import { storeLimit } from '../../workers/upkeep/upkeep.js';
import { ownHome, PATIENTLY } from '../support/product.js';
import { SALES, TOTALS } from '../support/revenue.js';
import { scratch } from '../support/scratch.js';

const MiB = 2 ** 20;
const files = scratch();
const product = ownHome({ AUTOCODER_STORE_SIZE: '3Mi' });

function open(...refs) {
  const work = { runs: [], schedules: 0, busySince: Infinity, hashes: new Set(refs.map(({ sha256 }) => sha256)) };
  return async () => work;
}

function age(root: string, hours: number, ...refs) {
  const then = new Date(Date.now() - hours * 3_600_000);
  for (const { sha256 } of refs) utimesSync(join(root, 'blobs', sha256), then, then);
}

const present = (store, refs) => Promise.all(refs.map((ref) => store.has(ref)));

test('a temporary blob is freed, unless it is new, an open run needs it, or it was also put to be kept', async () => {
  const root = files.folder();
  const store = new FolderStore(root);
  await store.put('a sample');
  const texts = ['an input', 'a sample', 'an output too', 'of an open run', 'inside a large request', 'just uploaded'];
  const refs = await withTemporary(store, (temporary) => Promise.all(texts.map((text) => temporary.put(text))));
  await store.put('an output too');
  const request = await store.put(JSON.stringify({ blob: refs[4] }));
  age(root, 1, ...refs.slice(0, 5));

  expect(await freeTemporary(store, open(refs[3], request))).toBe('an input'.length);
  expect(await present(store, refs)).toEqual([false, true, true, true, true, true]);
  await freeTemporary(store, open());
  expect(await present(store, refs)).toEqual([false, true, true, false, false, true]);
});

test('a blob that is put again while Temporal is being asked stays', async () => {
  const root = files.folder();
  const store = new FolderStore(root);
  const upload = () => withTemporary(store, (temporary) => temporary.put('an input'));
  const ref = await upload();
  age(root, 1, ref);
  expect(await freeTemporary(store, () => upload().then(open()))).toBe(0);
  expect(await store.has(ref)).toBe(true);
});

test('a store that is too large loses its least recently used large blobs, and nothing that is needed', async () => {
  const root = files.folder();
  const store = new FolderStore(root);
  const refs = await Promise.all(Array.from({ length: 6 }, () => store.put(randomBytes(MiB))));
  const [needed, recorded, cached, reused, newer] = refs;
  const lock = await store.put('pandas==2');
  await store.setRecord('of-a-later-release/a', recorded);
  await store.setRecord('results/old', cached);
  await store.setRecord('results/reused', reused);
  age(root, 9, needed, recorded, cached, reused, lock);
  age(root, 2, newer);
  await getWholeRecord(store, 'results/reused');

  const leftover = join(root, 'blobs', 'killed.partial');
  writeFileSync(leftover, 'half');
  utimesSync(leftover, 0, 0);
  await keepUnder(store, 7 * MiB, () => Promise.reject(new Error('Temporal was asked')));
  expect(existsSync(leftover)).toBe(false);
  expect(await keepUnder(store, 5.5 * MiB, open(needed))).toBeLessThan(5.5 * MiB);
  expect(await present(store, refs)).toEqual([true, true, false, true, true, true]);
  expect(await getWholeRecord(store, 'results/old')).toBeUndefined();

  // An activity that has run for three hours may have written the newer one.
  await keepUnder(store, MiB, async () => ({ ...(await open(needed)()), busySince: Date.now() - 3 * 3_600_000 }));
  expect(await store.has(newer)).toBe(true);
  await keepUnder(store, MiB, open(needed));
  expect(await present(store, [...refs, lock])).toEqual([true, true, false, true, false, true, true]);
});

test('the size is a setting, with no default for a bucket', () => {
  const limit = (variables) => storeLimit(readSettings(variables));
  expect(limit({})).toBe(10 * 2 ** 30);
  expect(limit({ AUTOCODER_STORE_SIZE: '500MB' })).toBe(5e8);
  expect(limit({ AUTOCODER_STORE_SIZE: 'none' })).toBeUndefined();
  expect(limit({ AUTOCODER_STORE: 's3://bucket/store' })).toBeUndefined();
  expect(() => limit({ AUTOCODER_STORE_SIZE: 'large' })).toThrow(/AUTOCODER_STORE_SIZE.*"2Gi"/);
});

test("a worker frees a run's input, stores no converted copy, and keeps the store under its size", async () => {
  const root = join(product.home, 'store');
  const { coder } = await product.scripted({});
  const task = await coder.load(fileURLToPath(new URL('../fixtures/tasks/format-1', import.meta.url)));
  const old = await new FolderStore(root).put(randomBytes(4 * MiB));
  age(root, 1, old);
  const copies = () =>
    readdirSync(join(root, 'blobs')).filter(
      (name) => statSync(join(root, 'blobs', name), { throwIfNoEntry: false })?.size > 100_000,
    );

  const padded = readFileSync(SALES, 'utf8').replaceAll(',', ';') + 'free;0;0\n'.repeat(20_000);
  expect(await task.run({ sales: files.file('sales.csv', padded) }, { onWarning: () => {} })).toEqual(TOTALS);
  expect(copies().filter((name) => name !== old.sha256)).toHaveLength(1);
  await expect.poll(copies, PATIENTLY).toEqual([]);
  expect(await task.run({ sales: SALES })).toEqual(TOTALS);
});

// Two folders get the same runs. One keeps its index, and the other loses it before every step.
import { createHash } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { placeRow } from '../../../activities/batch/deliveries.js';
import { mappedOf } from '../../../activities/batch/mappings.js';
import { renderReport } from '../../../activities/batch/publish/report.js';
import { Tally } from '../../../activities/batch/publish/tally.js';
import { writeResults } from '../../../activities/batch/publish/write-results.js';
import { findChanges } from '../../../activities/batch/survey/changes.js';
import {
  byFile,
  folderStorage,
  LAYOUT,
  listParts,
  openStorage,
  outputFiles,
  partPath,
} from '../../../lib/batch-folder/index.js';
import { startS3 } from '../../support/s3-server.js';
import { scratch } from '../../support/scratch.js';

const files = scratch();
const WRITTEN = [LAYOUT.rows, LAYOUT.jsonl, LAYOUT.csv, LAYOUT.history];
const NUMBERS = { total: { type: 'float' }, text: { type: 'str' }, units: { type: 'int' } };
const day = (n: number) => Date.UTC(2025, 0, 1 + n);
const blobOf = (n: number) => ({ sha256: createHash('sha256').update(String(n)).digest('hex'), size: 1 + (n % 5) });

// The report says when it was written.
beforeAll(() => void vi.setSystemTime(Date.now()));
afterAll(() => void vi.useRealTimers());

/** Files come, change and go, and now and then the schedule changes. A file's content is a number. */
class Feed {
  inbox = new Map<string, { content: number; stamp: string; modifiedAt: number; path: string }>();
  options = { key: 'a', onChange: 'replace', mappings: [], since: 0 };
  private archive = [];
  private made = 0;

  constructor(private seed: number) {
    for (let at = 0; at < 260; at++) this.put(this.newName(), ++this.made);
  }

  below(limit: number) {
    this.seed = (this.seed * 48271) % 2147483647;
    return this.seed % limit;
  }

  private newName = () => `${['in', 'in/é "x",', 'z'][this.below(3)]}/${this.below(10 ** 6)}.csv`;

  private put(file: string, content: number, path = `/feed/${file}`) {
    this.inbox.set(file, { content, path, stamp: `s${this.below(10 ** 9)}`, modifiedAt: day(this.below(40)) });
  }

  change(run: number) {
    for (let left = [0, 0, 1, 3, 12][this.below(5)]; left > 0; left--) {
      const [file, old] = [...this.inbox][this.below(this.inbox.size)];
      const moved = `done/${file.split('/').at(-1)}`;
      const recent = [...this.inbox.keys()].findLast((name) => name.startsWith('done/')) ?? file;
      const events = [
        () => this.put(this.newName(), ++this.made),
        () => this.put(this.newName(), ++this.made),
        () => this.put(this.newName(), old.content),
        () => this.put(file, ++this.made, old.path),
        () => this.put(recent, ++this.made, this.inbox.get(recent).path),
        () => this.put(file, old.content, old.path),
        () => this.inbox.delete(file) && this.archive.push([file, old]),
        () => this.archive.length > 0 && this.inbox.set(...this.archive.pop()),
        () => this.inbox.delete(file) && this.put(moved, old.content),
        () => this.inbox.delete(file) && this.inbox.set(this.newName(), old),
        () => this.inbox.set(file, { ...old, path: `/elsewhere/${file}` }),
      ];
      events[this.below(events.length)]();
    }
    const changes = [
      { key: this.options.key === 'a' ? 'b' : 'a' },
      { onChange: 'keep' },
      { onChange: 'replace' },
      { mappings: [{ column: 'c', from: `${run}`, to: 'x' }] },
      { since: run },
    ];
    Object.assign(this.options, changes[this.below(30)]);
  }

  list = () => [...this.inbox].map(([file, { content, ...rest }]) => this.entry(file, content, rest)).sort(byFile);

  private entry = (file, content, rest) => ({ file, ...rest, size: blobOf(content).size, blob: blobOf(content) });
}

/** What a chunk would make of a file. */
function rowOf(spec, entry, n: number) {
  const { file, path, stamp, blob: content } = entry;
  const row = { file, path, status: 'ok', run: spec.run, job: spec.key, stamp, content, version: `v${1 + (n % 2)}` };
  const table = spec.outputs.table && { name: 'table.csv', blob: content };
  const outputs = { total: n % 29 ? n / 7 : 'NaN', text: `line\n"${n}" é`, units: n % 31 ? n : undefined, table };
  if (n % 23 === 0) Object.assign(row, { status: n % 2 ? 'failed' : 'drifted', error: `No ${n}.`, cause: 'No.' });
  else Object.assign(row, { outputs, notes: n % 9 ? undefined : ['Read as Latin-1.'] });
  if (n % 37 === 0) row.anomalies = [{ kind: 'scale', column: 'c', message: `Odd ${n}.` }];
  placeRow(spec, entry, row);
  return { ...row, mapped: mappedOf(spec, row) };
}

/** Dies before its write or removal number `steps`. */
async function publish(real, spec, listing, steps = Number.POSITIVE_INFINITY) {
  const seen = { kept: 0, writes: 0 };
  const mortal =
    (step) =>
    (...args) =>
      seen.writes++ < steps ? step(...args) : Promise.reject(new Error('killed'));
  const storage = { ...real, write: mortal(real.write), remove: mortal(real.remove) };
  const [parts, tally] = [await listParts(storage), new Tally(spec.outputs, true)];
  const merge = { spec, storage, parts, versions: [], listing, conclude: (same) => same };
  const onKept = (file, figures) => ++seen.kept && tally.count(file, figures);
  const onResult = (result, row) => tally.add(result, row.cause);
  const merged = await writeResults({ ...merge, onResult, onKept }, files.folder());
  for (const part of parts) await storage.remove(part);
  const summary = { ...tally.counts, total: tally.total, processed: 0, notes: [], duplicates: merged.duplicates };
  const report = renderReport({ spec, summary, tally, versions: [] });
  return { seen, merged, told: [report, tally.series, tally.lastReceived, Object.fromEntries(tally.versions)] };
}

async function compare(seed: number, runs: number, indexed, plain) {
  const feed = new Feed(seed);
  const both = (job) => Promise.all([job(indexed), job(plain)]);
  const contents = (storage) => Promise.all(WRITTEN.map((path) => storage.read(path, text)));
  const outputs = seed % 3 ? NUMBERS : { ...NUMBERS, table: { type: 'file' } };
  const seen = { shortened: 0, idle: 0 };
  for (let run = 1; run <= runs; run++) {
    const where = `seed ${seed}, run ${run}`;
    feed.change(run);
    const { key, onChange, mappings, since } = feed.options;
    const schedule = feed.below(10) ? { id: 'daily', expectEvery: 60 } : undefined;
    const spec = {
      ...{ run: String(run).padStart(9, '0'), time: new Date(day(run)).toISOString(), growing: true },
      ...{ key, outputs, shownInputs: { key } },
      versions: ['v1', 'v2'].map((name) => ({ name, task: { contracts: { sales: { mappings } } } })),
      request: { cwd: '/feed', each: 'sales', schedule, onChange, options: { name: 'sales' }, inputs: {} },
    };
    const mishaps = [
      (storage) => storage.write(LAYOUT.csv, 'saved by a spreadsheet'),
      (storage) => storage.remove(LAYOUT.jsonl),
      (storage) => storage.remove(LAYOUT.history),
      async (storage) => storage.write(LAYOUT.rows, (await storage.read(LAYOUT.rows, text))?.replace(/.*\n/, '') ?? ''),
      async (storage) => storage.write(LAYOUT.index, (await storage.read(LAYOUT.index, text))?.slice(0, 999) ?? ''),
      async (storage) => storage.remove((await storage.list(LAYOUT.outputs)).sort()[run] ?? 'nothing'),
    ];
    await both(mishaps[feed.below(40)] ?? (() => {}));
    await plain.remove(LAYOUT.index);
    const [listing, wanted] = await both((storage) =>
      findChanges({}, storage, spec, { checks: { since } }, feed.list()),
    );
    expect(listing, where).toEqual(wanted);

    // A cancelled run does only some of its files, and a terminated one does not publish.
    const todo = listing.filter((entry) => entry.todo).slice(0, run > 1 && feed.below(8) === 0 ? 2 : undefined);
    const rows = todo.map((entry) => rowOf(spec, entry, feed.inbox.get(entry.file)?.content ?? run));
    const part = rows.map((row) => `${JSON.stringify(row)}\n`).join('');
    if (part) await both((storage) => storage.write(partPath(spec.run, 0, 0), part));
    for (const [path] of rows.flatMap((row) => outputFiles(row, outputs))) await both((to) => to.write(path, ''));
    if (feed.below(12) === 0) continue;
    await both(mishaps[feed.below(60)] ?? (() => {}));
    await plain.remove(LAYOUT.index);

    const isKilled = feed.below(4) === 0;
    const meddled = async (path, consume) => {
      if (path === LAYOUT.csv) await indexed.write(path, 'saved meanwhile\n'.repeat(5000));
      return indexed.read(path, consume);
    };
    if (isKilled)
      await publish(run % 3 ? indexed : { ...indexed, read: meddled }, spec, listing, feed.below(7)).catch((error) =>
        expect(error.message).toMatch(/^killed$|^results.csv in the results was changed/),
      );
    const [short, full] = await both((storage) => publish(storage, spec, listing));
    expect(await contents(indexed), where).toEqual(await contents(plain));
    expect(JSON.stringify(short.told), where).toBe(JSON.stringify(full.told));
    if (!isKilled) expect(short.merged, where).toEqual(full.merged);
    expect(full.seen.kept).toBe(0);
    if (short.seen.kept > 0) seen.shortened++;
    if (short.seen.writes === 0) seen.idle++;
  }
  return seen;
}

test.each([1, 2, 3])('a run writes and says the same with the index as without (seed %i)', async (seed) => {
  const { shortened, idle } = await compare(seed, 50, folderStorage(files.folder()), folderStorage(files.folder()));
  expect(shortened).toBeGreaterThan(15);
  expect(idle).toBeGreaterThan(3);
});

test('the same holds in S3', async () => {
  const s3 = await startS3();
  try {
    const indexed = await openStorage({ settings: { variables: s3.variables } }, { cwd: '/', out: 's3://tests/out' });
    const { shortened, idle } = await compare(5, 20, indexed, folderStorage(files.folder()));
    expect(shortened).toBeGreaterThan(5);
    expect(idle).toBeGreaterThan(0);
  } finally {
    await s3.stop();
  }
});

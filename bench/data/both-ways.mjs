// Reads every file of the public set the careful way, and the fast way with and without threads, and compares all that they give.
import { readFileSync, rmSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { Watch, widen } from '../../dist/lib/baseline/index.js';
import { Summariser } from '../../dist/lib/baseline/summariser.js';
import { contractOf } from '../../dist/lib/tables/contract/contract.js';
import { readInput } from '../../dist/lib/tables/index.js';

async function outcome(source, settings, watch, problems) {
  const judge = watch?.table('data');
  const rows = { all: 0, fast: 0 };
  const watcher = {
    start(names) {
      const observer = judge?.start(names) ?? new Summariser(names, []).observer();
      Object.assign(rows, { all: 0, fast: 0 });
      const add = (piece) => {
        rows.all += piece.length;
        if (!Array.isArray(piece)) rows.fast += piece.length;
        observer.add(piece);
      };
      return { ...observer, add };
    },
    finish: async (again, unit) => (await judge?.finish(again, unit)) ?? [],
  };
  try {
    const { path, ...input } = await readInput(source, { ...settings, watcher }, problems);
    const bytes = readFileSync(path);
    if (path !== source.path) rmSync(path);
    return { rows, said: { ...input, bytes, problems, summary: judge?.summary } };
  } catch (error) {
    if (error.code !== 'bad_input') throw error;
    return { rows, said: { error: error.message } };
  }
}

/** Each file is read as a sample, as a sample whose doubts are only listed, and as a later file of its own task. */
export async function ways({ folder, scratch }) {
  const lines = readFileSync(join(folder, 'dialects/labels.jsonl'), 'utf8').trim().split('\n');
  const totals = { differ: 0, whole: 0, partly: 0, rows: 0, fast: 0, byThreads: 0, byLeader: 0 };
  for (const { file } of lines.map((line) => JSON.parse(line))) {
    const source = { path: join(folder, 'dialects', file), name: basename(file) };
    let same = true;
    const both = async ({ task, lenient }) => {
      const read = (way, ranges) =>
        outcome(
          source,
          { scratch, way, ranges, contract: task?.contracts.data },
          task && new Watch(task),
          lenient && [],
        );
      const [careful, fast] = [await read('careful'), await read('fast')];
      const onRead = (byThread) => totals[byThread ? 'byThreads' : 'byLeader']++;
      const shared = await read('fast', { bytes: Math.ceil(statSync(source.path).size / 12), onRead });
      same &&= isDeepStrictEqual(careful.said, fast.said) && isDeepStrictEqual(careful.said, shared.said);
      return fast;
    };
    await both({});
    const { rows, said } = await both({ lenient: true });
    if (said.table) {
      const contract = contractOf(said.table, source);
      const task = { inputs: {}, outputs: {}, contracts: { data: contract }, source: '' };
      const learner = new Watch(task, { data: { compared: [] } });
      await outcome(source, { scratch, contract }, learner, []);
      await both({ task: { ...task, baseline: widen(undefined, learner.seen(), 'accepted') }, lenient: true });
    }
    if (!same) console.log(`  ${file} differs`);
    totals.differ += Number(!same);
    if (rows.fast > 0) totals[rows.fast >= rows.all - 1 ? 'whole' : 'partly']++;
    totals.rows += rows.all;
    totals.fast += rows.fast;
  }
  console.log(`  of ${lines.length} files, ${totals.differ} differ between the ways`);
  console.log(`  the fast way took ${totals.whole} whole (but for one row at most), and ${totals.partly} in part`);
  console.log(`  it took ${totals.fast} of ${totals.rows} rows`);
  console.log(`  threads read ${totals.byThreads} of ${totals.byThreads + totals.byLeader} ranges`);
  return totals.differ === 0;
}

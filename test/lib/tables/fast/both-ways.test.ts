import { readFileSync, rmSync } from 'node:fs';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Watch, widen } from '../../../../dist/lib/baseline/index.js';
import { Summariser } from '../../../../dist/lib/baseline/summariser.js';
import { isBlock, numberAt } from '../../../../dist/lib/blocks/index.js';
import { Amounts } from '../../../../dist/lib/tables/cells/amounts.js';
import { Tally } from '../../../../dist/lib/tables/cells/tally.js';
import { contractOf } from '../../../../dist/lib/tables/contract/contract.js';
import { BlockTally } from '../../../../dist/lib/tables/fast/block-tally.js';
import { rowsOf } from '../../../../dist/lib/tables/fast/rows.js';
import { splitCsv } from '../../../../dist/lib/tables/fast/split.js';
import { csvLine, parseCsv, readInput } from '../../../../dist/lib/tables/index.js';
import { scratch } from '../../../support/scratch.js';
import { randomFrom } from '../../baseline/support.js';
import { COLUMNS, fileOf, ODD_CELLS, recipes } from './made-up.js';

/** For a longer search, set these variables. */
const seed = Number(process.env.AUTOCODER_TEST_SEED ?? 1);
const runs = (usual: number) => ({ seed, numRuns: usual * Number(process.env.AUTOCODER_TEST_TIMES ?? 1) });
const files = scratch();
const CSV = { delimiter: ',', quote: '"' };

describe('the fast way, with and without threads, and the careful way', () => {
  it('split any text into the same rows, wherever its chunks end', async () => {
    const bits = fc.constantFrom(
      ...['a', 'a', 'b,', 'b,', '\n', '\n', 'c,d\n', '"e"', '"f\ng"', '"h""i"', ...',"\'\\ \r\t\u00a0\u0301;'],
    );
    const dialects = fc.record({
      delimiter: fc.constantFrom(',', ',', ',', ' ', '\t'),
      quote: fc.constantFrom('"', '"', "'", ''),
      escape: fc.constantFrom(undefined, undefined, '\\', '"'),
      tidy: fc.boolean(),
      quotesKeepSpaces: fc.boolean(),
    });
    const texts = fc.array(fc.string({ unit: bits, maxLength: 25, size: 'max' }), { maxLength: 5 });
    let fast = 0;
    const same = async (chunks, dialect, width) => {
      const [expected, found] = [[], []];
      for await (const rows of parseCsv(Readable.from([chunks.join('')]), dialect)) expected.push(...rows);
      for await (const piece of splitCsv(Readable.from(chunks), { dialect, width, above: 0 })) {
        found.push(...rowsOf(piece));
        if (isBlock(piece)) fast++;
      }
      expect(found).toEqual(expected);
    };
    await fc.assert(fc.asyncProperty(texts, dialects, fc.integer({ min: 1, max: 3 }), same), runs(2000));
    expect(fast).toBeGreaterThan(500);
  });

  it('count the same in any column', async () => {
    const kinds = fc.subarray(Object.values(COLUMNS), { minLength: 1, maxLength: 2 });
    const same = async (makers, oddShare, compactDates, plainAbove, start) => {
      const random = randomFrom(start);
      const below = (limit) => Math.floor(random() * limit);
      const odd = [0, 1, 2].map(() => ODD_CELLS[below(ODD_CELLS.length)]);
      const rows = Array.from({ length: start % 4 === 0 ? 2500 : 400 }, (_, row) => [
        random() < oddShare ? odd[below(3)] : makers[(row >> 6) % makers.length](below, row),
        'x',
      ]);
      const newTally = () =>
        new Tally({ compactDates, amounts: plainAbove === null ? undefined : new Amounts(true, plainAbove) });
      const [careful, fast] = [newTally(), newTally()];
      const watched = ['numbers', 'dates', 'text'].map((holds) => [{ name: 'a', holds, key: true, patterns: {} }]);
      const [byRows, byPieces] = [0, 1].map(() => watched.map((columns) => new Summariser(['a', 'b'], columns)));
      const blocks = new BlockTally(fast, 0, 2);
      let first = 0;
      for await (const piece of splitCsv(
        Readable.from(
          rows
            .map(csvLine)
            .join('')
            .match(/.{1,300}/gs),
        ),
        { dialect: CSV, width: 2, above: 0 },
      )) {
        for (const [row, { cells, line }] of rowsOf(piece).entries()) {
          careful.add(cells[0], line, first + row);
          if (!isBlock(piece)) fast.add(cells[0], line, first + row);
          else if (!Number.isNaN(numberAt(piece, 2 * row))) expect(numberAt(piece, 2 * row)).toBe(Number(cells[0]));
        }
        if (isBlock(piece)) blocks.add(piece, first);
        for (const summariser of byRows) summariser.add(rowsOf(piece));
        for (const summariser of byPieces) summariser.add(piece);
        first += piece.length;
      }
      expect(fast).toEqual(careful);
      // Ranges begin with guesses from further and further up, as those of busy threads do.
      const merged = newTally();
      let job = merged.job();
      for (let from = 0, to = 0; from < rows.length; from = to) {
        to = from + 1 + below(60);
        if (below(3) === 0) job = merged.job();
        const range = Tally.forRange(structuredClone(job));
        for (const [row, [cell]] of rows.slice(from, to).entries()) range.add(cell, row + 1, row);
        const part = structuredClone(range);
        if (merged.admits(part)) merged.merge(part, { lines: from, rows: from });
        else for (const [row, [cell]] of rows.slice(from, to).entries()) merged.add(cell, from + row + 1, from + row);
      }
      const whole = newTally();
      for (const [row, [cell]] of rows.entries()) whole.add(cell, row + 1, row);
      expect(merged).toEqual(whole);
      expect(byPieces.map((one) => one.finish())).toEqual(byRows.map((one) => one.finish()));
    };
    const oddShares = fc.constantFrom(0, 0.02, 0.5);
    await fc.assert(
      fc.asyncProperty(kinds, oddShares, fc.boolean(), fc.constantFrom(null, -1, 0, 1), fc.nat(9999), same),
      runs(120),
    );
  });

  /** All that a reading gives or says, how many rows went the fast way, and who read its ranges of so many bytes. */
  async function outcome(content, read, way, task = undefined, learn = undefined, rangeBytes = undefined) {
    const source = { path: files.file('blob', content), name: 'data.csv', read };
    const watch = task && new Watch(task, learn);
    const judge = watch?.table('data');
    const ranges = { taken: 0, handedBack: 0 };
    let fast = 0;
    const watcher = {
      start(names) {
        const observer = judge?.start(names) ?? new Summariser(names, []).observer();
        fast = 0;
        const add = (piece) => {
          if (isBlock(piece)) fast += piece.length;
          observer.add(piece);
        };
        return { ...observer, add };
      },
      finish: async (rows, unit) => (await judge?.finish(rows, unit)) ?? [],
    };
    try {
      const { path, ...input } = await readInput(source, {
        scratch: files.root,
        contract: task?.contracts.data,
        watcher,
        way,
        ranges: rangeBytes && { bytes: rangeBytes, onRead: (byThread) => ranges[byThread ? 'taken' : 'handedBack']++ },
        onReady: content.length % 2 === 0 ? () => {} : undefined,
      });
      const [bytes, rewritten] = [readFileSync(path, 'latin1'), path !== source.path];
      if (rewritten) rmSync(path);
      return { fast, ranges, said: { ...input, bytes, rewritten, summary: judge?.summary, seen: watch?.seen() } };
    } catch (error) {
      if (error.code !== 'bad_input') throw error;
      return { fast, ranges, said: { error: error.message } };
    }
  }

  /** A task whose sample is a small and orderly file with the same columns. */
  async function taskFor(recipe) {
    const sample = fileOf({ ...recipe, seed: 0.5, rows: 150, oddCells: 0, oddLines: 0, top: undefined });
    const { table } = (await outcome(sample, recipe.read, 'careful')).said;
    if (!table) return undefined;
    const contract = contractOf(table, { name: 'data.csv', read: recipe.read });
    if (recipe.seed % 3 === 0) contract.columns[0].checks = [{ kind: 'unique', constraint: 'It is unique.' }];
    if (recipe.seed % 4 === 0) contract.columns.reverse();
    const task = { inputs: {}, outputs: {}, contracts: { data: contract }, source: '' };
    const { seen } = (await outcome(sample, undefined, 'careful', task, { data: { compared: [] } })).said;
    return { ...task, baseline: seen && widen(undefined, seen, 'accepted') };
  }

  it.each([
    ['short', fc.integer({ min: 0, max: 400 }), 150],
    ['long', fc.integer({ min: 20_001, max: 24_000 }), 6],
  ])(
    'give the same bytes, notes, errors and anomalies for %s files',
    { timeout: 3_600_000 },
    async (_, rows, usual) => {
      const met = { fast: 0, rewritten: 0, anomalies: 0, refused: 0, byThreads: 0, handedBack: 0 };
      const same = async (recipe) => {
        const content = fileOf(recipe);
        for (const task of [undefined, await taskFor(recipe)]) {
          const careful = await outcome(content, recipe.read, 'careful', task);
          const { fast, said } = await outcome(content, recipe.read, 'fast', task);
          expect(said).toEqual(careful.said);
          expect(careful.fast).toBe(0);
          const rangeBytes = 1 + Math.floor(content.length / (3 + (recipe.seed % 23)));
          const shared = await outcome(content, recipe.read, 'fast', task, undefined, rangeBytes);
          expect(shared.said).toEqual(careful.said);
          met.byThreads += Number(shared.ranges.taken > shared.ranges.handedBack);
          // The first range and the last are never given to a thread, in each of at most three passes.
          met.handedBack += Number(shared.ranges.taken > 0 && shared.ranges.handedBack > 6);
          met.fast += Number(fast > recipe.rows / 2);
          met.rewritten += Number(fast > 0 && said.rewritten === true);
          met.anomalies += Number(fast > 0 && said.anomalies !== undefined);
          met.refused += Number(Boolean(said.error ?? said.drift));
        }
      };
      await fc.assert(fc.asyncProperty(recipes(rows), same), { ...runs(usual), endOnFailure: usual < 10 });
      expect(met.fast).toBeGreaterThan(usual / 2);
      expect(met.rewritten).toBeGreaterThan(usual / 4);
      expect(met.byThreads).toBeGreaterThan(usual / 3);
      for (const cases of [met.anomalies, met.refused, met.handedBack])
        expect(cases).toBeGreaterThanOrEqual(Math.floor(usual / 20));
    },
  );
});

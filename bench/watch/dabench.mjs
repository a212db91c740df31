// Real tables with nothing put in, each cut into a sample and four later files: how many of those are flagged?
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { csvLine, parseCsv, readInput } from '../../dist/lib/tables/index.js';
import { contractOf, share, watching } from './task.mjs';

const LATER = 4;
const SHUFFLES = 5;
/** A sample is this share of its table, and at most 300 rows. */
const CUTS = { 'a fifth': 1 / 5, 'a half': 1 / 2 };

async function rowsOf(path, scratch) {
  const input = await readInput({ path, name: 'table.csv' }, { scratch }, []);
  const lines = [];
  for await (const rows of parseCsv([readFileSync(input.path, 'utf8')], { delimiter: ',', quote: '"' }))
    lines.push(...rows.map(({ cells }) => csvLine(cells)));
  return lines;
}

function shuffled(items, seed) {
  let state = seed;
  const random = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
  return items
    .map((item) => [random(), item])
    .sort(([a], [b]) => a - b)
    .map(([, item]) => item);
}

async function judgeCut(header, rows, cut, scratch) {
  const write = (name, part) => {
    writeFileSync(join(scratch, name), header + part.join(''));
    return join(scratch, name);
  };
  const size = Math.min(300, Math.floor(rows.length * cut));
  const sample = write('sample.csv', rows.slice(0, size));
  const judge = await watching(sample, await contractOf(sample, scratch), scratch);
  const edge = (at) => size + Math.round((at * (rows.length - size)) / LATER);
  const results = [];
  for (let at = 0; at < LATER; at++) results.push(await judge(write('later.csv', rows.slice(edge(at), edge(at + 1)))));
  return results;
}

export async function dabench({ folder, scratch, list }) {
  const root = join(folder, 'dabench/da-dev-tables');
  const tables = [];
  for (const name of readdirSync(root).sort()) tables.push([name, await rowsOf(join(root, name), scratch)]);
  const seeds = Array.from({ length: SHUFFLES }, (_, at) => at + 1);
  let met = true;
  for (const [words, cut] of Object.entries(CUTS))
    for (const [order, orders, goal] of [
      ["in the table's order", [0], 0.12],
      [`shuffled ${SHUFFLES} times`, seeds, 0.03],
    ]) {
      const results = [];
      for (const [name, [header, ...rows]] of tables)
        for (const seed of orders)
          for (const result of await judgeCut(header, seed ? shuffled(rows, seed) : rows, cut, scratch)) {
            results.push(result);
            if (result.refused ?? result.flagged) list(`${name}: ${result.refused ?? result.flagged}`);
          }
      const flagged = results.filter((result) => result.flagged).length;
      const refused = results.filter((result) => result.refused).length;
      console.log(
        `  a sample of ${words}, ${order}: flagged ${share(flagged, results.length)}; refused by the contract: ${refused}`,
      );
      met &&= flagged <= goal * results.length;
    }
  return met;
}

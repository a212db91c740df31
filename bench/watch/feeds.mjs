// Files with errors put in by a program: how many are flagged or refused?
import { join } from 'node:path';
import { readJsonLines } from '../support/files.mjs';
import { contractOf, share, watching } from './task.mjs';

const caught = ({ refused, flagged }) => Boolean(refused ?? flagged);
const shareCaught = (results) => share(results.filter(caught).length, results.length);
const rate = (results) => results.filter(caught).length / results.length;

export async function feeds({ folder, scratch, list }) {
  const root = join(folder, 'feeds');
  const files = readJsonLines(join(root, 'files.jsonl'));
  const tasks = readJsonLines(join(root, 'tasks.jsonl'));
  const [whole, hidden, pairs] = [[], [], []];
  for (const feed of new Set(files.map((file) => file.feed))) {
    const sample = join(root, feed, 'sample.csv');
    const contract = await contractOf(sample, scratch);
    const later = [...files.filter((file) => file.feed === feed), { feed, file: 'later/clean.csv', clean: true }];
    const own = tasks.filter((task) => task.feed === feed);
    const judgeAll = async (results, options, harms) => {
      const judge = await watching(sample, contract, scratch, options);
      for (const one of later)
        results.push({ ...one, harmful: harms.includes(one.file), ...(await judge(join(root, feed, one.file))) });
    };
    await judgeAll(
      whole,
      {},
      own.flatMap(({ harmedBy }) => harmedBy),
    );
    await judgeAll(hidden, { privacy: true }, []);
    for (const { columns, harmedBy } of own) await judgeAll(pairs, { reads: columns }, harmedBy);
  }
  for (const one of [...whole, ...pairs.filter(({ clean }) => clean)])
    if (caught(one) === Boolean(one.clean))
      list(`${one.feed}/${one.file}: ${one.refused ?? one.flagged ?? `missed ${JSON.stringify(one.changes)}`}`);

  const corrupted = (results) => results.filter(({ clean }) => !clean);
  const harmful = (results) => results.filter((one) => one.harmful);
  const rest = (results) => corrupted(results).filter((one) => !one.harmful);
  const clean = (results) => results.filter((one) => one.clean);
  console.log('  flagged or refused, when every column is read:');
  console.log(
    `    corrupted files: ${shareCaught(corrupted(whole))}, of which ${whole.filter((one) => one.refused).length} refused`,
  );
  console.log(`    files that harm some task: ${shareCaught(harmful(whole))}; the rest: ${shareCaught(rest(whole))}`);
  console.log(`    clean files: ${shareCaught(clean(whole))}`);
  console.log(`    under privacy: corrupted ${shareCaught(corrupted(hidden))}; clean ${shareCaught(clean(hidden))}`);
  console.log(`  for each of ${tasks.length} tasks and each file, when only the task's columns are read:`);
  console.log(`    files that harm it: ${shareCaught(harmful(pairs))}; the rest: ${shareCaught(rest(pairs))}`);
  console.log(`    clean files: ${shareCaught(clean(pairs))}`);
  console.log('    published, harmful / the rest: PrismaDV with GPT-5 55% / 13%, TFDV 68% / 57%, Deequ 83% / 84%');
  const quiet = !clean([...whole, ...pairs]).some(caught);
  return quiet && rate(corrupted(whole)) >= 0.88 && Math.min(rate(harmful(whole)), rate(harmful(pairs))) >= 0.85;
}

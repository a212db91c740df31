// Time and memory on made-up files. Each part returns whether it met its goal.
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describeSample, readInput } from '../../dist/lib/tables/index.js';
import { writeSales } from '../sales-file.mjs';

export async function small({ scratch }) {
  const source = (path) => ({ path, name: 'sales.csv' });
  const settings = { scratch, maxSampleRows: 0, maxTokens: 1000, privacy: false };
  const { contract } = await describeSample(source(writeSales(join(scratch, 'sample'), { rows: 200 })), settings);
  for (const european of [false, true]) {
    const paths = Array.from({ length: 1000 }, (_, at) =>
      writeSales(join(scratch, `small-${at}`), { rows: 200, european }),
    );
    const start = performance.now();
    for (const path of paths) if ((await readInput(source(path), { scratch, contract })).drift) return false;
    const each = ((performance.now() - start) / paths.length).toFixed(2);
    console.log(`  1,000 ${european ? 'European' : 'canonical'} files of 200 rows, with a contract: ${each} ms a file`);
  }
  return true;
}

/** The quickest of some runs, each in a process of its own. */
function measure(what, path, scratch, runs) {
  const script = fileURLToPath(new URL('measure.mjs', import.meta.url));
  const results = Array.from({ length: runs }, () =>
    JSON.parse(execFileSync(process.execPath, [script, what, path, scratch])),
  );
  return results.sort((a, b) => a.seconds - b.seconds)[0];
}

export function large({ scratch }) {
  const run = (label, shape, runs) => {
    const path = writeSales(join(scratch, 'large.csv'), shape);
    const baseline = shape.european ? undefined : measure('summarize', path, scratch, runs);
    const ours = measure('profile', path, scratch, runs);
    rmSync(path);
    const ratio = baseline && ours.seconds / baseline.seconds;
    const beside = baseline ? `, ${ratio.toFixed(2)}× SUMMARIZE (CPU ${(ours.cpu / baseline.cpu).toFixed(2)}×)` : '';
    console.log(
      `  ${label}: ${ours.seconds.toFixed(1)} s${beside}, ${Math.round(ours.megabytes)} MB of memory, ` +
        `longest pause ${Math.round(ours.pause)} ms, ${ours.rewritten ? 'rewritten' : 'not rewritten'}`,
    );
    return { ...ours, ratio };
  };
  const clean = run('100 MB, canonical', { bytes: 1e8 }, 3);
  run('100 MB, CRLF', { bytes: 1e8, end: '\r\n' }, 1);
  run('100 MB, European', { bytes: 1e8, european: true }, 1);
  const huge = run('1 GB, canonical', { bytes: 1e9 }, 1);
  console.log(`  ten times the data takes ${(huge.seconds / clean.seconds).toFixed(1)} times as long`);
  return clean.ratio <= 2.5 && huge.megabytes < 1500 && !clean.rewritten;
}

// The memory and time of `--combine` at 1,000 and 10,000 outputs, each build in a process of its own.
// The baseline is DuckDB alone, told the columns, in memory and on every core. `--rows N` sets the rows of each output.
import { strict as assert } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { fromRoot, scratchFolder } from '../support/files.mjs';
import { below, dateIn2024 } from '../support/random.mjs';

const MOST_MEGABYTES = 600;
const { values: flags } = parseArgs({ options: { rows: { type: 'string', default: '200' } }, strict: false });
const ROWS = Number(flags.rows);
const folder = scratchFolder();

/** The first tenth of each output's orders are also in the output before it. */
function writeOutputs(from, to) {
  mkdirSync(join(folder, 'outputs'), { recursive: true });
  for (let file = from; file < to; file++) {
    const rows = Array.from({ length: ROWS }, (_, at) => {
      const date = dateIn2024();
      const zip = String(below(100_000)).padStart(5, '0');
      return `${file * Math.ceil(0.9 * ROWS) + at},${date},${zip},product ${below(40)},${(below(5000) / 100).toFixed(2)}\n`;
    });
    const name = `${String(file).padStart(5, '0')}.csv`;
    writeFileSync(join(folder, 'outputs', name), `order,date,zip,product,price\n${rows.join('')}`);
  }
}

function build(mode) {
  const script = fromRoot('bench/combine/build.mjs');
  return JSON.parse(execFileSync(process.execPath, [script, folder, mode], { stdio: ['ignore', 'pipe', 'inherit'] }));
}

function report(label, { seconds, cpu, megabytes, rows }, baseline) {
  const ratio = baseline ? `; ${(seconds / baseline.seconds).toFixed(1)}x the baseline's time` : '';
  const time = `${seconds.toFixed(1)} s, ${cpu.toFixed(1)} s of CPU`;
  console.log(`  ${label}: ${rows.toLocaleString('en-US')} rows; ${megabytes} MB at most; ${time}${ratio}`);
  if (baseline && megabytes > MOST_MEGABYTES) process.exitCode = 1;
}

console.log(`Combining outputs of ${ROWS} rows on ${availableParallelism()} cores (goal: ${MOST_MEGABYTES} MB)`);
let written = 0;
for (const files of [1000, 10_000]) {
  writeOutputs(written, files);
  written = files;
  const [baseline, plain] = [build('baseline'), build('plain')];
  const size = Math.round(statSync(join(folder, 'table.csv')).size / 1e6);
  assert.equal(plain.digest, baseline.digest, 'the CSV differs from that of the baseline');
  console.log(`${files.toLocaleString('en-US')} files, ${size} MB as one CSV`);
  report('DuckDB alone', baseline);
  report('--combine', plain, baseline);
  const keyed = build('key');
  assert.equal(keyed.rows, (files - 1) * Math.ceil(0.9 * ROWS) + ROWS);
  report('with --key', keyed, baseline);
  writeOutputs(written, written + 10);
  report('10 more files', build('again'), baseline);
}

// The reader on public files, beside DuckDB and Python's csv module. Each part returns whether it met its goal.
import { execFileSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DuckDBInstance } from '@duckdb/node-api';
import { AutoCoderError } from '../../dist/common/errors.js';
import { profileInput } from '../../dist/lib/tables/index.js';

/** As `autocoder profile` does. */
async function profile(path, scratch) {
  const problems = [];
  const settings = { scratch, maxSampleRows: 10, maxTokens: 16_000 };
  return { ...(await profileInput({ path, name: basename(path) }, settings, problems)).profile, problems };
}

export async function dialects({ folder, scratch }) {
  const lines = readFileSync(join(folder, 'dialects/labels.jsonl'), 'utf8').trim().split('\n');
  const duckdb = await (await DuckDBInstance.create()).connect();
  const totals = { right: 0, sniffer: 0, crashes: 0, asked: 0 };
  for (const { file, delimiter } of lines.map((line) => JSON.parse(line))) {
    const path = join(folder, 'dialects', file);
    const copy = join(scratch, 'sniffed.csv');
    copyFileSync(path, copy);
    const sniffed = await duckdb.runAndReadAll('SELECT Delimiter FROM sniff_csv($1)', [copy]).catch(() => undefined);
    totals.sniffer += Number(sniffed?.getRows()[0][0] === delimiter);
    try {
      const { dialect, problems } = await profile(path, scratch);
      totals.asked += Number(problems.length > 0);
      if (dialect.delimiter === delimiter) totals.right++;
      else console.log(`  ${file}: ${JSON.stringify(dialect.delimiter)}, labelled ${JSON.stringify(delimiter)}`);
    } catch (error) {
      totals.crashes += Number(!(error instanceof AutoCoderError));
      console.log(`  ${file}: ${error}`);
    }
  }
  const share = (n) => `${n} of ${lines.length} (${((100 * n) / lines.length).toFixed(1)}%)`;
  console.log(`  right delimiter: ${share(totals.right)}; DuckDB's sniffer: ${share(totals.sniffer)}`);
  console.log(`  crashes: ${totals.crashes}; need a read option before a run: ${share(totals.asked)}`);
  return totals.right >= 0.96 * lines.length && totals.crashes === 0;
}

export async function dabench({ folder, scratch }) {
  const tables = join(folder, 'dabench/da-dev-tables');
  const paths = readdirSync(tables).map((name) => join(tables, name));
  const counter = fileURLToPath(new URL('count_rows.py', import.meta.url));
  const expected = JSON.parse(execFileSync('python3', [counter, ...paths]));
  let right = 0;
  for (const [index, path] of paths.entries()) {
    const { rows, problems } = await profile(path, scratch);
    if (rows === expected[index]) right++;
    else console.log(`  ${basename(path)}: ${rows} rows, expected ${expected[index]}`);
    for (const problem of problems) console.log(`  ${problem}`);
  }
  console.log(`  same row count as Python's csv module: ${right} of ${paths.length}`);
  return right === paths.length;
}

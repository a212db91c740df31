// One build of the table from FOLDER/outputs. Prints what it cost this process, as JSON.
import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { DuckDBInstance } from '@duckdb/node-api';
import { combineTables } from '../../dist/lib/combine/index.js';
import { timed } from '../support/timing.mjs';

const [folder, mode] = process.argv.slice(2);
process.chdir(folder);

async function baseline() {
  const duck = await (await DuckDBInstance.create()).connect();
  const columns = ['order', 'date', 'zip', 'product', 'price'].map((name) => `'${name}': 'VARCHAR'`);
  await duck.run(`CREATE TABLE t AS SELECT source_file, * EXCLUDE (source_file)
    FROM read_csv('outputs/*.csv', auto_detect = false, header = true, columns = {${columns}}, filename = 'source_file')`);
  await duck.run(`COPY t TO 'table.parquet'`);
  return (await duck.run(`COPY t TO 'table.csv'`)).rowsChanged;
}

async function combine() {
  const scratch = mkdtempSync(join(folder, 'scratch-'));
  const sources = readdirSync('outputs').map((name) => `outputs/${name}`);
  const partOf = (source) => ({ id: source, source, time: 0, open: async () => ({ path: source, name: source }) });
  const made = await combineTables({
    parts: () => sources.sort().map(partOf),
    key: mode === 'key' ? ['order'] : [],
    textColumns: [],
    cache: mode === 'again' ? join(folder, 'table.cache') : undefined,
    scratch,
  });
  for (const kind of ['csv', 'parquet', 'cache']) await pipeline(made[kind](), createWriteStream(`table.${kind}`));
  rmSync(scratch, { recursive: true });
  return made.rows;
}

const { value: rows, seconds } = await timed(mode === 'baseline' ? baseline : combine);
const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
const hash = createHash('sha256');
for await (const chunk of createReadStream('table.csv')) hash.update(chunk);
const cost = { seconds, cpu: (userCPUTime + systemCPUTime) / 1e6, megabytes: Math.round(maxRSS / 1024) };
console.log(JSON.stringify({ rows, digest: hash.digest('hex'), ...cost }));

// node measure.mjs summarize|profile FILE SCRATCH: prints what one of the two costs, loading DuckDB included.
import { rmSync } from 'node:fs';
import { monitorEventLoopDelay } from 'node:perf_hooks';

const [what, path, scratch] = process.argv.slice(2);
const delay = monitorEventLoopDelay();
delay.enable();
const start = performance.now();
let canonical = path;
if (what === 'summarize') {
  const { DuckDBInstance } = await import('@duckdb/node-api');
  const connection = await (await DuckDBInstance.create()).connect();
  await connection.runAndReadAll(`SUMMARIZE FROM read_csv('${path}')`);
} else {
  const { profileInput } = await import('../../dist/lib/tables/index.js');
  canonical = (await profileInput({ path, name: 'large.csv' }, { scratch, maxSampleRows: 100, maxTokens: 16_000 }))
    .path;
}
const seconds = (performance.now() - start) / 1000;
const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
const rewritten = canonical !== path;
if (rewritten) rmSync(canonical);
const cpu = (userCPUTime + systemCPUTime) / 1e6;
console.log(JSON.stringify({ seconds, cpu, megabytes: (maxRSS * 1024) / 1e6, pause: delay.max / 1e6, rewritten }));

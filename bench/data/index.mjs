// npm run bench:data -- DIR [PART...]
// DIR holds the public sets `dialects` and `dabench`. The parts that do not use them make their own files.
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { dabench, dialects } from './accuracy.mjs';
import { ways } from './both-ways.mjs';
import { large, small } from './speed.mjs';

const PARTS = { dialects, ways, dabench, small, large };
const [folder, ...chosen] = process.argv.slice(2);
if (!folder || chosen.some((part) => !(part in PARTS))) {
  console.error(`Usage: npm run bench:data -- DIR [${Object.keys(PARTS).join('|')}]...`);
  process.exit(2);
}

console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}`);
const scratch = mkdtempSync(join(tmpdir(), 'autocoder-bench-'));
try {
  for (const part of chosen.length > 0 ? chosen : Object.keys(PARTS)) {
    console.log(`\n${part}`);
    if (!(await PARTS[part]({ folder, scratch }))) process.exitCode = 1;
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}

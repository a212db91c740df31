// npm run bench:watch -- DIR [--list]
// DIR holds the public sets `feeds` and `dabench`. With --list, it prints each miss and each false alarm.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { dabench } from './dabench.mjs';
import { feeds } from './feeds.mjs';

const [folder, flag] = process.argv.slice(2);
if (!folder || (flag && flag !== '--list')) {
  console.error('Usage: npm run bench:watch -- DIR [--list]');
  process.exit(2);
}

const scratch = mkdtempSync(join(tmpdir(), 'autocoder-bench-'));
const list = flag ? (line) => console.log(`    ${line}`) : () => {};
try {
  for (const [name, part] of Object.entries({ feeds, dabench })) {
    console.log(name);
    if (!(await part({ folder, scratch, list }))) process.exitCode = 1;
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}

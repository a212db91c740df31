// npm run bench:watch -- DIR [--list]
// DIR holds the public sets `feeds` and `dabench`. With --list, it prints each miss and each false alarm.
import { scratchFolder } from '../support/files.mjs';
import { dabench } from './dabench.mjs';
import { feeds } from './feeds.mjs';

const [folder, flag] = process.argv.slice(2);
if (!folder || (flag && flag !== '--list')) {
  console.error('Usage: npm run bench:watch -- DIR [--list]');
  process.exit(2);
}

const scratch = scratchFolder();
const list = flag ? (line) => console.log(`    ${line}`) : () => {};
for (const [name, part] of Object.entries({ feeds, dabench })) {
  console.log(name);
  if (!(await part({ folder, scratch, list }))) process.exitCode = 1;
}

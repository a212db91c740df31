// The main job through the real command line: generate a task from a sample, then run it on two later files.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { chooseModel } from '../set-up.mjs';
import { replies } from './scripted/replies.mjs';

const here = (path) => relative('.', fileURLToPath(new URL(path, import.meta.url)));
const env = await chooseModel(replies);
console.log('The first run downloads Temporal, uv and pandas, which takes a minute.\n');

const args = [
  ...['generate', 'Total revenue and units for orders whose price is at least min_price.'],
  ...['--sample', `sales=${here('sales.csv')}`, '--input', 'min_price:float=5'],
  ...['--output', 'total_revenue:float', '--output', 'total_units:int'],
  ...['--out', 'tasks/revenue', ...process.argv.slice(2)],
];
// The command stops its own run on Ctrl-C, and the scripted model must outlive it.
process.on('SIGINT', () => {});

async function autocoder(...words) {
  const command = spawn(process.execPath, [here('../../dist/client/cli/main.js'), ...words], { stdio: 'inherit', env });
  const [code] = await once(command, 'exit');
  if (code !== 0) process.exit(code ?? 1);
}

async function runOn(file, story) {
  console.log(`\n${story}\n$ npx autocoder run tasks/revenue ${here(file)}`);
  await autocoder('run', 'tasks/revenue', here(file));
}

await autocoder(...args);
await runOn('sales-march.csv', 'The saved task runs on later files with no model call. March is ordinary:');
await runOn(
  'sales-april.csv',
  'In April the export gives its prices in cents. The file is valid, and its total is wrong:',
);

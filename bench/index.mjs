// npm run bench [-- main-job | batch | schedule | combine]: the speed of generation, of task runs and of batches.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const BENCHMARKS = {
  'main-job': 'main-job/index.mjs',
  batch: 'batch/index.mjs',
  schedule: 'batch/schedule.mjs',
  combine: 'combine/index.mjs',
  actions: 'actions.mjs',
  speed: 'speed/index.mjs',
};
const [chosen, ...rest] = process.argv.slice(2);
if (chosen && !Object.hasOwn(BENCHMARKS, chosen)) {
  console.error(`usage: npm run bench [-- ${Object.keys(BENCHMARKS).join(' | ')}]`);
  process.exit(2);
}
for (const name of chosen ? [chosen] : Object.keys(BENCHMARKS)) {
  const script = fileURLToPath(new URL(BENCHMARKS[name], import.meta.url));
  const { status } = spawnSync(process.execPath, [script, ...rest], { stdio: 'inherit' });
  process.exitCode ||= status ?? 1;
}

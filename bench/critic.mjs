// node bench/critic.mjs DIR, where DIR holds DABench's `da-dev-tables` and `recorded-gpt-4o-mini.jsonl`.
// Does the critic block recorded programs that run? Does it catch faults planted in them? What does it cost?
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { sandboxOptionsSchema } from '../dist/common/contracts/options.js';
import { readSettings } from '../dist/common/settings.js';
import { analyzeSolution, criticize } from '../dist/lib/analysis/index.js';
import { localEnvironment, packagesFor } from '../dist/lib/sandbox/index.js';
import { readText } from '../dist/lib/store/index.js';
import { readJsonLines, scratchFolder } from './support/files.mjs';
import { NOTEBOOK_IMPORTS, openEnvironment, openServices } from './support/sandbox.mjs';

/** Each changes the last match outside a comment, and should give an error of its kind. */
const FAULTS = [
  ['a bracket left open', 'syntax', /^([^#\n]*)\)$/gm, '$1'],
  ['an import left out', 'name', /^import pandas as pd$/gm, ''],
  ['a misspelt variable', 'name', /^(\w+ = [a-z_]+)\[/gm, '$1_typo['],
  ['an invented package', 'import', /^import pandas as pd$/gm, '$&\nimport invented_statistics'],
  ['a misspelt submodule', 'import', /^from (\w+\.\w+) import/gm, 'from $1x import'],
  ['a misspelt pandas function', 'attribute', /^([^#\n]*\bpd\.\w+)\(/gm, '$1x('],
  ['a misspelt numpy function', 'attribute', /^([^#\n]*\bnp\.\w+)\(/gm, '$1x('],
  ['a misspelt imported name', 'attribute', /^from [\w.]+ import \w+$/gm, '$&x'],
];

const folder = resolve(process.argv[2] ?? '');
const recording = join(folder, 'recorded-gpt-4o-mini.jsonl');
if (!existsSync(recording)) {
  console.error(`There is no ${recording}. Usage: npm run bench:critic -- DIR`);
  process.exit(2);
}
const scratch = scratchFolder();
const settings = readSettings();
const options = sandboxOptionsSchema.parse({ timeout: 120, resources: { memory: '2Gi' } });
const services = await openServices(settings, scratch);

const programs = readJsonLines(recording).map((each) => ({ ...each, source: each.cells.join('\n\n') }));
const analyses = await Promise.all(programs.map(({ source }) => analyzeSolution(settings, source)));
const packages = analyses.flatMap(({ imports, impliedPackages }) => [...packagesFor(imports), ...impliedPackages]);
const { environment, run } = await openEnvironment(services, packages, options);
const { pythonVersion } = environment;
const lock = await readText(services.store, environment.lock);
const { sitePackages } = await localEnvironment(settings, lock, pythonVersion, options, new AbortController().signal);

// The programs open their table by its bare name.
const steps = programs.map(({ source, file_name: name }) => ({
  kind: 'script',
  inputs: { table: { localPath: join(folder, 'da-dev-tables', name), name } },
  files: {
    'solution.py': `import os, sys; os.symlink(sys.argv[-1].split("=")[-1], ${JSON.stringify(name)})\n${source}`,
  },
}));
const signature = { inputs: { table: { type: 'file' } }, outputs: {} };
const results = await run({ signature, files: {}, preload: NOTEBOOK_IMPORTS, steps });
const running = programs.filter((_, i) => results[i].exitCode === 0);

async function errorsIn(source) {
  const request = { files: { 'solution.py': source }, file: 'solution.py', sitePackages, pythonVersion };
  const { errors, unavailable } = await criticize(settings, request);
  if (unavailable) throw new Error(unavailable);
  return errors;
}

/** CPU seconds so far of this process's children: those that run, and those that have ended. */
function childSeconds() {
  const ticks = (pid, at) => {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
    return Number(fields[at]) + Number(fields[at + 1]);
  };
  const children = readFileSync(`/proc/self/task/${process.pid}/children`, 'utf8').split(' ').filter(Boolean);
  return children.reduce((sum, pid) => sum + ticks(pid, 11), ticks('self', 13)) / 100;
}

async function cpuOf(action) {
  const before = childSeconds();
  await action();
  return childSeconds() - before;
}

const typical = running.toSorted((a, b) => a.source.length - b.source.length)[running.length >> 1];
const cold = await cpuOf(() => errorsIn(typical.source));
const blocked = [];
const all = await cpuOf(async () => {
  for (const { id, source } of running) {
    const [error] = await errorsIn(source);
    if (error) blocked.push(`  question ${id}, ${error.message}`);
  }
});
writeFileSync(join(scratch, 'solution.py'), typical.source);
writeFileSync(join(scratch, 'pyrightconfig.json'), JSON.stringify({ pythonVersion, extraPaths: [sitePackages] }));
const pyright = createRequire(import.meta.url).resolve('pyright/index.js');
const plain = await cpuOf(() =>
  spawnSync(process.execPath, [pyright, 'solution.py'], { cwd: scratch, env: { PATH: scratch } }),
);

console.log(`${running.length} of ${programs.length} recorded programs run to their end. Blocked: ${blocked.length}.`);
for (const line of blocked) console.log(line);
const warm = all / (new Set(running.map(({ source }) => source)).size - 1);
const cost = (seconds) => `${seconds.toFixed(2)} s (${(seconds / plain).toFixed(3)}×)`;
console.log(`CPU: the pyright command ${cost(plain)}, the critic cold ${cost(cold)}, warm ${cost(warm)}.`);

for (const [name, kind, pattern, replacement] of FAULTS) {
  let [planted, caught] = [0, 0];
  for (const { source } of running) {
    const matches = [...source.matchAll(pattern)];
    // An import that a later cell repeats is not missed.
    if (matches.length === 0 || (replacement === '' && matches.length > 1)) continue;
    const { index } = matches.at(-1);
    const errors = await errorsIn(source.slice(0, index) + source.slice(index).replace(pattern, replacement));
    planted++;
    if (errors.some((error) => error.kind === kind)) caught++;
  }
  console.log(`${name}: caught ${caught} of ${planted}`);
}
process.exitCode = blocked.length > 0 ? 1 : 0;

// generate() against the same checks in a shell, and task.run() against bare Python. The model is scripted.
import { strict as assert } from 'node:assert';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { AutoCoder } from 'temporal-autocoder';
import { startScriptedModel } from 'temporal-autocoder/testing';
import { fromRoot, scratchFolder } from '../support/files.mjs';
import { REVENUE, settingsIn, stopServer } from '../support/setup.mjs';
import { openShell } from '../support/shell.mjs';
import { median, timed } from '../support/timing.mjs';

const here = (name) => fromRoot(`bench/main-job/${name}`);
const sales = fromRoot('examples/demo/sales.csv');
const folder = scratchFolder();
const settings = settingsIn(folder);

// Each round gets a script of its own, so that nothing can be answered from a cache.
let drafts = 0;
const draft = () => `${readFileSync(here('solution.py'), 'utf8')}\n\nDRAFT = "${folder} ${++drafts}"\n`;
const model = await startScriptedModel({
  code: () => ({ python: draft() }),
  tests: { python: readFileSync(here('test_solution.py'), 'utf8') },
});
const coder = new AutoCoder({ cache: 'disable', settings: { ...settings, ...model.env } });

async function generate() {
  const result = await coder.generate({ ...REVENUE, samples: { sales } });
  assert.equal(result.verdict, 'verified', result.error);
  return result;
}

/** The median seconds of each job. They take turns, so that a busy moment hits them alike. */
async function race(rounds, jobs) {
  const times = jobs.map(() => []);
  for (let round = -1; round < rounds; round++) {
    for (const [index, job] of jobs.entries()) {
      const { seconds } = await timed(job);
      if (round >= 0) times[index].push(seconds);
    }
  }
  return times.map(median);
}

function report(what, ours, baseline, theirs) {
  const ratio = ours / theirs;
  console.log(`${what}: ${ours.toFixed(2)} s; ${baseline}: ${theirs.toFixed(2)} s; ${ratio.toFixed(2)}x (goal: 1.5x)`);
  if (ratio > 1.5) process.exitCode = 1;
}

try {
  const result = await generate();
  const task = result.asTask();
  const shell = await openShell(folder, settings, result.image, { OUTPUTS: folder });
  writeFileSync(join(folder, 'solution.py'), draft());
  copyFileSync(here('test_solution.py'), join(folder, 'test_solution.py'));
  copyFileSync(sales, join(folder, 'sales.csv'));
  const script = 'python solution.py --sales sales.csv --min_price 5';
  // generate() also checks the imports, runs on a changed sample and plants faults. The shell is spared those.
  const checks = `python -m pytest -q test_solution.py && ${script}`;

  console.log(`The main job on ${availableParallelism()} cores, with a scripted model that answers at once`);
  const [generating, withPyright, withoutPyright] = await race(5, [
    generate,
    () => shell(`pyright solution.py > /dev/null; ${checks}`),
    () => shell(checks),
  ]);
  report('generate()', generating, 'Pyright, pytest and one run in a shell', withPyright);
  console.log(
    `  without Pyright the shell takes ${withoutPyright.toFixed(2)} s; ${(generating / withoutPyright).toFixed(2)}x`,
  );
  const [running, bare] = await race(15, [() => task.run({ sales }), () => shell(`exec ${script}`)]);
  assert.equal((await task.run({ sales })).total_revenue, Number(readFileSync(join(folder, 'total_revenue'), 'utf8')));
  report('task.run()', running, 'python solution.py', bare);
} finally {
  await coder.close();
  await stopServer(settings);
}

// npm run bench:held-back -- DIR, where DIR holds DABench and `recorded-gpt-4o-mini.jsonl`.
// Of the recorded programs whose answer matches its label, how many does the sample's evidence hold back from `verified`?
import { join, resolve } from 'node:path';
import { traceStep } from '../dist/activities/loop/check/sample/rows.js';
import { judgeSample } from '../dist/activities/loop/check/sample/sample.js';
import { packagesOf } from '../dist/activities/loop/packages.js';
import { optionsSchema } from '../dist/common/contracts/options.js';
import { readSettings } from '../dist/common/settings.js';
import { analyzeSolution } from '../dist/lib/analysis/index.js';
import { contractOf } from '../dist/lib/tables/contract/contract.js';
import { readInput } from '../dist/lib/tables/index.js';
import { readLines, readQuestions } from './eval/dabench.mjs';
import { scratchFolder } from './support/files.mjs';
import { NOTEBOOK_IMPORTS, openEnvironment, openServices } from './support/sandbox.mjs';

const folder = resolve(process.argv[2] ?? '');
const questions = new Map(readQuestions(folder).map((question) => [question.id, question]));
const recordings = readLines(folder, 'recorded-gpt-4o-mini.jsonl').filter(({ matches_label }) => matches_label);
const scratch = scratchFolder();
const settings = readSettings();
const options = optionsSchema.parse({ timeout: 120, resources: { memory: '2Gi' } });
const services = await openServices(settings, scratch);

/** The notebook as a script. Like a notebook, it goes on after a cell fails. */
async function scriptOf({ cells, file_name }) {
  const lines = ['import argparse', 'parser = argparse.ArgumentParser()', 'parser.add_argument("--table")'];
  for (const cell of cells) {
    if ((await analyzeSolution(settings, cell)).syntaxError) continue;
    const code = cell
      .replaceAll(`'${file_name}'`, `"${file_name}"`)
      .replaceAll(`"${file_name}"`, 'parser.parse_args().table');
    lines.push('try:', '    pass', code.replace(/^/gm, '    '), 'except Exception:', '    pass');
  }
  return `${lines.join('\n')}\n`;
}

const samples = new Map();
async function sampleOf(name) {
  if (!samples.has(name)) {
    const { path, table } = await readInput({ path: join(folder, 'da-dev-tables', name), name }, { scratch }, []);
    samples.set(name, {
      canonical: { name, blob: await services.store.putFile(path) },
      contract: contractOf(table, { name }),
    });
  }
  return samples.get(name);
}

const programs = [];
for (const recording of recordings) {
  const { prompt, outputs } = questions.get(recording.id).request;
  const fields = Object.fromEntries(Object.keys(outputs).map((name) => [name, { type: 'str' }]));
  const spec = {
    request: { prompt, constraints: [], options },
    signature: { inputs: { table: { type: 'file' } }, outputs: fields },
    samples: { table: await sampleOf(recording.file_name) },
    examples: [],
  };
  const source = await scriptOf(recording);
  const step = traceStep(spec, source, { table: spec.samples.table.canonical });
  const files = { ...step.files, 'solution.py': source };
  programs.push({ ...recording, spec, source, step: { ...step, files, onlyIfPassed: false } });
}

const packages = (await Promise.all(programs.map(({ source }) => packagesOf(settings, source)))).flat();
const { run } = await openEnvironment(services, packages, options);
const signature = { inputs: { table: { type: 'file' } }, outputs: {} };
const steps = programs.map(({ step }) => step);
const traces = await run({ signature, files: {}, preload: NOTEBOOK_IMPORTS, steps });

const judged = [];
for (const [at, { id, spec, source, answer }] of programs.entries())
  judged.push({ id, ...(await judgeSample(services, spec, source, answer, traces[at])) });
const held = judged.filter(({ doubts }) => doubts);
for (const { id, doubts } of held) console.log(`Question ${id}: ${doubts.join(' ')}`);
const having = (start) =>
  judged.filter(({ evidence }) => evidence.some(({ detail }) => detail.startsWith(start))).length;
console.log(`
The programs are recorded: no live model took part. Their recorded answers stand for their outputs.
Held back: ${held.length} of the ${judged.length} that match their label (${((100 * held.length) / judged.length).toFixed(1)}%).
Rows are counted in ${having('On the sample')}, and could not be traced in ${having('Where the rows')}.
Unread columns are named in ${having('Never reads')}, unnamed ones in ${having('Never names')}, and absent values in ${having('Line ')}.`);

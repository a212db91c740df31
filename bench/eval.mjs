// npm run eval -- DIR: asks the configured model for a task for each DABench question, and marks the task's outputs.
import { appendFileSync, writeFileSync } from 'node:fs';
import { Command } from 'commander';
import { loadDotEnv } from '../dist/client/cli/dot-env.js';
import { addModelFlags, addSandboxFlags, modelOptions, numeric, sandboxOptions } from '../dist/client/cli/flags.js';
import { AutoCoder } from '../dist/client/index.js';
import { mergeOptions } from '../dist/client/options.js';
import { isRight, readQuestions } from './eval/dabench.mjs';
import { startRecorded } from './eval/recorded.mjs';
import { describe, summarize } from './eval/report.mjs';

function choose(questions, { ids, limit = questions.length }) {
  const wanted = ids?.split(',').map((id) => {
    const question = questions.find((each) => String(each.id) === id.trim());
    if (!question) throw new Error(`--ids: there is no question ${id} to run.`);
    return question;
  });
  const all = wanted ?? questions;
  // Neighbours share a table, so a subset is spread over the whole list.
  const size = Math.min(limit, all.length);
  return Array.from({ length: size }, (_, at) => all[Math.floor((at * all.length) / size)]);
}

async function answer(coder, { id, level, request, label }, open) {
  const started = performance.now();
  const ended = (rest) => ({ id, level, ...rest, label, seconds: (performance.now() - started) / 1000 });
  let handle;
  try {
    handle = await coder.start({ ...request, name: `dabench ${id}` });
    open.add(handle);
    const { verdict, sampleOutputs, attempts, usage, error } = await handle.result();
    const right = isRight(label, sampleOutputs);
    return ended({ run: handle.id, verdict, right, answer: sampleOutputs, attempts, usage, error });
  } catch (error) {
    // A bad key or a missing sandbox would fail every question, and says nothing about the model.
    if (error.code !== 'bad_input') throw error;
    return ended({ verdict: 'refused', right: false, error: error.message });
  } finally {
    open.delete(handle);
  }
}

async function evaluate(folder, flags) {
  for (const name of ['limit', 'concurrency']) {
    if (name in flags && !(Number.isInteger(flags[name]) && flags[name] > 0))
      throw new Error(`--${name} takes a whole number from 1.`);
  }
  const all = readQuestions(folder);
  const recorded = flags.recorded ? await startRecorded(folder, all) : undefined;
  const questions = choose(recorded?.questions ?? all, flags);
  const { backend, candidates, privacy } = flags;
  // A cached result would count no calls and no time.
  const own = mergeOptions({ cache: 'override' }, modelOptions(flags), { backend, candidates, privacy });
  const coder = new AutoCoder(mergeOptions(sandboxOptions(flags), own, recorded?.options ?? {}));
  if (flags.out) writeFileSync(flags.out, '');

  const rows = [];
  const waiting = [...questions];
  const open = new Set();
  let stopped;
  const stop = (reason) => {
    stopped ??= reason;
    // Runs outlive this process, and would go on spending.
    return Promise.allSettled([...open].map((handle) => handle.cancel()));
  };
  process.once('SIGINT', () => stop('Interrupted.'));
  async function work() {
    while (!stopped && waiting.length > 0) {
      const row = await answer(coder, waiting.shift(), open);
      rows.push(row);
      if (flags.out) appendFileSync(flags.out, `${JSON.stringify(row)}\n`);
      console.error(
        `${rows.length}/${questions.length} question ${row.id}: ${row.verdict}, ${row.right ? 'right' : 'wrong'}`,
      );
    }
  }
  await Promise.all(Array.from({ length: flags.concurrency }, () => work().catch((error) => stop(error.message))));
  await coder.close();

  const summary = { ...summarize(rows), scripted: recorded?.compare(rows) };
  if (rows.length > 0) console.log(flags.json ? JSON.stringify(summary) : describe(summary));
  if (stopped) console.error(`Stopped after ${rows.length} of ${questions.length} questions. ${stopped}`);
  process.exitCode = stopped ? 1 : 0;
}

loadDotEnv();
const command = new Command('npm run eval --').argument('<dir>', "DABench's questions, labels and tables");
await addSandboxFlags(addModelFlags(command))
  .option('--backend <kind>', 'pipeline, agent or claude')
  .option('--candidates <n>', 'independent first drafts', numeric)
  .option('--privacy', 'show the model no cell value')
  .option('--ids <list>', 'only these questions, such as 9,130')
  .option('--limit <n>', 'only this many, spread over the list', numeric)
  .option('--concurrency <n>', 'questions at a time', numeric, 2)
  .option('--recorded', 'call no model: replay the recorded notebooks, to test the harness')
  .option('--out <file>', 'write a JSON line for each question')
  .option('--json', 'print the summary as JSON')
  .action(evaluate)
  .parseAsync()
  .catch((error) => {
    console.error(error.message);
    process.exitCode = 2;
  });

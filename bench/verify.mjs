// npm run bench:verify -- DIR [--candidates 1,3,5] [--orders 3] [--tasks N] [--state FOLDER [--seconds N]]
// Replays recorded drafts and suites through the real workflow, and lets each task's hidden test judge the result.
// With --state, results are kept there and a later call goes on from them; --seconds ends a call early.
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { scratchFolder } from './support/files.mjs';
import { settingsIn, stopServer } from './support/setup.mjs';
import { openJudge } from './verify/judge.mjs';
import { openReplay, readTasks, shuffled } from './verify/replay.mjs';
import { report } from './verify/report.mjs';

const text = (fallback) => ({ type: 'string', ...(fallback && { default: fallback }) });
const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    candidates: text('1,3,5'),
    orders: text('3'),
    tasks: text('Infinity'),
    state: text(),
    seconds: text('Infinity'),
  },
});
const file = join(positionals[0] ?? '', 'drafts-and-tests.jsonl');
const counts = flags.candidates.split(',').map(Number);
if (!existsSync(file) || ![...counts, flags.orders, flags.tasks, flags.seconds].every((n) => Number(n) >= 1)) {
  console.error(
    'Usage: npm run bench:verify -- DIR [--candidates 1,3,5] [--orders 3] [--tasks N] [--state FOLDER [--seconds N]]',
  );
  console.error('DIR holds drafts-and-tests.jsonl.');
  process.exit(2);
}

const deadline = Date.now() + 1000 * Number(flags.seconds);
const state = scratchFolder(flags.state);
const log = join(state, 'runs.jsonl');
const kept = existsSync(log)
  ? readFileSync(log, 'utf8')
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line))
  : [];
const keyOf = ({ id, order, candidates }) => `${id} ${order} ${candidates}`;
const done = new Map(kept.map((run) => [keyOf(run), run]));

const tasks = readTasks(file).slice(0, Number(flags.tasks));
const orders = Array.from({ length: Number(flags.orders) }, (_, at) => at + 1);
const runsOf = ({ id }) => orders.flatMap((order) => counts.map((candidates) => ({ id, order, candidates })));
const settings = settingsIn(state);
const [replay, judge] = await Promise.all([openReplay(settings), openJudge(settings)]);

/** One task's runs go one after another, since they share checks. */
async function work(queue) {
  for (const task of queue) {
    for (const run of runsOf(task)) {
      if (done.has(keyOf(run)) || Date.now() > deadline) continue;
      const recorded = shuffled(task, run.order);
      const { source, ...outcome } = await replay.run(recorded, run.candidates);
      const right = outcome.verdict !== 'failed' && (await judge.isRight(task, source));
      const finished = { ...run, ...outcome, right, baseline: await judge.baseline(recorded) };
      appendFileSync(log, `${JSON.stringify(finished)}\n`);
      done.set(keyOf(run), finished);
    }
    if (process.stderr.isTTY) process.stderr.write(`${done.size} runs\r`);
  }
}

const wanted = tasks.flatMap(runsOf);
const finished = () => wanted.flatMap((run) => done.get(keyOf(run)) ?? []);
try {
  const queue = tasks.values();
  await Promise.all(Array.from({ length: availableParallelism() }, () => work(queue)));
} finally {
  await replay.close();
  // A call that another will follow leaves the server warm.
  if (!flags.state || finished().length === wanted.length) await stopServer(settings);
}
if (finished().length < wanted.length) {
  console.log(`${finished().length} of ${wanted.length} runs are done. Run the same command to go on.`);
  process.exit(3);
}
console.log(`${tasks.length} tasks in ${orders.length} orders. The replies are recorded: no live model took part.\n`);
console.log(report(finished()));

// A scheduled run that finds 10 new files beside 100,000 old results, against listing the old files and running the
// new ones alone. The model is scripted. The old files are real, but their rows are copies of one that a run made.
// `--old N` sets their number, and `--keep FOLDER` leaves everything there.
import { strict as assert } from 'node:assert';
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { Client, Connection } from '@temporalio/client';
import { AutoCoder } from 'temporal-autocoder';
import { readSettings } from '../../dist/common/settings.js';
import { LAYOUT, localEntry } from '../../dist/lib/batch-folder/index.js';
import { ensureServer, targetOf } from '../../dist/workers/embedded/server.js';
import { fromRoot, scratchFolder } from '../support/files.mjs';
import { generateScripted, MAIN, REVENUE, settingsIn, stopServer } from '../support/setup.mjs';
import { median, timed } from '../support/timing.mjs';

const [NEW_FILES, ROUNDS, GOAL] = [10, 3, 2];
const { values: flags } = parseArgs({ options: { keep: { type: 'string' }, old: { type: 'string' } } });
const old = Number(flags.old ?? 100_000);
const folder = scratchFolder(flags.keep);
const settings = settingsIn(folder);

let written = 0;
function writeFile(inbox) {
  const path = join(folder, inbox, `${String(++written).padStart(7, '0')}.csv`);
  const content = `order,date,product,price,units\n${written},2024-01-02,lamp,10.50,2\n`;
  mkdirSync(join(folder, inbox), { recursive: true });
  writeFileSync(path, content);
  return { path, content };
}

async function generateTask() {
  const python = readFileSync(fromRoot('bench/batch/solution.py'), 'utf8');
  const result = await generateScripted(python, { ...REVENUE, samples: { sales: writeFile('sample').path } }, settings);
  await result.save(join(folder, 'task'));
}

/** Adds files, and times a run from its start to its end, by the server's clock. */
async function run(client, id, files) {
  for (let at = 0; at < files; at++) writeFile(id);
  const schedule = client.schedule.getHandle(id);
  const before = (await schedule.describe()).info.numActionsTaken;
  await schedule.trigger('BUFFER_ONE');
  let info;
  for (; !(info?.numActionsTaken > before); await sleep(100)) ({ info } = await schedule.describe());
  const { workflowId, firstExecutionRunId } = info.recentActions.at(-1).action.workflow;
  const handle = client.workflow.getHandle(workflowId, firstExecutionRunId);
  const summary = await handle.result();
  assert.deepEqual([summary.success, summary.processed], [true, files]);
  const { startTime, closeTime } = await handle.describe();
  return { ...summary, seconds: (closeTime - startTime) / 1000 };
}

function addOldResults(id) {
  const rows = join(folder, `${id}-out`, LAYOUT.rows);
  const first = readFileSync(rows, 'utf8');
  const lines = Array.from({ length: old - 1 }, () => {
    const { path, content } = writeFile(id);
    const ref = { sha256: createHash('sha256').update(content).digest('hex'), size: content.length };
    return `${JSON.stringify({ ...JSON.parse(first), file: path, path, stamp: localEntry(path, path).stamp, content: ref })}\n`;
  });
  writeFileSync(rows, first + lines.join(''));
  // The next run makes a history and an index from the rows.
  rmSync(join(folder, `${id}-out`, LAYOUT.history));
}

/** What any program must do to see which files are new or changed. */
function list(inbox) {
  const stamps = readdirSync(inbox).map((name) => statSync(join(inbox, name)).mtimeMs);
  assert(stamps.length >= old);
}

await generateTask();
const env = { ...process.env, ...settings };
const dev = spawn(process.execPath, [MAIN, 'dev'], { env, stdio: 'ignore' });
const ended = once(dev, 'exit');
const coder = new AutoCoder({ settings });
const connection = await Connection.connect(targetOf(await ensureServer(readSettings(settings))).connection);
try {
  const client = new Client({ connection });
  for (const id of ['small', 'large']) {
    const places = { task: join(folder, 'task'), files: join(folder, id), out: join(folder, `${id}-out`) };
    mkdirSync(places.files);
    await coder.schedule.create({ id, ...places, every: '1d', settle: 0, paused: true });
    await run(client, id, 1);
  }
  addOldResults('large');
  assert.equal((await run(client, 'large', 0)).ok, old);
  const times = { listing: [], small: [], large: [], idle: [] };
  for (let round = 1; round <= ROUNDS; round++) {
    times.listing.push((await timed(() => list(join(folder, 'large')))).seconds);
    times.small.push((await run(client, 'small', NEW_FILES)).seconds);
    const { ok, seconds } = await run(client, 'large', NEW_FILES);
    assert.equal(ok, old + round * NEW_FILES);
    times.large.push(seconds);
    times.idle.push((await run(client, 'large', 0)).seconds);
  }
  const [listing, small, large, idle] = Object.values(times).map(median);
  const ratio = large / (listing + small);
  console.log(`Scheduled runs on ${availableParallelism()} cores, the median of ${ROUNDS}`);
  console.log(`listing ${old.toLocaleString('en')} files with their times: ${listing.toFixed(2)} s`);
  console.log(`${NEW_FILES} new files in a new folder: ${small.toFixed(2)} s`);
  console.log(
    `the same beside the old results: ${large.toFixed(2)} s; ${ratio.toFixed(1)}x those two (goal: ${GOAL}x)`,
  );
  console.log(`no new file beside the old results: ${idle.toFixed(2)} s; ${(idle / listing).toFixed(1)}x the listing`);
  if (ratio > GOAL) process.exitCode = 1;
} finally {
  dev.kill();
  await Promise.all([ended, coder.close(), connection.close()]);
  await stopServer(settings);
}

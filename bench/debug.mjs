// npm run bench:debug -- DIR [ID...]
// DIR holds humanevalfix.jsonl, from HumanEvalFix (bigcode-project/octopack, MIT). Each bug goes through the real
// workflow twice, with scripted repairs: the right version, and the unchanged one. This measures the check, not a model.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { AutoCoder } from 'temporal-autocoder';
import { startScriptedModel } from 'temporal-autocoder/testing';
import { readJsonLines, scratchFolder } from './support/files.mjs';
import { settingsIn, stopServer } from './support/setup.mjs';
import { median, timed } from './support/timing.mjs';

const TIMEOUT = 5;

const [folder = '', ...ids] = process.argv.slice(2);
const data = [folder, join(folder, 'bugs')].map((path) => join(path, 'humanevalfix.jsonl')).find(existsSync);
if (!folder || !data) {
  console.error('Usage: npm run bench:debug -- DIR [ID...], where DIR holds humanevalfix.jsonl');
  process.exit(2);
}
const bugs = readJsonLines(data).filter(({ task_id }) => ids.length === 0 || ids.includes(task_id));

const scratch = scratchFolder();
const settings = settingsIn(scratch);
let reply = '';
const model = await startScriptedModel({ repair: () => ({ python: reply }) });
const coder = new AutoCoder({ timeout: TIMEOUT, cache: 'disable', settings: { ...settings, ...model.env } });

function applies(cwd, { diff, fixedCode }) {
  const { status } = spawnSync('git', ['apply', '-'], { cwd, input: diff });
  return status === 0 && readFileSync(join(cwd, 'bug.py'), 'utf8') === fixedCode;
}

async function measure(bug, cwd) {
  const buggy = bug.prompt + bug.buggy_solution;
  const request = { file: join(cwd, 'bug.py'), tests: join(cwd, 'checks.py') };
  mkdirSync(cwd);
  writeFileSync(request.file, buggy);
  writeFileSync(request.tests, `from bug import *\n${bug.test}\n`);
  reply = buggy;
  const unchanged = await coder.debug({ ...request, maxIterations: 1 });
  reply = bug.prompt + bug.canonical_solution;
  const { value: right, seconds } = await timed(() => coder.debug(request));
  const checks = {
    reproduced: unchanged.reproduced && right.reproduced,
    'right version accepted': right.verdict === 'fixed',
    'unchanged version rejected': !unchanged.success,
    'diff applies': applies(cwd, right),
  };
  const missed = Object.keys(checks).filter((name) => !checks[name]);
  if (missed.length > 0) console.log(`${bug.task_id} misses: ${missed.join(', ')}\n${right.error ?? right.summary}`);
  const failure = /did not finish|time limit|memory limit|RecursionError/.exec(right.failure ?? '')?.[0] ?? 'other';
  return { checks, seconds, failure };
}

const KINDS = {
  'did not finish': 'hangs',
  'time limit': 'hangs',
  'memory limit': 'runs out of memory',
  RecursionError: 'overflows the stack',
  other: 'gives a wrong result or raises',
};

try {
  console.log(`${availableParallelism()} cores of ${cpus()[0].model}; ${bugs.length} bugs; scripted repairs`);
  const rows = [];
  for (const [index, bug] of bugs.entries()) rows.push(await measure(bug, join(scratch, String(index))));
  for (const name of Object.keys(rows[0]?.checks ?? {})) {
    const met = rows.filter(({ checks }) => checks[name]).length;
    console.log(`${name.padEnd(28)}${met} of ${rows.length}`);
    if (met < rows.length) process.exitCode = 1;
  }
  for (const kind of new Set(Object.values(KINDS)))
    console.log(`  ${kind}: ${rows.filter(({ failure }) => KINDS[failure] === kind).length}`);
  console.log(`median time to a checked fix: ${median(rows.map(({ seconds }) => seconds))?.toFixed(2)} s`);
} finally {
  await Promise.all([coder.close(), model.close()]);
  await stopServer(settings);
}

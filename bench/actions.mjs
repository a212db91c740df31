// The actions that Temporal Cloud would bill, as the server's own `action` metric counts them. The model is scripted,
// and takes 30 s for each reply, as a real one may.
import { execFile, spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { startScriptedModel } from 'temporal-autocoder/testing';
import { readSettings } from '../dist/common/settings.js';
import { findProgram } from '../dist/lib/programs/index.js';
import { fromRoot, scratchFolder } from './support/files.mjs';
import { MAIN, REVENUE, settingsIn } from './support/setup.mjs';
import { timed } from './support/timing.mjs';

const SALES = fromRoot('examples/demo/sales.csv');
const folder = scratchFolder();
const port = randomInt(12_000, 32_000);

const slowly = (file) => () => sleep(30_000, { python: readFileSync(fromRoot(`bench/main-job/${file}`), 'utf8') });
const model = await startScriptedModel({
  code: slowly('solution.py'),
  tests: slowly('test_solution.py'),
});
const env = {
  ...process.env,
  ...model.env,
  ...settingsIn(folder),
  TEMPORAL_ADDRESS: `127.0.0.1:${port}`,
};

async function counts() {
  const page = await (await fetch(`http://127.0.0.1:${port + 1}/metrics`)).text();
  const found = {};
  for (const [, labels, value] of page.matchAll(/^action(?:_total)?\{(.*)\} (\S+)$/gm)) {
    const type = /action_type="(.*?)"/.exec(labels)[1].replace(/^(grpc|command)_/, '');
    if (labels.includes('namespace="default"')) found[type] = (found[type] ?? 0) + Number(value);
  }
  return found;
}

async function report(label, args) {
  const before = await counts();
  const { seconds } = await timed(() => promisify(execFile)(process.execPath, [MAIN, ...args], { cwd: folder, env }));
  // The server publishes its metrics once a second.
  await sleep(2000);
  const added = Object.entries(await counts())
    .map(([type, count]) => [type, count - (before[type] ?? 0)])
    .filter(([, count]) => count > 0);
  console.log(`${label}, ${Math.round(seconds)} s: ${added.reduce((sum, [, count]) => sum + count, 0)} actions`);
  for (const [type, count] of added) console.log(`  ${count} ${type}`);
}

const flags = `server start-dev --headless --ip 127.0.0.1 --port ${port} --metrics-port ${port + 1}`.split(' ');
const children = [spawn(await findProgram('temporal', readSettings()), flags, { stdio: ['ignore', 'pipe', 'ignore'] })];
try {
  await once(children[0].stdout, 'data');
  children.unshift(spawn(process.execPath, [MAIN, 'worker'], { env, stdio: ['ignore', 'pipe', 'ignore'] }));
  await once(children[0].stdout, 'data');
  mkdirSync(join(folder, 'in'));
  const [header, ...rows] = readFileSync(SALES, 'utf8').trim().split('\n');
  for (let at = 0; at < 1000; at++) {
    const picked = Array.from({ length: 200 }, () => rows[randomInt(rows.length)]);
    writeFileSync(join(folder, 'in', `${at}.csv`), `${[header, ...picked].join('\n')}\n`);
  }
  await report('One generation', [
    ...['generate', REVENUE.prompt, '--sample', `sales=${SALES}`],
    ...'--input min_price:float=5 --output total_revenue:float --output total_units:int --out task'.split(' '),
  ]);
  await report('One run', ['run', 'task', '--input', `sales=${SALES}`]);
  await report('A batch of 1,000 files', ['batch', 'task', 'in', '--out', 'out']);
} finally {
  for (const child of children) if (child.kill()) await once(child, 'exit');
  await model.close();
}

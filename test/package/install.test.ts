// Installs the package as users do. The git install takes what is committed, and both need the npm registry.
import { execFile } from 'node:child_process';
import { copyFileSync, cpSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { CLEAN, REVENUE, SALES, TOTALS } from '../support/revenue.js';
import { scratch } from '../support/scratch.js';

const files = scratch();
const exec = promisify(execFile);

async function packed() {
  const folder = files.folder();
  const { stdout } = await exec('npm', ['pack', '--silent', '--pack-destination', folder]);
  return join(folder, stdout.trim().split('\n').at(-1));
}

test.each([
  ['npm pack', packed],
  ['a git URL', () => `git+file://${resolve('.')}`],
])('installed from %s into an empty folder, it runs the main job', async (_, source) => {
  const cwd = files.folder();
  const env = { ...process.env, AUTOCODER_HOME: files.folder() };
  const run = async (command: string, ...args: string[]) => (await exec(command, args, { cwd, env })).stdout;
  writeFileSync(join(cwd, 'package.json'), '{}');
  await run('npm', 'install', '--no-audit', '--no-fund', await source());
  onTestFinished(() => run('npx', 'autocoder', 'stop'));

  copyFileSync(new URL('main-job.mjs', import.meta.url), join(cwd, 'main-job.mjs'));
  expect(await run('node', 'main-job.mjs', JSON.stringify({ script: CLEAN, request: REVENUE }))).toBe('verified\n');
  const outputs = await run('npx', 'autocoder', 'run', 'task', '--input', `sales=${SALES}`, '--json');
  expect(JSON.parse(outputs)).toEqual(TOTALS);

  if (source !== packed) return;
  cpSync(join(cwd, 'node_modules/temporal-autocoder/examples'), join(cwd, 'examples'), { recursive: true });
  expect(await run('node', 'examples/own-worker/main.mjs')).toMatch(
    /The task is verified.\nFebruary: \{ revenue: [\d.]+ \}\nMarch waits for a decision: .*"Canceled".*\nMarch: \{\s+rejected:/,
  );
});

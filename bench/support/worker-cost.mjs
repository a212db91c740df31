// What a batch costs the embedded worker and the server.
import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { Client, Connection } from '@temporalio/client';
import { readSettings } from '../../dist/common/settings.js';
import { lookUp, registeredNames } from '../../dist/workers/embedded/registry.js';
import { ensureServer, targetOf } from '../../dist/workers/embedded/server.js';

async function residentMegabytes(settings) {
  const names = (await registeredNames(settings)).filter((name) => name.startsWith('worker-'));
  const pids = (await Promise.all(names.map((name) => lookUp(settings, name)))).flatMap((worker) => worker?.pid ?? []);
  const { stdout } = await promisify(execFile)('ps', ['-o', 'rss=', '-p', pids.join()]);
  return Math.round(Math.max(...stdout.trim().split(/\s+/).map(Number)) / 1024);
}

/** `stop` gives the most that the worker held, looked at twice a second. */
export function watchWorker(variables) {
  let watching = true;
  const peak = (async () => {
    let most = 0;
    for (; watching; await sleep(500)) most = Math.max(most, await residentMegabytes(readSettings(variables)));
    return most;
  })();
  return {
    stop() {
      watching = false;
      return peak;
    },
  };
}

export async function longestHistory(variables) {
  const connection = await Connection.connect(targetOf(await ensureServer(readSettings(variables))).connection);
  let longest = 0;
  for await (const { historyLength } of new Client({ connection }).workflow.list())
    longest = Math.max(longest, historyLength);
  await connection.close();
  return longest;
}

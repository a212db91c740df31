// The embedded Temporal server, as commands see it.

import { join } from 'node:path';
import { checkWritable } from '../../common/disk.js';
import { makePrivate } from '../../common/home.js';
import type { Settings } from '../../common/settings.js';
import { findProgram } from '../../lib/programs/index.js';
import type { Target } from '../temporal-target.js';
import { end, exclusively, launch, lookUp, makeHome, markUsed, registeredNames } from './registry.js';

export interface Ports {
  port: number;
  uiPort: number;
}

export const NAMESPACE = 'default';
/** With less room than this for its database and log, the server hangs and says nothing. */
const START_BYTES = 8e6;

export function targetOf({ port }: Pick<Ports, 'port'>): Target {
  return { connection: { address: `127.0.0.1:${port}` }, namespace: NAMESPACE };
}

export function uiOf({ uiPort }: Ports): string {
  return `http://127.0.0.1:${uiPort}`;
}

export function runningServer(settings: Settings): Promise<Ports | undefined> {
  return lookUp<Ports>(settings, 'server');
}

/** Starts the server unless it runs. It outlives the caller, and stops by itself when idle. */
export async function ensureServer(settings: Settings): Promise<Ports> {
  await makeHome(settings);
  await markUsed(settings);
  const running = await runningServer(settings);
  if (running) return running;
  checkWritable(settings.home, { bytes: START_BYTES, setting: 'AUTOCODER_HOME' });
  makePrivate(settings, join(settings.home, 'temporal'));
  const temporal = await findProgram('temporal', settings);
  const { PATH, HOME, TMPDIR, AUTOCODER_IDLE_SECONDS, AUTOCODER_UI_PORT } = settings.variables;
  const variables = { PATH, HOME, TMPDIR, AUTOCODER_IDLE_SECONDS, AUTOCODER_UI_PORT };
  return exclusively(settings, 'server', async () => {
    return (
      (await runningServer(settings)) ?? launch<Ports>(settings, 'server', './server-main.js', [temporal], variables)
    );
  });
}

/** Stops the workers, then the server. Open runs go on with the next command. Says whether anything ran. */
export async function stopEmbedded(settings: Settings): Promise<boolean> {
  const workers = (await registeredNames(settings)).filter((name) => /^(worker|foreground)-/.test(name));
  const ended = await Promise.all(workers.map((name) => end(settings, name)));
  for (const name of ['server', 'temporal']) ended.push(await end(settings, name));
  return ended.includes(true);
}

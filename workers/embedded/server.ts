// The embedded Temporal server, as commands see it.

import { join } from 'node:path';
import { checkWritable } from '../../common/disk.js';
import { messageOf } from '../../common/errors.js';
import { makePrivate } from '../../common/home.js';
import type { Settings } from '../../common/settings.js';
import { findProgram } from '../../lib/programs/index.js';
import type { Target } from '../temporal-target.js';
import { end, endAll, exclusively, launch, lookUp, makeHome, markUsed } from './registry.js';

export interface Ports {
  port: number;
  uiPort: number;
}

export interface EmbeddedServer extends Ports {
  /** A private server answers only our account. An open one answers all, and its workers check signatures. */
  access: 'private' | 'open';
  /** Why it is open. */
  reason?: string;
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

/** A server that release 0.1.0 started is open to everybody, and does not count: it is replaced. */
async function runningServer(settings: Settings): Promise<EmbeddedServer | undefined> {
  const server = await lookUp<EmbeddedServer>(settings, 'server');
  return server?.access && server;
}

/** Starts the server unless it runs. It outlives the caller, and stops by itself when idle. */
export async function ensureServer(settings: Settings): Promise<EmbeddedServer> {
  await makeHome(settings);
  await markUsed(settings);
  const running = await runningServer(settings);
  if (running) return running;
  checkWritable(settings.home, { bytes: START_BYTES, setting: 'AUTOCODER_HOME' });
  makePrivate(settings, join(settings.home, 'temporal'));
  const programs = await Promise.all([findProgram('temporal', settings), findBubblewrap(settings)]);
  const { PATH, HOME, TMPDIR, AUTOCODER_IDLE_SECONDS, AUTOCODER_UI_PORT } = settings.variables;
  const variables = { PATH, HOME, TMPDIR, AUTOCODER_IDLE_SECONDS, AUTOCODER_UI_PORT };
  const start = async (): Promise<EmbeddedServer> => {
    await end(settings, 'server');
    return launch<EmbeddedServer>(settings, 'server', './server-main.js', programs.flat(), variables);
  };
  return exclusively(settings, 'server', async () => (await runningServer(settings)) ?? start());
}

/** The program that makes the server private, or else why there is none. */
async function findBubblewrap(settings: Settings): Promise<[path: string, lack: string]> {
  if (/^(false|0|no|off)$/i.test(settings.variables.AUTOCODER_PRIVATE_SERVER ?? ''))
    return ['', 'AUTOCODER_PRIVATE_SERVER is false'];
  if (process.platform !== 'linux') return ['', 'only Linux has network namespaces'];
  return findProgram('bwrap', settings).then(
    (path) => [path, ''],
    (error: unknown) => ['', messageOf(error)],
  );
}

/** Stops the workers, then the server. Open runs go on with the next command. Says whether anything ran. */
export async function stopEmbedded(settings: Settings): Promise<boolean> {
  const ended = [await endAll(settings, /^(worker|foreground)-/)];
  for (const name of ['server', 'temporal']) ended.push(await end(settings, name));
  return ended.includes(true);
}

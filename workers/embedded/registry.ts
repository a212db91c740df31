// The background processes of one AUTOCODER_HOME: a file in `run/` for each, made by the process once it is ready.
import { spawn } from 'node:child_process';
import { open, readdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { checkWritable, explainWrite } from '../../common/disk.js';
import { AutoCoderError, hasCode } from '../../common/errors.js';
import { writeAtomically } from '../../common/files.js';
import { makePrivate } from '../../common/home.js';
import { numberSetting, type Settings, type Variables } from '../../common/settings.js';
import { birthOf, isAlive, type Running } from './birth.js';

const LOG_BYTES = 10 * 2 ** 20;
const START_SECONDS = 120;

function fileOf(settings: Settings, name: string): string {
  return join(settings.home, 'run', `${name}.json`);
}

export async function makeHome(settings: Settings): Promise<void> {
  makePrivate(settings, join(settings.home, 'run'));
}

/** Explains a failed write to the home. */
function inHome<T>(settings: Settings, write: Promise<T>): Promise<T> {
  return write.catch((error: unknown) => Promise.reject(explainWrite(error, settings.home, 'AUTOCODER_HOME')));
}

export async function register(settings: Settings, name: string, details: object, pid = process.pid): Promise<void> {
  const entry = JSON.stringify({ ...details, pid, birth: birthOf(pid) });
  await inHome(settings, writeAtomically(fileOf(settings, name), entry, 0o600));
}

export async function unregister(settings: Settings, name: string): Promise<void> {
  await rm(fileOf(settings, name), { force: true });
}

/** The process registered under `name`, if it still runs. */
export async function lookUp<T>(settings: Settings, name: string): Promise<(T & Running) | undefined> {
  const entry: (T & Running) | undefined = await readFile(fileOf(settings, name), 'utf8')
    .then(JSON.parse)
    .catch(() => undefined);
  return entry?.birth && isAlive(entry) ? entry : undefined;
}

export async function registeredNames(settings: Settings): Promise<string[]> {
  const files = await readdir(join(settings.home, 'run')).catch(() => []);
  return files.filter((file) => file.endsWith('.json')).map((file) => file.slice(0, -'.json'.length));
}

/** Asks a registered process to end, and kills it if it does not. Says whether it was running. */
export async function end(settings: Settings, name: string): Promise<boolean> {
  const running = await lookUp(settings, name);
  for (const signal of ['SIGTERM', 'SIGKILL']) {
    if (!running || !isAlive(running)) break;
    process.kill(running.pid, signal);
    for (let waited = 0; waited < 10_000 && isAlive(running); waited += 25) await sleep(25);
  }
  await unregister(settings, name);
  return running !== undefined;
}

/** Ends the registered processes whose names match. Says whether any was running. */
export async function endAll(settings: Settings, pattern: RegExp): Promise<boolean> {
  const names = (await registeredNames(settings)).filter((name) => pattern.test(name));
  return (await Promise.all(names.map((name) => end(settings, name)))).includes(true);
}

export async function markUsed(settings: Settings): Promise<void> {
  await inHome(settings, writeFile(join(settings.home, 'run', 'last-used'), ''));
}

export function idleSeconds(settings: Settings): number {
  return numberSetting(settings.variables, 'AUTOCODER_IDLE_SECONDS') ?? 1800;
}

/** Whether no command has used this home for a while. Undefined when the home is gone. */
export async function isIdle(settings: Settings): Promise<boolean | undefined> {
  const used = await stat(join(settings.home, 'run', 'last-used')).catch(() => undefined);
  return used && Date.now() - used.mtimeMs > 1000 * idleSeconds(settings);
}

/** Runs `task` while no other process of this home runs one under the same name. */
export async function exclusively<T>(settings: Settings, name: string, task: () => Promise<T>): Promise<T> {
  const { lock } = await import('proper-lockfile');
  const retries = { retries: 3000, factor: 1, minTimeout: 50 };
  const release = await lock(join(settings.home, 'run', name), {
    realpath: false,
    stale: 8000,
    retries,
    onCompromised: () => {},
  }).catch((error: unknown) => {
    if (!hasCode(error, 'ELOCKED')) throw explainWrite(error, settings.home, 'AUTOCODER_HOME');
    throw new AutoCoderError(
      'setup',
      `Another command has been starting the embedded ${name} for minutes. End that command, or run \`autocoder stop\`.`,
    );
  });
  try {
    return await task();
  } finally {
    await release().catch(() => {});
  }
}

/** Starts a script of this folder that outlives the caller, and waits until it has registered as `name`. */
export async function launch<T>(
  settings: Settings,
  name: string,
  script: string,
  args: string[],
  variables: Variables,
): Promise<T & Running> {
  const logPath = join(settings.home, 'logs', `${name}.log`);
  makePrivate(settings, join(settings.home, 'logs'));
  const size = (await stat(logPath).catch(() => undefined))?.size ?? 0;
  const log = await inHome(settings, open(logPath, size > LOG_BYTES ? 'w' : 'a', 0o600));
  const { home, cache, store } = settings;
  const child = spawn(process.execPath, [fileURLToPath(new URL(script, import.meta.url)), ...args], {
    cwd: home,
    detached: true,
    stdio: ['ignore', log.fd, log.fd],
    env: {
      ...variables,
      AUTOCODER_HOME: home,
      AUTOCODER_CACHE: cache,
      AUTOCODER_STORE: store,
      NODE_OPTIONS: undefined,
    },
  });
  child.unref();
  await log.close();
  const isUp = (): boolean => child.exitCode === null && child.signalCode === null;
  for (const deadline = performance.now() + 1000 * START_SECONDS; isUp() && performance.now() < deadline; ) {
    const running = await lookUp<T>(settings, name);
    if (running) return running;
    // A slow start is no idleness.
    await markUsed(settings);
    await sleep(20);
  }
  const late = isUp() && child.kill('SIGKILL') ? ` in ${START_SECONDS} s` : '';
  checkWritable(home, { bytes: 2 ** 20, setting: 'AUTOCODER_HOME' });
  const printed = (await readFile(logPath)).subarray(size > LOG_BYTES ? 0 : size).toString();
  throw new AutoCoderError(
    'setup',
    `The embedded ${name} did not start${late}. From ${logPath}:\n${printed.trim().slice(-1500)}`,
  );
}

// The background processes of one AUTOCODER_HOME: a file in `run/` for each, made by the process once it is ready.
import { execFileSync, spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { mkdir, open, readdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { AutoCoderError } from '../../common/errors.js';
import { writeAtomically } from '../../common/files.js';
import { numberSetting, type Settings, type Variables } from '../../common/settings.js';

const LOG_BYTES = 10 * 2 ** 20;

export interface Running {
  pid: number;
  /** When it started, which tells it from a later process with the same id. */
  birth: string;
}

function birthOf(pid: number): string | undefined {
  try {
    if (process.platform !== 'linux')
      return execFileSync('ps', ['-o', 'lstart=', '-p', String(pid)], { encoding: 'utf8' });
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ');
    return fields[0] === 'Z'
      ? undefined
      : `${readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim()} ${fields[19]}`;
  } catch {
    return undefined;
  }
}

function isAlive({ pid, birth }: Running): boolean {
  return birthOf(pid) === birth;
}

function fileOf(settings: Settings, name: string): string {
  return join(settings.home, 'run', `${name}.json`);
}

export async function makeHome(settings: Settings): Promise<void> {
  await mkdir(join(settings.home, 'run'), { recursive: true, mode: 0o700 }).catch((error: Error) => {
    throw new AutoCoderError(
      'setup',
      `${settings.home} cannot be used: ${error.message}. Set AUTOCODER_HOME to a folder that you can write to.`,
    );
  });
}

export async function register(settings: Settings, name: string, details: object, pid = process.pid): Promise<void> {
  await writeAtomically(fileOf(settings, name), JSON.stringify({ ...details, pid, birth: birthOf(pid) }), 0o600);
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

export async function markUsed(settings: Settings): Promise<void> {
  await writeFile(join(settings.home, 'run', 'last-used'), '');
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
  await mkdir(join(settings.home, 'logs'), { recursive: true, mode: 0o700 });
  const size = (await stat(logPath).catch(() => undefined))?.size ?? 0;
  const log = await open(logPath, size > LOG_BYTES ? 'w' : 'a');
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
  while (child.exitCode === null && child.signalCode === null) {
    const running = await lookUp<T>(settings, name);
    if (running) return running;
    // A slow start is no idleness.
    await markUsed(settings);
    await sleep(20);
  }
  const printed = (await readFile(logPath)).subarray(size > LOG_BYTES ? 0 : size).toString();
  throw new AutoCoderError(
    'setup',
    `The embedded ${name} did not start. From ${logPath}:\n${printed.trim().slice(-1500)}`,
  );
}

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmod, mkdir, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { hashOf } from '../../../common/hash.js';
import { type ProgramResult, runProgram } from '../../programs/index.js';
import { userFor } from '../image/user.js';
import type { RunOutcome, RunSpec, Work } from '../sandbox.js';
import { secretValues } from '../secret-values.js';
import { callEngine, type Engine, engineFault, limitFlags } from './engine.js';

const KILLED = 137;
const LOG_BYTES = 16_000;

export async function runContainer(engine: Engine, spec: RunSpec, scratch: string, work: Work): Promise<RunOutcome> {
  work.signal.throwIfAborted();
  const name = `autocoder-${hashOf(work.id).slice(0, 32)}`;
  const secrets = secretValues(spec.options.secrets, work);
  const remove = (): Promise<unknown> => callEngine(engine, ['rm', '--force', ...(engine.podman ? ['-t0'] : []), name]);
  try {
    await prepareFolders(spec, scratch);
    // Secrets reach the engine through its environment, which `ps` does not show.
    const args = createArguments(engine, spec, name, scratch);
    const create = (): Promise<ProgramResult> =>
      runProgram(engine.program, args, { env: { ...engine.env, ...secrets } });
    let created = await create();
    // A worker that was killed leaves its container, whose folders went with it.
    if (/already in use/.test(created.stderr)) created = await remove().then(create);
    if (created.exitCode !== 0) throw engineFault(engine, 'create a container', created.stderr);
    return await attend(engine, name, scratch, spec.deadline, work.signal);
  } finally {
    await remove();
  }
}

/** A root worker runs the container as another user, who must be able to use the folders. Their parents stay private. */
async function prepareFolders(spec: RunSpec, scratch: string): Promise<void> {
  const writable = [join(scratch, 'tmp'), join(scratch, 'outputs')];
  for (const folder of writable) await mkdir(folder);
  if (process.getuid?.() !== 0) return;
  for (const folder of [...writable, spec.results]) await chmod(folder, 0o777);
  for (const folder of [spec.inputs, spec.task]) {
    for (const name of ['', ...(await readdir(folder, { recursive: true }))]) {
      const entry = await stat(join(folder, name));
      const needed = entry.isDirectory() ? 0o005 : 0o004;
      if ((entry.mode & needed) !== needed) await chmod(join(folder, name), entry.mode | needed);
    }
  }
}

function createArguments(engine: Engine, spec: RunSpec, name: string, scratch: string): string[] {
  const { resources, envVars, secrets, blockNetwork } = spec.options;
  const memory = Math.ceil(resources.memory);
  const values = Object.entries(envVars).filter(([variable]) => !secrets.includes(variable));
  return [
    ...['create', '--name', name, '--label=managed-by=autocoder', '--pull=never', '--log-driver=none'],
    ...['--read-only', '--cap-drop=ALL', '--security-opt=no-new-privileges', '--workdir=/tmp'],
    ...(blockNetwork ? ['--network=none'] : []),
    ...(engine.podman ? ['--http-proxy=false', '--read-only-tmpfs=false'] : []),
    ...userFlags(engine, name),
    ...limitFlags(engine),
    ...[`--memory=${memory}`, `--memory-swap=${memory}`, `--cpus=${Math.min(resources.cpu, engine.cores)}`],
    // The harness needs a few processes of its own to report that the script has too many.
    `--pids-limit=${resources.processes + 64}`,
    ...[`--volume=${spec.inputs}:/var/inputs:ro,z`, `--volume=${spec.task}:/var/task:ro,z`],
    ...[`--volume=${spec.results}:/var/results:z`, `--volume=${scratch}/outputs:/var/outputs:z`],
    `--volume=${scratch}/tmp:/tmp:z`,
    ...values.map(([variable, value]) => `--env=${variable}=${value}`),
    ...secrets.map((secret) => `--env=${secret}`),
    spec.image,
    ...spec.command,
  ];
}

/** What the container writes must be the worker's to read and remove, and the container is never the host's root. */
function userFlags(engine: Engine, name: string): string[] {
  if (engine.rootless) return [engine.podman ? '--userns=keep-id' : '--user=0:0'];
  const [uid, gid] = process.getuid?.() ? [process.getuid(), process.getgid?.()] : [userFor(name), userFor(name)];
  return [`--user=${uid}:${gid}`];
}

async function attend(
  engine: Engine,
  name: string,
  scratch: string,
  deadline: number,
  signal: AbortSignal,
): Promise<RunOutcome> {
  signal.throwIfAborted();
  const child = spawn(engine.program, ['start', '--attach', name], {
    env: engine.env,
    // Podman's monitor leaves a file named `oom` in its working folder.
    cwd: scratch,
    stdio: ['ignore', 'pipe', 'pipe'],
    // Otherwise Ctrl-C would reach it, and pass for the end of the command.
    detached: true,
  });
  let tail: Buffer = Buffer.alloc(0);
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk: Buffer) => {
      tail = Buffer.concat([tail, chunk]).subarray(-LOG_BYTES);
    });
  }
  let late = false;
  const stop = (): void => void child.kill('SIGKILL');
  const timer = setTimeout(
    () => {
      late = true;
      stop();
    },
    Math.min(deadline * 1000, 2 ** 31 - 1),
  );
  signal.addEventListener('abort', stop);
  const [code] = await once(child, 'close').finally(() => {
    clearTimeout(timer);
    signal.removeEventListener('abort', stop);
  });
  signal.throwIfAborted();
  const log = tail.toString();
  if (late) return { exitCode: KILLED, limit: 'time', log };
  if (code === 0) return { exitCode: 0, log };

  // The code may be the engine's own, and only the container's state tells.
  const { stdout } = await callEngine(engine, ['inspect', '--format', '{{json .State}}', name], signal);
  const state = JSON.parse(stdout.trim() || '{}') as { Status?: string; ExitCode: number; OOMKilled: boolean };
  if (!/^(exited|stopped)$/.test(state.Status ?? '')) throw engineFault(engine, 'run the container', log);
  // Podman often misses the kernel's kill, and nothing inside a container can send one to its process 1.
  const outOfMemory = state.OOMKilled || (engine.podman && state.ExitCode === KILLED);
  return { exitCode: state.ExitCode, ...(outOfMemory && { limit: 'memory' }), log };
}

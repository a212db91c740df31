import { spawn } from 'node:child_process';
import { constants } from 'node:os';
import type { Writable } from 'node:stream';
import { AutoCoderError } from '../../../common/errors.js';
import type { RunOutcome } from '../sandbox.js';
import type { Layout } from './mounts.js';

const LOG_CHARACTERS = 8000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const ARGS_FD = 3;

/** Runs a command under bwrap. By the time it settles, no process of the sandbox is left. If `waitsFor` rejects, it is killed. */
export async function launch(
  bwrap: string,
  layout: Layout,
  command: string[],
  deadline: number,
  signal?: AbortSignal,
  waitsFor: Promise<void> = Promise.resolve(),
): Promise<RunOutcome> {
  signal?.throwIfAborted();
  const files = Object.entries(layout.files);
  const args = [
    ...layout.args,
    ...files.flatMap(([path], index) => ['--file', String(ARGS_FD + 1 + index), path]),
    ...['--remount-ro', '/dev', '--remount-ro', '/', '--chdir', '/'],
  ];
  if (args.some((arg) => arg.includes('\0'))) {
    throw new AutoCoderError('bad_input', 'The values of envVars and secrets cannot hold a NUL character.');
  }
  // Arguments go through a pipe, so that no secret shows in the process list and no variable acts on bwrap itself.
  const piped = [args.map((arg) => `${arg}\0`).join(''), ...files.map(([, content]) => content)];
  const child = spawn(bwrap, ['--args', String(ARGS_FD), '--', ...command], {
    env: {},
    // A session of its own: no terminal to write to, and one group to kill.
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe', ...piped.map(() => 'pipe' as const)],
  });
  let log = '';
  let late = false;
  const kill = (): void => {
    if (child.pid && child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGKILL');
  };
  const expire = (): void => {
    late = true;
    kill();
  };
  const timer = waitsFor.then(() => setTimeout(expire, Math.min(deadline * 1000, LONGEST_TIMER_MS)), kill);
  signal?.addEventListener('abort', kill);
  try {
    const exitCode = await new Promise<number>((resolve, reject) => {
      child
        .on('error', reject)
        .on('close', (code, name) => resolve(code ?? 128 + (name ? constants.signals[name] : 0)));
      for (const [index, content] of piped.entries()) {
        (child.stdio[ARGS_FD + index] as Writable).on('error', () => {}).end(content);
      }
      for (const stream of [child.stdout, child.stderr]) {
        stream?.setEncoding('utf8').on('data', (text: string) => {
          log = (log + text).slice(-LOG_CHARACTERS);
        });
      }
    });
    signal?.throwIfAborted();
    return { exitCode, log, limit: late ? 'time' : undefined };
  } finally {
    void timer.then((started) => started && clearTimeout(started));
    signal?.removeEventListener('abort', kill);
  }
}

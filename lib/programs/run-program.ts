import { execFile } from 'node:child_process';
import type { Variables } from '../../common/settings.js';

/** What a helper program needs to find its way around this machine and its network. No key is among them. */
const HOST_VARIABLE =
  /^(PATH|HOME|TMPDIR|LANG|LD_LIBRARY_PATH|PYENV_(ROOT|VERSION)|NETRC|SSL_CERT_(FILE|DIR)|(HTTPS?|ALL|NO)_PROXY)$/i;

export function hostVariables(variables: Variables): Record<string, string> {
  const all = Object.entries({ ...process.env, ...variables });
  return Object.fromEntries(all.flatMap(([name, value]) => (value && HOST_VARIABLE.test(name) ? [[name, value]] : [])));
}

export interface ProgramResult {
  /** -1 when the program could not start, or a signal ended it. */
  exitCode: number;
  stdout: string;
  stderr: string;
}

/**
 * Runs a trusted program with only the given variables. It throws only when `signal` aborts. The program is killed
 * after `seconds`: by default ten minutes, or six hours for work that can be cancelled.
 */
export function runProgram(
  program: string,
  args: string[],
  options: { env: Record<string, string>; cwd?: string; input?: string; signal?: AbortSignal; seconds?: number },
): Promise<ProgramResult> {
  const { input, seconds = options.signal ? 21_600 : 600, ...rest } = options;
  return new Promise((resolve, reject) => {
    const child = execFile(program, args, { ...rest, maxBuffer: 2 ** 26 }, (error, stdout, stderr) => {
      clearTimeout(deadline);
      if (options.signal?.aborted) return reject(options.signal.reason);
      const exitCode = !error ? 0 : typeof error.code === 'number' ? error.code : -1;
      resolve({ exitCode, stdout, stderr: stderr || (exitCode === -1 ? (error?.message ?? '') : '') });
    });
    const deadline = setTimeout(() => {
      resolve({ exitCode: -1, stdout: '', stderr: `${program} did not finish in ${seconds} s` });
      child.kill('SIGKILL');
      // Its own children may still hold the pipes.
      for (const pipe of [child.stdout, child.stderr]) pipe?.destroy();
    }, 1000 * seconds);
    child.stdin?.on('error', () => {}).end(input);
  });
}

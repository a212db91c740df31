// When a process started, which tells it from a later process with the same id.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { AutoCoderError, hasCode } from '../../common/errors.js';

const PS_SECONDS = 10;
const FIXED = 'UTC ';

export interface Running {
  pid: number;
  birth: string;
}

function fromProc(pid: number): string | undefined {
  try {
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

/** A `ps` that gives no answer is an error: taking the process for dead would start a second server. */
function fromPs(pid: number, env: NodeJS.ProcessEnv): string | undefined {
  try {
    return execFileSync('ps', ['-o', 'lstart=', '-p', String(pid)], {
      encoding: 'utf8',
      env: { ...env, PATH: `${env.PATH ?? ''}:/bin:/usr/bin` },
      stdio: ['ignore', 'pipe', 'ignore'],
      timeout: 1000 * PS_SECONDS,
      killSignal: 'SIGKILL',
    });
  } catch (error) {
    if (!hasCode(error, 'ETIMEDOUT', 'ENOENT')) return undefined;
    const fault = hasCode(error, 'ENOENT') ? 'was not found' : `did not answer in ${PS_SECONDS} s`;
    throw new AutoCoderError('setup', `ps ${fault}, and the embedded server needs it. Check the ps on your PATH.`);
  }
}

export function birthOf(pid: number, platform = process.platform): string | undefined {
  if (platform === 'linux') return fromProc(pid);
  // The text follows the locale and the time zone, so both are fixed.
  const started = fromPs(pid, { PATH: process.env.PATH, LC_ALL: 'C', TZ: 'UTC0' })?.trim();
  return started ? FIXED + started : undefined;
}

export function isAlive({ pid, birth }: Running, platform = process.platform): boolean {
  if (platform === 'linux' || birth.startsWith(FIXED)) return birthOf(pid, platform) === birth;
  // Release 0.1.0 kept the text as it came: its worker in the user's locale, and its server in none.
  return [process.env, { PATH: process.env.PATH }].some((env) => fromPs(pid, env) === birth);
}

import { join } from 'node:path';
import type { SandboxOptions } from '../../../common/contracts/options.js';
import { AutoCoderError, TransientError } from '../../../common/errors.js';
import type { Settings } from '../../../common/settings.js';
import { clip } from '../../../common/text.js';
import {
  findProgram,
  hostVariables,
  indexUrl,
  type Python,
  runProgram,
  withoutCredentials,
} from '../../programs/index.js';
import { type PackageFailure, parseRequirement } from './requirements.js';

const PASSED_ON = /^UV_(HTTP_(TIMEOUT|RETRIES)|NATIVE_TLS|SYSTEM_CERTS|OFFLINE|EXCLUDE_NEWER|CONCURRENT_\w+)$/;
const REFUSED = /401 Unauthorized|403 Forbidden|invalid peer certificate/;
const UNREACHABLE =
  /Failed to fetch|Request failed|error sending request|network timeout|error decoding response body/i;
const MACHINE_FAULT = /No space left on device|Read-only file system|Permission denied \(os error|Disk quota exceeded/;
const CULPRITS = [
  /([\w.-]+)(?:\[\S*\])? was not found in the/g,
  /there (?:is no version|are no versions) of ([\w.-]+)/g,
  /only ([\w.-]+)[<>=]\S* is available/g,
  /(?:Wheels are required for|Failed to (?:download and )?build|Distribution|Hash mismatch for) `([\w.-]+)/g,
];

export interface UvCall {
  /** The words after `uv pip`. The requirements come on standard input. */
  args: string[];
  requirements: string;
  python: Python;
  options: SandboxOptions;
  cwd?: string;
}

/** The packages that the user lets build from source, which runs their code. */
export function sourceBuilds(options: SandboxOptions): string[] {
  const names = options.allowSourceBuilds.map((text) => {
    const name = parseRequirement(text)?.name;
    if (!name) throw new AutoCoderError('bad_input', `allowSourceBuilds takes package names, not "${text}".`);
    return name;
  });
  return [...new Set(names)].sort();
}

/** Runs `uv pip` with no key, no configuration file, and wheels only. Faults of the index or the machine are thrown. */
export async function runUv(
  settings: Settings,
  call: UvCall,
  signal: AbortSignal,
): Promise<{ status: 'done'; stdout: string } | PackageFailure> {
  const index = indexUrl(settings.variables);
  const args = [
    ...['pip', ...call.args, '--quiet', '--no-config', '--color=never', '--no-python-downloads'],
    ...['--python', call.python.executable, '--only-binary=:all:'],
    ...sourceBuilds(call.options).map((name) => `--no-binary=${name}`),
  ];
  const env = {
    ...hostVariables(settings.variables),
    ...(await (await import('../../network/index.js')).downloadVariables(settings)),
    ...Object.fromEntries(Object.entries(settings.variables).filter(([name]) => PASSED_ON.test(name))),
    UV_CACHE_DIR: join(settings.cache, 'uv'),
    UV_DEFAULT_INDEX: index,
    UV_NO_WRAP: '1',
  };
  const uv = await findProgram('uv', settings);
  const { exitCode, stdout, stderr } = await runProgram(uv, args, {
    env,
    cwd: call.cwd ?? '/',
    input: call.requirements,
    signal,
  });
  if (exitCode === 0) return { status: 'done', stdout };

  const said = clip(withoutCredentials(stderr).trim(), 3000);
  const where = `the package index at ${withoutCredentials(index)}`;
  if (REFUSED.test(stderr)) {
    const cure =
      'Check the address and credentials in AUTOCODER_INDEX_URL, and for a private certificate set SSL_CERT_FILE.';
    throw new AutoCoderError('setup', `Could not use ${where}. ${cure}\n${said}`);
  }
  if (MACHINE_FAULT.test(stderr) && !stderr.includes('build backend')) {
    throw new AutoCoderError(
      'setup',
      `uv could not write to ${settings.cache}. Make room, or set AUTOCODER_CACHE.\n${said}`,
    );
  }
  if (exitCode === -1) throw new TransientError('setup', `uv did not finish.\n${said}`);
  if (UNREACHABLE.test(stderr)) {
    throw new TransientError(
      'setup',
      `Could not reach ${where}. Check the network, or set AUTOCODER_INDEX_URL.\n${said}`,
    );
  }
  const packages = CULPRITS.flatMap((pattern) => [...stderr.matchAll(pattern)].flatMap((match) => match[1] ?? []));
  const advice = /no usable wheels|Wheels are required|no binary distribution/.test(stderr)
    ? '\nOnly wheels are installed. Use another package, unless the user names this one in allowSourceBuilds.'
    : '';
  return {
    status: 'failed',
    message: `The packages could not be installed.\n${said}${advice}`,
    packages: [...new Set(packages)],
  };
}

import { AutoCoderError, TransientError } from '../../../common/errors.js';
import type { Variables } from '../../../common/settings.js';
import { hostVariables, type ProgramResult, runProgram } from '../../programs/index.js';

/** The command line of Docker or Podman, with a working engine behind it. */
export interface Engine {
  program: string;
  /** Such as `Podman 4.3.1`. */
  title: string;
  podman: boolean;
  rootless: boolean;
  cores: number;
  /** Some rootless setups accept a limit on memory, and ignore it. */
  limitsMemory: boolean;
  env: Record<string, string>;
}

interface Info {
  ServerVersion?: string;
  NCPU?: number;
  MemoryLimit?: boolean;
  SecurityOptions?: string[];
  version?: { Version: string };
  host?: { cpus: number; cgroupControllers?: string[]; security: { rootless: boolean } };
}

const ENGINE_VARIABLE = /^(DOCKER_|CONTAINERS?_|BUILDX_|XDG_|DBUS_SESSION_|REGISTRY_AUTH_FILE$|SSH_AUTH_SOCK$)/;

export async function findEngine(variables: Variables): Promise<Engine> {
  const own = Object.entries(variables).flatMap(([name, value]) =>
    value && ENGINE_VARIABLE.test(name) ? [[name, value]] : [],
  );
  const env: Record<string, string> = { ...hostVariables(variables), ...Object.fromEntries(own), DOCKER_BUILDKIT: '1' };
  const refusals: string[] = [];
  for (const program of variables.AUTOCODER_DOCKER ? [variables.AUTOCODER_DOCKER] : ['docker', 'podman']) {
    const { exitCode, stdout, stderr } = await runProgram(program, ['info', '--format', '{{json .}}'], { env });
    const info = exitCode === 0 && stdout.startsWith('{') ? (JSON.parse(stdout) as Info) : {};
    if (info.host || info.ServerVersion) return { program, env, ...describe(info) };
    if (exitCode !== -1) refusals.push(`${program}: ${stderr.trim() || 'its engine does not answer'}`);
  }
  throw new AutoCoderError(
    'setup',
    refusals.length > 0
      ? `The docker sandbox has no running engine. Start Docker, or run "podman machine start". ${refusals.join('\n')}`
      : `The docker sandbox needs ${variables.AUTOCODER_DOCKER || 'docker or podman'} on the PATH. Install Docker 23 ` +
          'or Podman 4, or a later version.',
  );
}

function describe({ host, version, ...docker }: Info): Omit<Engine, 'program' | 'env'> {
  if (host) {
    const { rootless } = host.security;
    const limitsMemory = !rootless || (host.cgroupControllers?.includes('memory') ?? false);
    return { title: `Podman ${version?.Version}`, podman: true, rootless, cores: host.cpus, limitsMemory };
  }
  return {
    title: `Docker ${docker.ServerVersion}`,
    podman: false,
    rootless: docker.SecurityOptions?.includes('name=rootless') ?? false,
    cores: docker.NCPU ?? 1,
    limitsMemory: docker.MemoryLimit ?? false,
  };
}

export function callEngine(engine: Engine, args: string[], signal?: AbortSignal): Promise<ProgramResult> {
  return runProgram(engine.program, args, { env: engine.env, signal });
}

/** Why images cannot be built, if they cannot. Ubuntu's and Homebrew's Docker come without the plugin that builds. */
export async function missingBuilder(engine: Engine, signal?: AbortSignal): Promise<string | undefined> {
  if (engine.podman || (await callEngine(engine, ['buildx', 'version'], signal)).exitCode === 0) return undefined;
  return (
    `${engine.title} cannot build images without its buildx plugin. On Ubuntu, run "sudo apt install docker-buildx". ` +
    'With Homebrew, run "brew install docker-buildx", and add its folder to ~/.docker/config.json as it says.'
  );
}

/** Podman's default limits are above what some machines allow, and it then starts nothing. */
export function limitFlags(engine: Engine): string[] {
  return engine.podman && !engine.rootless ? ['--ulimit=nofile=4096:4096', '--ulimit=nproc=4096:4096'] : [];
}

export function engineFault(engine: Engine, action: string, detail: string): TransientError {
  return new TransientError('setup', `${engine.title} could not ${action}: ${detail.trim()}`);
}

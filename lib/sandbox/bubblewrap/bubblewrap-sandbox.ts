import { mkdirSync, readFileSync, realpathSync } from 'node:fs';
import { totalmem } from 'node:os';
import { join } from 'node:path';
import type { SandboxOptions } from '../../../common/contracts/options.js';
import { AutoCoderError, messageOf } from '../../../common/errors.js';
import type { Finding } from '../../../common/finding.js';
import type { Settings } from '../../../common/settings.js';
import { findProgram, findPython, type Python } from '../../programs/index.js';
import { environmentFolder, localEnvironment, MARKER } from '../environment/local-environment.js';
import type { BuildOutcome, BuildSpec, RunOutcome, RunSpec, Sandbox, Work } from '../sandbox.js';
import { withScratch } from '../scratch.js';
import { secretValues } from '../secret-values.js';
import { launch } from './launch.js';
import { pythonLayout, systemLayout } from './mounts.js';
import { cureForRefusal } from './refusal.js';
import { missingSystemPackages } from './system-packages.js';

const WRITABLE = ['/tmp', '/var/outputs', '/dev/shm'];

/** Linux namespaces over the host's own system files. It needs no daemon and no root. */
export class BubblewrapSandbox implements Sandbox {
  readonly kind = 'bubblewrap';
  readonly liveFolders = true;

  private constructor(
    private readonly settings: Settings,
    private readonly bwrap: string,
    private readonly hardening: string[],
  ) {}

  /** Throws, with the cure, where bubblewrap cannot run. */
  static async open(settings: Settings): Promise<BubblewrapSandbox> {
    if (process.platform !== 'linux') {
      throw new AutoCoderError(
        'setup',
        'The bubblewrap sandbox needs Linux. Install Docker or Podman to use the docker sandbox.',
      );
    }
    const bwrap = await findProgram('bwrap', settings);
    const { args, files } = systemLayout(true);
    let log = '';
    // A setuid bwrap, and some containers, cannot forbid nested user namespaces.
    for (const hardening of [['--disable-userns'], []]) {
      const tried = await launch(bwrap, { args: [...args, ...hardening], files }, ['/bin/sh', '-c', ':'], 60);
      if (tried.exitCode === 0) return new BubblewrapSandbox(settings, bwrap, hardening);
      log = tried.log.trim();
    }
    throw new AutoCoderError(
      'setup',
      `This system does not let bubblewrap make a sandbox (${log}). ${cureForRefusal(realpathSync(bwrap))}`,
    );
  }

  async pythonVersion(options: SandboxOptions): Promise<string> {
    return (await findPython(this.settings, options.image.pythonVersion)).version;
  }

  async build({ lock, systemPackages, pythonVersion, options }: BuildSpec, work: Work): Promise<BuildOutcome> {
    const missing = await missingSystemPackages(systemPackages, this.settings);
    if (missing.length > 0) {
      const message =
        `This machine lacks the system packages ${missing.join(', ')}, and the bubblewrap sandbox cannot install ` +
        `them. Do without them, install them (sudo apt install ${missing.join(' ')}), or use the docker sandbox.`;
      return { status: 'failed', message, packages: missing };
    }
    const built = await localEnvironment(this.settings, lock, pythonVersion, options, work.signal);
    return built.status === 'ready' ? { status: 'ready', image: built.id } : built;
  }

  async run(spec: RunSpec, work: Work): Promise<RunOutcome> {
    const { disk } = spec.options.resources;
    // Folders in memory are faster, and the kernel caps their size. A large allowance needs the disk.
    if (disk <= totalmem() / 4) {
      const size = String(Math.ceil(disk) + 2 ** 20);
      return this.start(spec, work, (path) => ['--size', size, '--tmpfs', path]);
    }
    return withScratch(this.settings, (scratch) =>
      this.start(spec, work, (path) => {
        mkdirSync(join(scratch, path), { recursive: true });
        return ['--bind', join(scratch, path), path];
      }),
    );
  }

  async examine(): Promise<Finding[]> {
    const findings: Finding[] = [
      { part: 'sandbox', status: 'ok', detail: `bubblewrap makes sandboxes (${this.bwrap})` },
    ];
    const part = 'Python in the sandbox';
    try {
      const python = await findPython(this.settings);
      const tried = await withScratch(this.settings, (empty) => {
        const { args, files, variables } = pythonLayout(python, empty);
        const system = systemLayout(true);
        const layout = {
          args: [...system.args, ...args, ...setVariables(variables)],
          files: { ...system.files, ...files },
        };
        return launch(this.bwrap, layout, ['python', '-c', 'import ctypes, json'], 60);
      });
      if (tried.exitCode === 0)
        return [...findings, { part, status: 'ok', detail: `${python.version} (${python.executable})` }];
      const detail = `${python.executable} does not run there. Set AUTOCODER_PYTHON to another, such as /usr/bin/python3.\n${tried.log}`;
      return [...findings, { part, status: 'broken', detail }];
    } catch (error) {
      return [...findings, { part, status: 'broken', detail: messageOf(error) }];
    }
  }

  private start(spec: RunSpec, work: Work, writable: (path: string) => string[]): Promise<RunOutcome> {
    const folder = environmentFolder(this.settings, spec.image);
    const marker = JSON.parse(readFileSync(join(folder, MARKER), 'utf8')) as { python: Python };
    const system = systemLayout(spec.options.blockNetwork);
    const python = pythonLayout(marker.python, join(folder, 'site-packages'));
    const variables = { ...python.variables, ...spec.options.envVars, ...secretValues(spec.options.secrets, work) };
    const args = [
      ...[...system.args, ...this.hardening, ...python.args, ...WRITABLE.flatMap(writable)],
      ...['--ro-bind', spec.inputs, '/var/inputs', '--ro-bind', spec.task, '/var/task'],
      ...['--bind', spec.results, '/var/results'],
      ...setVariables(variables),
    ];
    return launch(
      this.bwrap,
      { args, files: { ...system.files, ...python.files } },
      spec.command,
      spec.deadline,
      work.signal,
      spec.waitsFor,
    );
  }
}

function setVariables(variables: Record<string, string>): string[] {
  return Object.entries(variables).flatMap(([name, value]) => ['--setenv', name, value]);
}

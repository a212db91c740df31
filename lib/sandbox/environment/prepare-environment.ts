import type { Environment } from '../../../common/contracts/execution.js';
import type { SandboxOptions } from '../../../common/contracts/options.js';
import { hashOf } from '../../../common/hash.js';
import type { Settings } from '../../../common/settings.js';
import { indexUrl, withoutCredentials } from '../../programs/index.js';
import type { Store } from '../../store/index.js';
import type { Sandbox, Work } from '../sandbox.js';
import { checkAllowed, checkDenied, checkLock } from './package-policy.js';
import { isSystemPackageName, type PackageFailure, parseRequirement } from './requirements.js';
import { resolveLock } from './resolve.js';
import { isStandardLibrary } from './standard-library.js';
import { sourceBuilds } from './uv.js';

export interface EnvironmentRequest {
  /** Names, with extras and versions if need be: `pandas[excel]>=2`. */
  packages: string[];
  /** Debian package names. */
  systemPackages: string[];
  options: SandboxOptions;
}

export type EnvironmentOutcome = { status: 'ready'; environment: Environment } | PackageFailure;

/** Locks the packages, with pytest, and has the sandbox build them. Both are done once for the same request. */
export async function prepareEnvironment(
  { store, settings, sandbox }: { store: Store; settings: Settings; sandbox: Sandbox },
  request: EnvironmentRequest,
  work: Work,
): Promise<EnvironmentOutcome> {
  const { options } = request;
  const wanted = ['pytest', ...request.packages.filter((text) => !isStandardLibrary(text))]
    .flatMap((text) => parseRequirement(text) ?? [])
    .filter(({ name }) => !isStandardLibrary(name));
  const names = [...new Set(wanted.map(({ name }) => name))];
  const refusal =
    checkNames(request) ?? checkDenied(names, settings.variables) ?? checkAllowed(names, settings.variables);
  if (refusal) return refusal;

  const pythonVersion = await sandbox.pythonVersion(options);
  const lines = [...new Set(wanted.map(({ line }) => line))].sort();
  const index = withoutCredentials(indexUrl(settings.variables));
  const key = `locks/${hashOf({ lines, pythonVersion, index, sourceBuilds: sourceBuilds(options) })}`;
  let lock = (await store.getRecord<{ lock: string }>(key))?.lock;
  if (lock === undefined) {
    const resolved = await resolveLock(settings, { lines, pythonVersion, options }, work.signal);
    if (resolved.status === 'failed') return resolved;
    lock = resolved.stdout;
    await store.setRecord(key, { lock });
  }
  const denial = await checkLock(settings, { lock, pythonVersion, options }, work.signal);
  if (denial) return denial;

  const systemPackages = [...new Set(request.systemPackages)].sort();
  const built = await sandbox.build({ lock, systemPackages, pythonVersion, options }, work);
  if (built.status === 'failed') return { ...built, packages: built.packages ?? [] };
  return {
    status: 'ready',
    environment: { lock: await store.put(lock), systemPackages, pythonVersion, image: built.image },
  };
}

function checkNames(request: EnvironmentRequest): PackageFailure | undefined {
  const packages = [
    ...request.packages.filter((text) => !isStandardLibrary(text) && !parseRequirement(text)),
    ...request.systemPackages.filter((name) => !isSystemPackageName(name)),
  ];
  if (packages.length === 0) return undefined;
  const message =
    `Not a package name: ${packages.map((text) => JSON.stringify(text)).join(', ')}. Give a PyPI name such as ` +
    '"pandas" or "pandas>=2", or for a system package a Debian name. Addresses, paths and flags are not accepted.';
  return { status: 'failed', message, packages };
}

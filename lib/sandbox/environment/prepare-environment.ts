import type { Environment } from '../../../common/contracts/execution.js';
import type { SandboxOptions } from '../../../common/contracts/options.js';
import { hashOf } from '../../../common/hash.js';
import type { Settings } from '../../../common/settings.js';
import { indexUrl, withoutCredentials } from '../../programs/index.js';
import { readText, type Store } from '../../store/index.js';
import type { Sandbox, Work } from '../sandbox.js';
import { lockServes, requirementsIn } from './extend-lock.js';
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
  /** A saved task's environment. Its packages stay, at their versions. */
  from?: Environment & { edited: boolean };
}

interface Services {
  store: Store;
  settings: Settings;
  sandbox: Sandbox;
}

type Target = Pick<Environment, 'pythonVersion' | 'systemPackages'> & { options: SandboxOptions };

export type EnvironmentOutcome = { status: 'ready'; environment: Environment } | PackageFailure;

/** Locks the packages, with pytest, and has the sandbox build them. Both are done once for the same request. */
export async function prepareEnvironment(
  services: Services,
  request: EnvironmentRequest,
  work: Work,
): Promise<EnvironmentOutcome> {
  const { store, settings, sandbox } = services;
  const { options, from } = request;
  const wanted = ['pytest', ...request.packages.filter((text) => !isStandardLibrary(text))]
    .flatMap((text) => parseRequirement(text) ?? [])
    .filter(({ name }) => !isStandardLibrary(name));
  const names = [...new Set(wanted.map(({ name }) => name))];
  const refusal =
    checkNames({ ...request, systemPackages: [...request.systemPackages, ...(from?.systemPackages ?? [])] }) ??
    checkDenied(names, settings.variables) ??
    checkAllowed(names, settings.variables);
  if (refusal) return refusal;

  const pythonVersion = options.image.pythonVersion ? undefined : from?.pythonVersion;
  const target: Target = {
    pythonVersion: pythonVersion ?? (await sandbox.pythonVersion(options)),
    systemPackages: [...new Set([...(from?.systemPackages ?? []), ...request.systemPackages])].sort(),
    options,
  };
  const resolveAndBuild = async (lines: string[]): Promise<EnvironmentOutcome> => {
    const lock = await lockFor(services, [...new Set(lines)].sort(), target, work);
    return typeof lock === 'string' ? buildLock(services, lock, target, work) : lock;
  };
  if (!from) return resolveAndBuild(wanted.map(({ line }) => line));

  const earlier = await readText(store, from.lock);
  const extend = async (needed: typeof wanted): Promise<EnvironmentOutcome> => {
    const same = lockServes(earlier, needed) ? await buildLock(services, earlier, target, work) : undefined;
    // Only an edit excuses a hash that does not match.
    if (same && (same.status === 'ready' || !from.edited)) return same;
    const all = [...requirementsIn(earlier), ...needed];
    const every = all.map(({ name }) => name);
    return checkDenied(every, settings.variables) ?? resolveAndBuild(all.map(({ line }) => line));
  };
  const built = await extend(wanted);
  // An import whose name is no package's may come from a package in the lock. If not, the import fails in the check.
  const rest = wanted.filter(
    ({ name, line }) => built.status === 'ready' || line !== name || !built.packages.includes(name),
  );
  return rest.length < wanted.length ? extend(rest) : built;
}

async function lockFor(
  { store, settings }: Services,
  lines: string[],
  { pythonVersion, options }: Target,
  work: Work,
): Promise<string | PackageFailure> {
  const index = withoutCredentials(indexUrl(settings.variables));
  const key = `locks/${hashOf({ lines, pythonVersion, index, sourceBuilds: sourceBuilds(options) })}`;
  const known = (await store.getRecord<{ lock: string }>(key))?.lock;
  if (known !== undefined) return known;
  const resolved = await resolveLock(settings, { lines, pythonVersion, options }, work.signal);
  if (resolved.status === 'failed') return resolved;
  await store.setRecord(key, { lock: resolved.stdout });
  return resolved.stdout;
}

async function buildLock(
  { store, settings, sandbox }: Services,
  lock: string,
  { systemPackages, pythonVersion, options }: Target,
  work: Work,
): Promise<EnvironmentOutcome> {
  const denial = await checkLock(settings, { lock, pythonVersion, options }, work.signal);
  if (denial) return denial;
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

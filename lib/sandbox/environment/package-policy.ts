import type { SandboxOptions } from '../../../common/contracts/options.js';
import { hashOf } from '../../../common/hash.js';
import { listSetting, type Settings, type Variables } from '../../../common/settings.js';
import { lockedPackages, lockedPins, normaliseName, type PackageFailure } from './requirements.js';
import { resolveLock } from './resolve.js';

/** Kept in memory alone, since clients can write to the store. */
const allowedLocks = new Set<string>();

/** A lock may come from a saved task, so each package in it must be allowed, or be needed by one that is. */
export async function checkLock(
  settings: Settings,
  { lock, ...rest }: { lock: string; pythonVersion: string; options: SandboxOptions },
  signal: AbortSignal,
): Promise<PackageFailure | undefined> {
  const { variables } = settings;
  const names = lockedPackages(lock);
  const denial = checkDenied(names, variables);
  const unlisted = checkAllowed(names, variables)?.packages;
  if (denial || !unlisted) return denial;
  const key = hashOf([lock, unlisted]);
  if (allowedLocks.has(key)) return undefined;

  const pins = lockedPins(lock).map(({ name, line }) => ({ name, line: line.replace(/ --hash=.*/, '') }));
  const lines = pins.filter(({ name }) => !unlisted.includes(name)).map(({ line }) => line);
  const resolved = await resolveLock(settings, { ...rest, lines, constraints: pins.map(({ line }) => line) }, signal);
  if (resolved.status === 'failed') return resolved;
  const needed = lockedPackages(resolved.stdout);
  const refusal = checkAllowed(
    unlisted.filter((name) => !needed.includes(name)),
    variables,
  );
  if (!refusal) allowedLocks.add(key);
  return refusal;
}

/** For packages that are asked for by name. */
export function checkAllowed(names: string[], variables: Variables): PackageFailure | undefined {
  const allowed = listSetting(variables, 'AUTOCODER_ALLOWED_PACKAGES');
  const packages = allowed ? names.filter((name) => name !== 'pytest' && !listed(name, allowed)) : [];
  if (!allowed || packages.length === 0) return undefined;
  const message =
    `This worker does not allow ${packages.join(', ')} (AUTOCODER_ALLOWED_PACKAGES). ` +
    `Use only the standard library and: ${allowed.join(', ')}.`;
  return { status: 'failed', message, packages };
}

/** The deny-list covers everything that would be installed. */
export function checkDenied(names: string[], variables: Variables): PackageFailure | undefined {
  const denied = listSetting(variables, 'AUTOCODER_DENIED_PACKAGES') ?? [];
  const packages = names.filter((name) => listed(name, denied));
  if (packages.length === 0) return undefined;
  const message =
    `This worker refuses to install ${packages.join(', ')} (AUTOCODER_DENIED_PACKAGES). ` +
    'Do without it, and without any package that depends on it.';
  return { status: 'failed', message, packages };
}

/** An entry that ends with `*` covers every name that starts so. */
function listed(name: string, entries: string[]): boolean {
  return entries
    .map(normaliseName)
    .some((entry) => (entry.endsWith('*') ? name.startsWith(entry.slice(0, -1)) : name === entry));
}

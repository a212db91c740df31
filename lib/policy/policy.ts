import type { Options } from '../../common/contracts/options.js';
import type { Settings } from '../../common/settings.js';
import { optionChecks } from './option-rules.js';
import { type Access, PathRules } from './path-rules.js';
import { Rules } from './rules.js';

/**
 * What a request may ask of this worker. Whoever can start a workflow can forge any input, so each activity checks
 * what it is about to use. A refusal is a `bad_input` error that names the setting which would allow it.
 */
export interface Policy {
  checkOptions(options: Partial<Options>): void;
  /** Gives the path with its links resolved: use that one. It need not exist. The default access is `read`. */
  checkPath(path: string, access?: Access): Promise<string>;
  checkAddress(address: string, access?: Access): void;
  /** Whether the worker may fetch this page. Ask again for each redirect. */
  allowsHost(url: URL): boolean;
}

/** A `trusted` worker serves only the user who started it, and allows whatever its settings do not restrict. */
export function readPolicy(settings: Settings, trusted: boolean): Policy {
  const rules = new Rules(settings.variables, trusted);
  const checks = optionChecks(rules);
  const places = new PathRules(rules, settings);
  return {
    checkOptions(options) {
      for (const check of checks) check(options);
    },
    checkPath: (path, access = 'read') => places.checkPath(path, access),
    checkAddress: (address, access = 'read') => places.checkAddress(address, access),
    allowsHost: (url) =>
      /^https?:$/.test(url.protocol) && rules.allows('AUTOCODER_ALLOW_HOSTS', (entry) => matchesHost(entry, url)),
  };
}

/** An entry is `host`, `host:port` or `*.domain`. Without a port it covers the scheme's own. */
function matchesHost(entry: string, url: URL): boolean {
  const host = entry.toLowerCase();
  return host.startsWith('*.') ? url.host.endsWith(host.slice(1)) : url.host === host;
}

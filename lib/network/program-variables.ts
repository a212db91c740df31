// The same settings for uv, pip, apt and Python, each of which reads another case and another certificate variable.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../../common/files.js';
import { hashOf } from '../../common/hash.js';
import type { Settings, Variables } from '../../common/settings.js';
import { trustedCertificates } from './certificates.js';
import { exemptions, LOOPBACK, proxySetting } from './proxy.js';

/** The proxy variables in both cases, with loopback exempt. Empty when no proxy is set. */
export function proxyVariables(variables: Variables): Record<string, string> {
  const proxies = ['http_proxy', 'https_proxy', 'all_proxy'].flatMap((name) => {
    const value = proxySetting(variables, name);
    return value ? [[name, value.includes('://') ? value : `http://${value}`] as const] : [];
  });
  if (proxies.length === 0) return {};
  const exempt = exemptions(variables).map((entry) => entry.replace(/^\*\./, '.'));
  const direct = exempt.includes('*') ? '*' : [...new Set([...exempt, ...LOOPBACK])].join(',');
  return Object.fromEntries(
    [...proxies, ['no_proxy', direct] as const].flatMap(([name, value]) => [
      [name, value],
      [name.toUpperCase(), value],
    ]),
  );
}

/** For a program that downloads. `SSL_CERT_FILE` takes the place of all other authorities, so it gets a whole bundle. */
export async function downloadVariables({ variables, cache }: Settings): Promise<Record<string, string>> {
  const certificates = trustedCertificates(variables);
  if (!certificates) return proxyVariables(variables);
  const bundle = join(cache, 'certificates', `${hashOf(certificates).slice(0, 16)}.pem`);
  if (!existsSync(bundle)) await writeAtomically(bundle, certificates);
  return { ...proxyVariables(variables), SSL_CERT_FILE: bundle };
}

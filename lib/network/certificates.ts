import { readFileSync } from 'node:fs';
import { createSecureContext, rootCertificates, type SecureContext } from 'node:tls';
import type { Variables } from '../../common/settings.js';

/** Each names a PEM file. Whichever tool it was set for, its authorities are trusted everywhere. */
const CERTIFICATE_VARIABLES = ['NODE_EXTRA_CA_CERTS', 'SSL_CERT_FILE', 'REQUESTS_CA_BUNDLE', 'AWS_CA_BUNDLE'];
const SYSTEM_FILES = ['/etc/ssl/certs/ca-certificates.crt', '/etc/pki/tls/certs/ca-bundle.crt', '/etc/ssl/cert.pem'];

const contexts = new Map<string, SecureContext | undefined>();

export function certificateFiles(variables: Variables): string[] {
  return [...new Set(CERTIFICATE_VARIABLES.flatMap((name) => variables[name] || []))];
}

/** The PEM text of the usual authorities and the user's. Undefined when the user adds none. */
export function trustedCertificates(variables: Variables): string | undefined {
  const extra = certificateFiles(variables).flatMap(readCertificates);
  if (extra.length === 0) return undefined;
  const all = [...extra, ...SYSTEM_FILES.flatMap(readCertificates), ...rootCertificates];
  return `${[...new Map(all.map((text) => [text.replace(/\s/g, ''), text])).values()].join('\n')}\n`;
}

/** Parsing the certificates takes long, so connections share the result. */
export function secureContextFor(variables: Variables): SecureContext | undefined {
  const name = certificateFiles(variables).join('\n');
  if (!contexts.has(name)) {
    const ca = trustedCertificates(variables);
    contexts.set(name, ca ? createSecureContext({ ca }) : undefined);
  }
  return contexts.get(name);
}

/** As with Node itself, a file that cannot be read adds nothing. A connection that needed it says so. */
function readCertificates(path: string): string[] {
  try {
    return readFileSync(path, 'latin1').match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ?? [];
  } catch {
    return [];
  }
}

import { readdirSync, readFileSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { createSecureContext, rootCertificates, type SecureContext } from 'node:tls';
import type { Variables } from '../../common/settings.js';

/** Each names a PEM file, or a folder of them. Whichever tool it was set for, its authorities are trusted everywhere. */
const CERTIFICATE_VARIABLES = [
  'NODE_EXTRA_CA_CERTS',
  'SSL_CERT_FILE',
  'SSL_CERT_DIR',
  'REQUESTS_CA_BUNDLE',
  'AWS_CA_BUNDLE',
  'GRPC_DEFAULT_SSL_ROOTS_FILE_PATH',
];
const SYSTEM_FILES = ['/etc/ssl/certs/ca-certificates.crt', '/etc/pki/tls/certs/ca-bundle.crt', '/etc/ssl/cert.pem'];

const PEM = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

const contexts = new Map<string, SecureContext | undefined>();

export function certificateFiles(variables: Variables): string[] {
  return [...new Set(CERTIFICATE_VARIABLES.flatMap((name) => variables[name]?.split(delimiter).filter(Boolean) ?? []))];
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
    const isFile = (file: string): boolean => Boolean(statSync(file, { throwIfNoEntry: false })?.isFile());
    const files = isFile(path)
      ? [path]
      : readdirSync(path)
          .map((name) => join(path, name))
          .filter(isFile);
    return files.flatMap((file) => readFileSync(file, 'latin1').match(PEM) ?? []);
  } catch {
    return [];
  }
}

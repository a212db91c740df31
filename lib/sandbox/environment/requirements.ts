// What may be asked of an installer. Names come from a model and locks from saved tasks, so neither is trusted.
import { AutoCoderError } from '../../../common/errors.js';

const NAME = '[A-Za-z0-9](?:[\\w.-]{0,98}[A-Za-z0-9])?';
const BOUND = '(?:==|~=|!=|<=|>=|<|>)\\d[\\w.*+!]{0,40}';
const REQUIREMENT = new RegExp(`^(${NAME})((?:\\[${NAME}(?:,${NAME})*\\])?(?:${BOUND}(?:,${BOUND})*)?)$`);
const MARKER = `(?: ?;(?:[\\w .'"()<>=!~*]|-(?=\\w+['"-]))+)?`;
const PIN = new RegExp(`^(${NAME})==\\d[\\w.+!]*${MARKER}(?: --hash=sha256:[0-9a-f]{64})+$`);
/** An installer would take a name with one of these endings for a file. */
const ARCHIVE = /\.(whl|zip|tar|tgz|tbz|txz|tlz|gz|bz2|xz|lz|lzma|zst|txt|toml|py)$/i;

/** The packages that a build failed on, which the model may mend. */
export interface PackageFailure {
  status: 'failed';
  message: string;
  /** Those at fault, if known. */
  packages: string[];
}

export function normaliseName(name: string): string {
  return name.toLowerCase().replace(/[-_.]+/g, '-');
}

/** A name with optional extras and versions. Addresses, paths, flags and markers give undefined. */
export function parseRequirement(text: string): { name: string; line: string } | undefined {
  const [, name, rest] = REQUIREMENT.exec(text.trim().replace(/ ?([=~!<>,[\]]+) ?/g, '$1')) ?? [];
  return name && !ARCHIVE.test(name) ? { name: normaliseName(name), line: normaliseName(name) + rest } : undefined;
}

/** apt reads a trailing `-` as a request to remove the package. */
export function isSystemPackageName(name: string): boolean {
  return /^[a-z0-9][a-z0-9+.-]{0,98}[a-z0-9+]$/.test(name) && !name.endsWith('.deb');
}

export function lockedPackages(lock: string): string[] {
  return [...new Set(lockedPins(lock).map(({ name }) => name))];
}

/** The pins of a lock, each on one line. It may hold nothing but comments and versions pinned by hash. */
export function lockedPins(lock: string): { name: string; line: string }[] {
  const uncommented = lock.replace(/(^|[ \t])#.*/gm, '');
  const lines = uncommented.replace(/\\\r?\n/g, ' ').split(/\r\n?|\n/);
  return lines.flatMap((line) => {
    const pin = line.trim().replace(/[ \t]+/g, ' ');
    if (!pin) return [];
    const name = PIN.exec(pin)?.[1];
    if (name && !ARCHIVE.test(name)) return { name: normaliseName(name), line: pin };
    throw new AutoCoderError(
      'bad_input',
      `requirements.txt may hold only lines such as "name==1.0 --hash=sha256:…", not "${pin.slice(0, 80)}". ` +
        'Make it with: uv pip compile --universal --generate-hashes',
    );
  });
}

// Telling what a person changed in a saved task from what was generated.
import { createHash } from 'node:crypto';
import { hashOf } from '../../common/hash.js';
import type { Manifest } from './manifest.js';

/** The text of a task's files, by name. A file that is not there is undefined. */
export type Files = Record<string, string | undefined>;
type Fingerprints = Record<string, string>;

const MARK_LENGTH = 4;

/** Git may change line ends on checkout, which is no edit. */
const unix = (text: string): string => text.replaceAll('\r\n', '\n');

export function checksumOf(source: string, lock: string): string {
  return createHash('sha256')
    .update(unix(`${source}\0${lock}`))
    .digest('hex');
}

function markOf(line: string): string {
  return createHash('sha256').update(line).digest('base64url').slice(0, MARK_LENGTH);
}

/** Python gets a short mark for each line, so that the lines that a person wrote can be told apart. */
function fingerprintOf(name: string, text = ''): string {
  if (text === '') return '';
  return name.endsWith('.py') ? unix(text).split('\n').map(markOf).join('') : hashOf(unix(text)).slice(0, 16);
}

/** task.json counts by its settings, whatever its layout and whatever the last check found. */
export function fingerprintsOf(manifest: Manifest, files: Files): Fingerprints {
  const { formatVersion: _f, verdict: _v, evidence: _e, checksum: _c, generated: _g, ...settings } = manifest;
  const texts = Object.entries({ ...files, 'task.json': hashOf(settings) });
  return Object.fromEntries(texts.map(([name, text]) => [name, fingerprintOf(name, text)]));
}

/** Format 1 knows only whether the script and its lock, taken together, are as they were checked. */
export function generatedOf(manifest: Manifest, files: Files): Fingerprints {
  if (manifest.generated) return manifest.generated;
  const intact = checksumOf(files['solution.py'] ?? '', files['requirements.txt'] ?? '') === manifest.checksum;
  return { ...fingerprintsOf(manifest, files), ...(!intact && { 'solution.py': '', 'requirements.txt': '' }) };
}

/** The files that differ from what was generated. */
export function editedFiles(manifest: Manifest, files: Files): string[] {
  const generated = generatedOf(manifest, files);
  return Object.entries(fingerprintsOf(manifest, files)).flatMap(([name, now]) =>
    now === (generated[name] ?? '') ? [] : [name],
  );
}

/** The lines of a Python file that were not generated. */
export function handwrittenLines(fingerprint = '', text = ''): string[] {
  const marks = new Set(fingerprint.match(new RegExp(`.{${MARK_LENGTH}}`, 'g')));
  return unix(text)
    .split('\n')
    .filter((line) => line.trim() && !marks.has(markOf(line)));
}

/** The fingerprint of a Python file that was generated anew around `handwritten` lines, which stay a person's. */
export function fingerprintAround(handwritten: string[], text = ''): string {
  return unix(text)
    .split('\n')
    .flatMap((line) => (handwritten.includes(line) ? [] : [markOf(line)]))
    .join('');
}

// Telling what a person changed in a saved task from what was generated.
import { createHash } from 'node:crypto';
import { hashOf } from '../../common/hash.js';
import { EXAMPLES, exampleLines } from './examples.js';
import { COMPANIONS, type Contents } from './folder.js';
import { isPlainReadme } from './task-readme.js';

type Fingerprints = Record<string, string>;

/** These get a short mark for each line, so that the lines that a person wrote can be told apart. */
export const MARKED = ['solution.py', 'test_solution.py', 'test_user.py', EXAMPLES];
const MARK = /.{4}/g;

/** Git may change line ends on checkout, which is no edit. */
const unix = (text = ''): string => text.replaceAll('\r\n', '\n');

export function checksumOf({ files }: Pick<Contents, 'files'>): string {
  return createHash('sha256')
    .update(unix(`${files['solution.py']}\0${files['requirements.txt']}`))
    .digest('hex');
}

/** Of all else that a check depends on. */
export function testsChecksumOf({ manifest, files, examples }: Contents): string {
  const tests = [files['test_solution.py'], files['test_user.py'], exampleLines(examples)].map(unix);
  return hashOf([tests, manifest.request, manifest.inputs, manifest.outputs]).slice(0, 16);
}

const markOf = (line: string): string => createHash('sha256').update(line).digest('base64url').slice(0, 4);

/** Each file as the text that counts: for task.json its settings, whatever its layout and whatever a check found. */
function textsOf({ manifest, files, examples }: Contents): Record<string, string> {
  const { formatVersion: _f, verdict: _v, evidence: _e, generated: _g, ...rest } = manifest;
  const { checksum: _c, testsChecksum: _t, ...settings } = rest;
  const texts = { ...files, [EXAMPLES]: exampleLines(examples), 'task.json': hashOf(settings) };
  return Object.fromEntries(Object.entries(texts).map(([name, text]) => [name, unix(text)]));
}

const linesOf = (contents: Contents, name: string): string[] => textsOf(contents)[name]?.split('\n') ?? [];

/** A file that is empty or absent has none. */
export function fingerprintsOf(contents: Contents): Fingerprints {
  const present = Object.entries(textsOf(contents)).filter(([, text]) => text !== '');
  return Object.fromEntries(
    present.map(([name, text]) => [
      name,
      MARKED.includes(name) ? text.split('\n').map(markOf).join('') : hashOf(text).slice(0, 16),
    ]),
  );
}

/** Format 1 knows only whether the script and its lock, taken together, are as they were checked. */
export function generatedOf(contents: Contents): Fingerprints {
  const { manifest, files } = contents;
  if (manifest.generated) return manifest.generated;
  const foreign = [
    ...[...COMPANIONS, EXAMPLES],
    ...(checksumOf(contents) === manifest.checksum ? [] : ['solution.py', 'requirements.txt']),
    ...(isPlainReadme(unix(files['README.md']), manifest) ? [] : ['README.md']),
  ];
  return Object.fromEntries(Object.entries(fingerprintsOf(contents)).filter(([name]) => !foreign.includes(name)));
}

/** The files that differ from what was generated. */
export function editedFiles(contents: Contents): string[] {
  const [generated, now] = [generatedOf(contents), fingerprintsOf(contents)];
  return Object.keys(textsOf(contents)).filter((name) => now[name] !== generated[name]);
}

const marksOf = (contents: Contents, name: string): string[] => generatedOf(contents)[name]?.match(MARK) ?? [];

/** The lines of a marked file that were not generated. */
export function handwrittenLines(contents: Contents, name: string): string[] {
  const marks = new Set(marksOf(contents, name));
  return linesOf(contents, name).filter((line) => line.trim() && !marks.has(markOf(line)));
}

/** Whether a generated line was changed or removed, as opposed to new ones added. */
export function lostLines(contents: Contents, name: string): boolean {
  const left = linesOf(contents, name).map(markOf);
  const isGone = (mark: string): boolean => !left.includes(mark) || left.splice(left.indexOf(mark), 1).length === 0;
  return marksOf(contents, name).some((mark) => mark !== markOf('') && isGone(mark));
}

/** What counts as generated after a check or a refinement: all that is new, and nothing that a person wrote. */
export function generatedAfter(before: Contents, after: Contents): Fingerprints {
  const [earlier, generated] = [generatedOf(before), fingerprintsOf(after)];
  for (const name of editedFiles(before)) {
    const [old, lines] = [linesOf(before, name), linesOf(after, name)];
    const handwritten = MARKED.includes(name) && old.join() !== lines.join() && handwrittenLines(before, name);
    const fingerprint = handwritten
      ? lines.flatMap((line) => (handwritten.includes(line) ? [] : [markOf(line)])).join('')
      : earlier[name];
    if (fingerprint) generated[name] = fingerprint;
    else delete generated[name];
  }
  return generated;
}

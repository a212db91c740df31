import { isContent } from '../../common/contracts/scalars.js';
import type { Evidence, Verdict } from '../../common/contracts/task.js';
import type { Fields } from '../../common/contracts/values.js';
import { fence } from '../../common/text.js';
import type { Manifest } from './manifest.js';

export const VERDICT_MEANINGS: Record<Verdict, string> = {
  verified: 'no check failed, and no expectation was changed',
  revised: 'it passed only after a test was changed or dropped',
  unconfirmed: 'it passed, but the checks do not show that it is right',
  untested: 'no generated tests vouch for this code',
  failed: 'no attempt passed its checks',
};

export const EVIDENCE_MARKS: Record<Evidence['status'], string> = { passed: '✓', failed: '✗', warning: '!' };

function table(title: string, fields: Fields): string[] {
  const rows = Object.entries(fields).map(([name, { type, description = '', default: fallback }]) => {
    const note = [description, fallback === undefined ? '' : `Default: ${JSON.stringify(fallback)}`].join(' ').trim();
    return `| \`${name}\` | ${type} | ${note.replace(/\s+/g, ' ').replaceAll('|', '\\|')} |`;
  });
  return rows.length > 0 ? [[`| ${title} | Type | |`, '|---|---|---|', ...rows].join('\n')] : [];
}

/** The model's assumptions, which the evidence holds as one piece. */
export function assumptionsIn(evidence: Evidence[]): string[] {
  return evidence.flatMap(({ check, detail }) =>
    check === 'assumptions' ? detail.replace(/^Assumed: /, '').split(' | ') : [],
  );
}

const VERDICT_SECTION = /^## Verdict: .*(\s+That means .*)?(\s+- [✓✗!] .*)*/m;

function verdictSection({ verdict, evidence }: Manifest): string {
  const lines = [
    ...evidence.flatMap(({ check, status, detail }) =>
      check === 'assumptions' ? [] : [`${EVIDENCE_MARKS[status]} ${detail}`],
    ),
    ...assumptionsIn(evidence).map((assumption) => `! Assumed: ${assumption}`),
  ];
  const list = lines.map((line) => `- ${line.replace(/\s*\n\s*/g, ' ')}`).join('\n');
  return [`## Verdict: ${verdict}`, `That means ${VERDICT_MEANINGS[verdict]}.`, list].join('\n\n');
}

/** The paragraphs that depend on the task, but for its verdict. */
function paragraphsOf({ name, request, inputs, outputs, needs }: Manifest) {
  const required = Object.entries(inputs).filter(([, field]) => field.default === undefined);
  const spell = (flag: (input: string, value: string) => string, fields = required): string[] =>
    fields.map(([input, { type }]) => flag(input, type.toUpperCase()));
  const grants = [
    ...needs.secrets.map((secret) => `--secret ${secret}`),
    ...needs.sourceBuilds.map((requirement) => `--allow-source-build ${requirement}`),
    ...(needs.network ? ['--allow-network'] : []),
  ];
  const files = required.filter(([, field]) => isContent(field));
  const samples = [...spell((input, value) => `--sample ${input}=${value}`, files), ...grants];
  const typed = [
    "import { AutoCoder } from 'temporal-autocoder';",
    "import { load } from './task.js';",
    '',
    "const task = await load(new AutoCoder(), '.'); // the path of this folder",
    `const outputs = await task.run({ ${required.map(([input]) => input).join(', ')} });`.replace('{  }', ''),
  ];
  const plain = [
    'python3 -m venv .venv && . .venv/bin/activate',
    'pip install -r requirements.txt',
    ['python run.py', ...spell((input, value) => `--${input} ${value}`)].join(' '),
    'pytest',
  ];
  return {
    title: `# ${name}`,
    prompt: request.prompt.replace(/^/gm, '> '),
    run: fence(['autocoder run .', ...spell((input, value) => `--input ${input}=${value}`), ...grants].join(' '), 'sh'),
    inputs: table('Input', inputs).join(),
    outputs: table('Output', outputs).join(),
    change: fence(
      ['autocoder check .', 'autocoder refine . "what should change"']
        .map((command) => [command, ...samples].join(' '))
        .join('\n'),
      'sh',
    ),
    typed: fence(typed.join('\n'), 'ts'),
    plain: fence(plain.join('\n'), 'sh'),
  };
}

export function taskReadme(manifest: Manifest): string {
  const { title, prompt, run, inputs, outputs, change, typed, plain } = paragraphsOf(manifest);
  const parts = [
    ...[title, prompt, 'The script is `solution.py`. Run it in a sandbox, from this folder:', run, inputs, outputs],
    verdictSection(manifest),
    '## Changing it',
    'After an edit, `check` tests the task again with no model. `refine` has a model make the change.',
    change,
    '## From TypeScript',
    '`task.ts` has the types of the inputs and the outputs.',
    typed,
    '## With plain Python',
    plain,
    '`run.py` runs the script with no sandbox, and puts its outputs in `outputs/`. Files reach it as they are, in tests too, so a ' +
      'table must be CSV in UTF-8, with commas, one header row, ISO dates and plain numbers. Tests that use a sample ' +
      'are skipped, unless `pytest` gets `--sample NAME=PATH`.',
  ];
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}

/** Whether the README of a task of format 1 holds only what that format wrote. */
export function isPlainReadme(text: string, manifest: Manifest): boolean {
  const { title, prompt, run, inputs, outputs } = paragraphsOf(manifest);
  const opening = 'A model wrote `solution.py` and `test_solution.py`. Run the task in a sandbox, from this folder:';
  const known = [prompt, title, opening, run, inputs, outputs];
  return known.reduce((rest, part) => rest.replace(part, ''), text.replace(VERDICT_SECTION, '')).trim() === '';
}

/** In a README that a person has edited, only the verdict and the paragraphs that still stand as written change. */
export function patchReadme(text: string, before: Manifest, after: Manifest): string {
  const next: Record<string, string> = paragraphsOf(after);
  const patched = Object.entries(paragraphsOf(before)).reduce(
    (rest, [name, old]) => (old ? rest.replace(`${old}\n`, () => `${next[name]}\n`) : rest),
    text,
  );
  const section = verdictSection(after);
  return VERDICT_SECTION.test(patched) ? patched.replace(VERDICT_SECTION, () => section) : `${patched}\n${section}\n`;
}

import type { Evidence, Verdict } from '../../common/contracts/task.js';
import type { Fields } from '../../common/contracts/values.js';
import { fence } from '../../common/text.js';
import { editedFiles } from './edits.js';
import type { Contents } from './folder.js';
import type { Manifest } from './manifest.js';

export const VERDICT_MEANINGS: Record<Verdict, string> = {
  verified: 'every check passed, and no expectation was changed',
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

function verdictSection({ verdict, evidence }: Pick<Manifest, 'verdict' | 'evidence'>): string {
  return [
    `## Verdict: ${verdict}`,
    `That means ${VERDICT_MEANINGS[verdict]}.`,
    evidence.map(({ status, detail }) => `- ${EVIDENCE_MARKS[status]} ${detail.replace(/\s*\n\s*/g, ' ')}`).join('\n'),
  ].join('\n\n');
}

export function taskReadme({ name, request, inputs, outputs, needs, ...checked }: Manifest): string {
  const flags = [
    ...Object.entries(inputs).flatMap(([input, field]) =>
      field.default === undefined ? [`--input ${input}=${field.type.toUpperCase()}`] : [],
    ),
    ...needs.secrets.map((secret) => `--secret ${secret}`),
    ...needs.sourceBuilds.map((requirement) => `--allow-source-build ${requirement}`),
    ...(needs.network ? ['--allow-network'] : []),
  ];
  const parts = [
    `# ${name}`,
    request.prompt.replace(/^/gm, '> '),
    'A model wrote `solution.py` and `test_solution.py`. Run the task in a sandbox, from this folder:',
    fence(['autocoder run .', ...flags].join(' '), 'sh'),
    ...table('Input', inputs),
    ...table('Output', outputs),
    verdictSection(checked),
  ];
  return `${parts.join('\n\n')}\n`;
}

const VERDICT_SECTION = /^## Verdict: .*(\s+That means .*)?(\s+- [✓✗!] .*)*/m;

/** In a README that a person has edited, only the verdict and its evidence are replaced. */
export function updateReadme({ manifest, files }: Contents, next: Manifest): string {
  const text = files['README.md'];
  if (text === undefined || (manifest.generated && !editedFiles(manifest, files).includes('README.md')))
    return taskReadme(next);
  const section = verdictSection(next);
  return VERDICT_SECTION.test(text) ? text.replace(VERDICT_SECTION, () => section) : `${text}\n${section}\n`;
}

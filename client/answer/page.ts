// A generation as one page: what the terminal shows, with pictures, code, tests and attempts.
import { readFile, stat } from 'node:fs/promises';
import { basename, extname } from 'node:path';
import type { Findings } from '../../common/contracts/outcome.js';
import { diffOf } from '../../common/diff.js';
import { clip } from '../../common/text.js';
import { type Content, html, renderPage } from '../../lib/report/index.js';
import { assumptionsIn, EVIDENCE_MARKS, VERDICT_MEANINGS } from '../../lib/saved-task/index.js';
import { type Preview, rowsShown } from './preview.js';

/** A browser runs no script of an SVG that is shown as a picture. */
const PICTURES: Record<string, string> = {
  '.png': 'png',
  '.jpg': 'jpeg',
  '.jpeg': 'jpeg',
  '.gif': 'gif',
  '.webp': 'webp',
  '.svg': 'svg+xml',
};
const MOST = { pictures: 12, bytes: 8 * 2 ** 20 };

export interface Answer {
  name: string;
  prompt: string;
  previews: Preview[];
  /** From the script that this one changes, if there was one. */
  diff?: string;
  userTests?: string;
}

const code = (text: string): Content => html`<pre>${text.replaceAll('\r\n', '\n').trimEnd()}</pre>`;
const section = (title: string, body: Content): Content => html`<h2>${title}</h2>\n${body}\n`;

async function picture(path: string): Promise<Content> {
  if ((await stat(path)).size > MOST.bytes)
    return html`<p class="quiet">${basename(path)} is too large to show here.</p>`;
  const address = `data:image/${PICTURES[extname(path).toLowerCase()]};base64,${await readFile(path, 'base64')}`;
  return html`<figure><img src="${address}" alt="${basename(path)}" style="max-width:100%"></figure>`;
}

async function output({ name, value, table, lines, files }: Preview): Promise<Content> {
  const pictures = (files ?? []).filter((path) => extname(path).toLowerCase() in PICTURES).slice(0, MOST.pictures);
  const row = (cells: string[]): Content => html`<tr>${cells.map((cell) => html`<td>${clip(cell, 300)}</td>`)}</tr>`;
  return [
    html`<h3><strong>${name}</strong></h3>`,
    files ? html`<p class="quiet">${value}</p>` : value && code(clip(value, 20_000)),
    table &&
      html`<div class="scroll"><table><thead><tr>${table.columns.map((column) => html`<th>${column}</th>`)}</tr></thead>
<tbody>${table.rows.map(row)}</tbody></table></div><p class="quiet">${rowsShown(table)}</p>`,
    lines && code(lines.join('\n')),
    await Promise.all(pictures.map(picture)),
  ];
}

function attempts({ history }: Findings): Content {
  return history.map(
    (
      entry,
    ) => html`<details><summary>Attempt ${entry.attempt}, ${entry.action}: ${entry.summary}${entry.rolledBack && ' (rolled back)'}</summary>
${entry.diagnosis?.rootCause && html`<p>${entry.diagnosis.rootCause}</p>`}${code(diffOf(history, entry) || 'The script is unchanged.')}${entry.error && code(entry.error)}</details>\n`,
  );
}

export async function answerPage(
  result: Findings,
  { name, prompt, previews, diff, userTests }: Answer,
): Promise<string> {
  const { verdict, evidence, error, solution, tests } = result;
  const assumptions = assumptionsIn(evidence);
  const pieces = evidence
    .filter(({ check }) => check !== 'assumptions')
    .map(({ status, detail }) => html`<li><span class="${status}">${EVIDENCE_MARKS[status]}</span> ${detail}</li>`);
  const tone = verdict === 'verified' ? 'passed' : verdict === 'failed' ? 'failed' : 'warning';
  return renderPage(name, [
    html`<p class="prompt">${prompt}</p>`,
    previews.length > 0 && section('Outputs for the samples', await Promise.all(previews.map(output))),
    assumptions.length > 0 &&
      section('Assumptions', html`<ul>${assumptions.map((text) => html`<li>${text}</li>`)}</ul>`),
    section('Evidence', [
      html`<p><strong class="${tone}">${verdict}</strong>: ${VERDICT_MEANINGS[verdict]}.</p><ul>${pieces}</ul>`,
      error && code(error),
    ]),
    diff && section('What changed', code(diff)),
    solution.source && section('solution.py', code(solution.source)),
    tests && section('test_solution.py', code(tests)),
    userTests && section('test_user.py', code(userTests)),
    result.history.length > 0 && section('Attempts', attempts(result)),
  ]);
}

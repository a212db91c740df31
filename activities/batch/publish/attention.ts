// The top of the report: what needs a person, each with a real example and its cure.
import { basename } from 'node:path';
import type { BatchSummary } from '../../../common/contracts/batch.js';
import { withPaths } from '../../../common/cures.js';
import { LAYOUT } from '../../../lib/batch-folder/index.js';
import { type Content, figure, type Html, html } from '../../../lib/report/index.js';
import type { BatchSpec } from '../batch-spec.js';
import { problemOfSilence } from '../notify/problems.js';
import { type Group, OTHER_CAUSES, type Tally } from './tally.js';

/** The errors of the script. Those of the reader and of a limit name their own cure, if there is one. */
const SCRIPT_FAULT = /^(\w+ at line \d+ of |\w+(Error|Exception)$|Output "|It exited )/;
const HAS_CURE = /--[a-z]|\bautocoder [a-z]|\b(raises?|set|again|first)\b/i;
const CURES = {
  script: 'If the file is sound, the script must allow for it, so run: autocoder refine DIR CHANGE --sample FILE',
  file: 'Replace the file with a sound one, or remove it. The next run takes it up.',
  drift: 'If a column was renamed, run: autocoder map DIR NEW=OLD',
  refine: 'If the job has changed, run: autocoder refine DIR CHANGE --sample FILE',
};

export function files(count: number): string {
  return `${figure(count)} ${count === 1 ? 'file' : 'files'}`;
}

/** Commands stand out, and one click selects one. */
function prose(text: string): Html {
  const parts = text.split(/(`[^`\n]+`|\bautocoder (?:accept|map|refine) .*?(?=\. [A-Z]|\.?$))/m);
  const shown = parts.map((part, at) =>
    at % 2 ? html`<code class="command">${part.replace(/^`|`$/g, '')}</code>` : part,
  );
  return html`<p class="prompt">${shown}</p>`;
}

function card(kind: string, title: Content, body: Content): Html {
  return html`<article class="problem is-${kind}"><h3>${title}</h3>${body}</article>`;
}

/** The file's name stands above the message already. */
function withoutName(message: string, file: string): string {
  const name = basename(file).replace(/ \(delivery \d+\)$/, '');
  const bare = message.replace(`${name} does not fit the task. `, '');
  const rest = bare.startsWith(name) ? bare.slice(name.length).replace(/^[,:] /, '') : bare;
  return rest.charAt(0).toUpperCase() + rest.slice(1);
}

function curesOf({ status, cause }: Group, message: string): string[] {
  if (status === 'failed' && SCRIPT_FAULT.test(cause)) return [CURES.script];
  if (status === 'failed') return HAS_CURE.test(message) ? [] : [CURES.file];
  const mayBeRenamed = message.includes(' lacks ') && !message.includes('autocoder map');
  return [...(mayBeRenamed ? [CURES.drift] : []), ...(message.includes('autocoder refine') ? [] : [CURES.refine])];
}

function groupCard(group: Group, kind: 'anomaly' | 'drifted' | 'failed', folder?: string): Html {
  const { status, cause, files: count, examples } = group;
  const [{ file, error } = { file: '', error: '' }, ...others] = examples;
  const split = (text: string): string[] => (kind === 'failed' ? text.split(/\n(.*)/s) : [text]);
  const [message = '', trace] = split(withoutName(error, file));
  const label = { anomaly: status === 'ok' ? 'Anomaly' : 'Refused', drifted: 'Drift', failed: 'Failed' }[kind];
  const rest = others.map(
    (other) =>
      html`<li><code>${other.file}</code> <span class="quiet">${split(withoutName(other.error, other.file))[0]}</span></li>`,
  );
  const unnamed = count - examples.length;
  return card(
    kind,
    html`<b class="${kind}">${label}</b> <code>${file}</code> ${count > 1 && html`<span class="quiet">and ${figure(count - 1)} more</span>`}`,
    html`${prose(message)}${kind !== 'anomaly' && curesOf(group, message).map((cure) => prose(withPaths(cure, folder)))}
${trace && html`<details><summary>The error in full</summary><pre class="error">${trace}</pre></details>`}
${
  count > 1 &&
  html`<details><summary>${cause === OTHER_CAUSES ? 'Files with other causes' : 'The other files'}</summary><ul>${rest}
${unnamed > 0 && html`<li class="quiet">and ${figure(unnamed)} more, in ${LAYOUT.jsonl}</li>`}</ul></details>`
}`,
  );
}

function overdue({ request: { schedule } }: BatchSpec, { lastReceived: since }: Tally): string | undefined {
  if (!schedule?.expectEvery || !since || Date.now() - since <= 1000 * schedule.expectEvery) return undefined;
  return problemOfSilence(since, schedule.expectEvery).message;
}

export function attention(spec: BatchSpec, summary: BatchSummary, tally: Tally, stopped?: string): Html {
  const { anomalies, drift, failures } = tally.problems;
  const { taskFolder, schedule } = spec.request;
  // With several versions, a group's files need not be of the given one.
  const folder = spec.versions.length === 1 ? taskFolder : undefined;
  const notice = (kind: string, title: string, text?: string): Html[] =>
    text ? [card(kind, html`<b class="${kind}">${title}</b>`, prose(text))] : [];
  const cards = [
    ...notice('failed', 'This run ended early', stopped),
    ...notice('drifted', 'Overdue', overdue(spec, tally)),
    ...anomalies.map((group) => groupCard(group, 'anomaly')),
    ...drift.map((group) => groupCard(group, 'drifted', folder)),
    ...failures.map((group) => groupCard(group, 'failed', folder)),
    ...(summary.combined ?? []).flatMap(({ error }) => notice('failed', 'Combined table', error)),
  ];
  if (cards.length === 0) return html`<p class="ok all-clear">✓ Nothing needs attention.</p>`;
  const says = (text: string): boolean => cards.some(({ source }) => source.includes(text));
  const legend = [
    says(' DIR') && 'DIR is the folder of the saved task.',
    says(' FILE') && 'FILE is the file in question.',
    schedule && says('"command"') && `After you change the task, run: autocoder schedule update ${schedule.id}`,
  ].filter(Boolean);
  return html`<h2>Needs attention</h2>${cards}
${legend.length > 0 && html`<p class="quiet">${legend.join(' ')}</p>`}`;
}

// report.html: one page with no script, that loads nothing.
import type { BatchSummary, FileStatus } from '../../../common/contracts/batch.js';
import type { Version } from '../../../lib/batch-folder/index.js';
import { LAYOUT } from '../../../lib/batch-folder/index.js';
import { chart, figure, type Html, html, renderPage } from '../../../lib/report/index.js';
import { EVIDENCE_MARKS, VERDICT_MEANINGS } from '../../../lib/saved-task/index.js';
import type { BatchSpec } from '../batch-spec.js';
import { NUMERIC } from '../results.js';
import type { Cause, Tally } from './tally.js';

const STATUSES: FileStatus[] = ['ok', 'failed', 'drifted'];

export interface Report {
  spec: BatchSpec;
  summary: BatchSummary;
  tally: Tally;
  versions: Version[];
  stopped?: string;
}

function files(count: number): string {
  return `${figure(count)} ${count === 1 ? 'file' : 'files'}`;
}

function totals({ summary, tally, stopped }: Report): Html {
  const { total, processed, unchanged, waiting, notes } = summary;
  const cards = STATUSES.map(
    (status) =>
      html`<div><b class="${summary[status] > 0 ? status : 'quiet'}">${figure(summary[status])}</b>${status}</div>`,
  );
  const shares = STATUSES.map(
    (status) => summary[status] > 0 && html`<i class="${status}" style="flex:${summary[status]}"></i>`,
  );
  const remarks = [
    `This run did ${files(processed)}${unchanged > 0 ? `, and kept the results of ${figure(unchanged)}` : ''}.`,
    waiting > 0 && `Left for the next run: ${files(waiting)}.`,
    tally.noted > 0 && `With notes on how they were read: ${files(tally.noted)}.`,
    ...notes,
  ];
  return html`${stopped && html`<p class="failed error"><b>This run ended early.</b> ${stopped}</p>`}
<div class="totals"><div><b>${figure(total)}</b>${total === 1 ? 'file' : 'files'}</div>${cards}</div>
<div class="shares">${shares}</div>
<p class="quiet">${remarks.filter(Boolean).join(' ')}</p>`;
}

function causes(title: string, groups: Cause[]): Html | false {
  const sections = groups.map(({ status, cause, files: count, examples }, index) => {
    const more = count - examples.length;
    return html`<details ${index === 0 && 'open'}><summary><b class="${status}">${files(count)}</b> ${cause}</summary>
<ul>${examples.map(({ file }) => html`<li><code>${file}</code></li>`)}
${more > 0 && html`<li class="quiet">and ${figure(more)} more, in ${LAYOUT.csv}</li>`}</ul>
<pre class="error">${examples[0]?.error}</pre></details>`;
  });
  return groups.length > 0 && html`<h2>${title}</h2>${sections}`;
}

function table({ first, fields, total }: Tally): Html | false {
  const kinds = Object.values(fields).map(({ type }) => (NUMERIC.includes(type) ? 'number' : 'text'));
  const rows = first.map(
    ({ file, status, cells, version, remark }) => html`<tr><td>${file}</td><td class="${status}">${status}</td>
${cells.map((cell, index) => html`<td class="${kinds[index]}">${cell}</td>`)}<td>${version}</td><td class="quiet">${remark}</td></tr>`,
  );
  const names = Object.keys(fields).map((name, index) => html`<th class="${kinds[index]}">${name}</th>`);
  return (
    total > 0 &&
    html`<h2>Results</h2>
<p class="quiet">${total > first.length ? `The first ${first.length}. All` : 'These'} are in ${LAYOUT.csv} and ${LAYOUT.jsonl}.</p>
<div class="scroll"><table><tr><th>file</th><th>status</th>${names}<th>version</th><th>notes</th></tr>${rows}</table></div>`
  );
}

function code({ spec, tally, versions }: Report): Html | false {
  const shown = versions.filter(({ name, lineage }) => lineage === spec.lineage || tally.versions.has(name));
  const sections = shown.map(({ name, sample, task: { verdict, evidence, source, tests } }) => {
    const checks = evidence.map(
      ({ status, detail }) =>
        html`<li class="prompt"><b class="${status}">${EVIDENCE_MARKS[status]}</b> ${detail}</li>`,
    );
    return html`<details open><summary><b>${name}</b> ran ${files(tally.versions.get(name) ?? 0)}.
<b class="${verdict === 'verified' ? 'passed' : 'warning'}">${verdict}</b>: ${VERDICT_MEANINGS[verdict]}.</summary>
<p class="quiet">${sample && html`Generated from <code>${sample}</code>. `}Saved in <code>${LAYOUT.versions}/${name}</code>.</p>
<ul>${checks}</ul><pre>${source}</pre>
${tests && html`<details><summary>Its tests</summary><pre>${tests}</pre></details>`}</details>`;
  });
  return shown.length > 0 && html`<h2>Code and evidence</h2>${sections}`;
}

export function renderReport(report: Report): string {
  const { tally, spec } = report;
  const { task, request, options, inputs } = spec.request;
  const fixed = Object.entries(inputs).map(([name, value]) => {
    const isStored = typeof value === 'object' && value !== null && ('blob' in value || 'files' in value);
    return ` · ${name} = ${isStored ? value.name : JSON.stringify(value).slice(0, 200)}`;
  });
  const withStatus = (wanted: FileStatus): Cause[] => tally.causes.filter(({ status }) => status === wanted);
  const charts = [...tally.series].map(([name, series]) => chart(name, series));
  const body = html`<p class="prompt">${(task?.request ?? request)?.prompt}</p>
<p class="quiet">${new Date().toISOString().slice(0, 16).replace('T', ' ')} UTC${fixed}</p>
${totals(report)}
${causes('Failures, by cause', withStatus('failed'))}
${causes('Drift', withStatus('drifted'))}
${charts.length > 0 && tally.counts.ok > 0 && html`<h2>Outputs</h2><div class="charts">${charts}</div>`}
${table(tally)}
${code(report)}`;
  return renderPage(options.name, body);
}

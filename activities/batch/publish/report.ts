// report.html: one page with no script, that loads nothing.
import type { BatchSummary, FileStatus } from '../../../common/contracts/batch.js';
import { clip } from '../../../common/text.js';
import { LAYOUT, type Version } from '../../../lib/batch-folder/index.js';
import { chart, figure, type Html, html, moment, renderPage } from '../../../lib/report/index.js';
import { EVIDENCE_MARKS, VERDICT_MEANINGS } from '../../../lib/saved-task/index.js';
import type { BatchSpec } from '../batch-spec.js';
import { NUMERIC, type Result, textOf } from '../results.js';
import { attention, files } from './attention.js';
import { labelOf, type Tally } from './tally.js';

const STATUSES: FileStatus[] = ['ok', 'failed', 'drifted'];

export interface Report {
  spec: BatchSpec;
  summary: BatchSummary;
  tally: Tally;
  versions: Version[];
  stopped?: string;
}

function totals({ summary, tally }: Report): Html {
  const { total, processed, unchanged, waiting, duplicates = 0, notes } = summary;
  const card = (number: number, kind: string, label = kind): Html =>
    html`<div><b class="${number > 0 ? kind : 'quiet'}">${figure(number)}</b>${label}</div>`;
  const shares = STATUSES.map(
    (status) => summary[status] > 0 && html`<i class="${status}" style="flex:${summary[status]}"></i>`,
  );
  const remarks = [
    `This run did ${files(processed)}${unchanged > 0 ? `, and kept the results of ${figure(unchanged)}` : ''}.`,
    waiting > 0 && `Left for the next run: ${files(waiting)}.`,
    duplicates > 0 && `Duplicates, which no sum includes: ${files(duplicates)}.`,
    tally.noted > 0 && `With notes on how they were read: ${files(tally.noted)}.`,
  ];
  return html`<h2>${files(total)}</h2>
<div class="totals">${STATUSES.map((status) => card(summary[status], status))}${card(tally.anomalous, 'anomaly', 'with anomalies')}</div>
<div class="shares">${shares}</div>
<p class="quiet">${remarks.filter(Boolean).join(' ')}</p>${notes.map((note) => html`<p class="quiet">${note}</p>`)}`;
}

function outputs({ tally, summary: { combined = [] } }: Report): Html | false {
  const overTime = tally.byTime ? tally.missing : undefined;
  const charts = tally.counts.ok > 0 ? tally.series.map((series) => chart(series.name, series, overTime)) : [];
  const tables = combined
    .filter(({ error, files: count }) => count > 0 || !error)
    .map(
      ({ output, rows, files: count, notes }) => html`<p><code>${output}.csv</code> and <code>${output}.parquet</code>
hold ${figure(rows)} ${rows === 1 ? 'row' : 'rows'} from ${files(count)}. <span class="quiet">${notes.join(' ')}</span></p>`,
    );
  return charts.length + tables.length > 0 && html`<h2>Outputs</h2>${tables}<div class="charts">${charts}</div>`;
}

function statusOf({ status, duplicateOf, anomalies }: Result): Html {
  if (duplicateOf !== undefined) return html`<td class="quiet">duplicate</td>`;
  if (status === 'ok' && anomalies) return html`<td class="anomaly">ok ▲</td>`;
  return html`<td class="${status}">${status}</td>`;
}

function remarkOf({ error, duplicateOf, anomalies = [], notes }: Result): string {
  if (duplicateOf !== undefined) return `The same content as ${duplicateOf}.`;
  const findings = error ? [error] : anomalies.map(({ message }) => message);
  return clip([...findings.map((text) => text.split(/(?<=\.) (?=If )|\n/, 1)[0]), ...notes].join(' '), 400);
}

function table({ shown, fields, total, byTime }: Tally): Html | false {
  const columns = Object.entries(fields).map(([name, { type }]) => ({
    name,
    type,
    kind: NUMERIC.includes(type) ? 'number' : 'text',
  }));
  const rows = shown.map((result) => {
    const time = Date.parse(result.modified ?? result.received ?? '');
    const values = result.duplicateOf === undefined ? result.outputs : null;
    const cells = columns.map(
      ({ name, type, kind }) => html`<td class="${kind}">${clip(textOf(values?.[name], type), 200)}</td>`,
    );
    return html`<tr><td>${labelOf(result)}</td>${statusOf(result)}${cells}${byTime && html`<td class="number">${time >= 0 && moment(time)}</td>`}
<td>${result.version}</td><td class="quiet remark">${remarkOf(result)}</td></tr>`;
  });
  const names = columns.map(({ name, kind }) => html`<th class="${kind}">${name}</th>`);
  const which = total > shown.length ? `The ${byTime ? 'latest' : 'first'} ${shown.length}. All` : 'These';
  return (
    total > 0 &&
    html`<h2>Results</h2>
<p class="quiet">${which} are in ${LAYOUT.csv} and ${LAYOUT.jsonl}.</p>
<div class="scroll" tabindex="0"><table><tr><th>file</th><th>status</th>${names}${byTime && html`<th class="number">modified (UTC)</th>`}<th>version</th><th>notes</th></tr>${rows}</table></div>`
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
<ul>${checks}</ul><details><summary>Its script</summary><pre>${source}</pre></details>
${tests && html`<details><summary>Its tests</summary><pre>${tests}</pre></details>`}</details>`;
  });
  return shown.length > 0 && html`<h2>Code and evidence</h2>${sections}`;
}

export function renderReport(report: Report): string {
  const { tally, spec, summary, stopped } = report;
  const { task, request, options, inputs, schedule } = spec.request;
  const fixed = Object.entries(inputs).map(([name, value]) => {
    const isStored = typeof value === 'object' && value !== null && ('blob' in value || 'files' in value);
    return ` · ${name} = ${isStored ? value.name : JSON.stringify(value).slice(0, 200)}`;
  });
  const body = html`<p class="prompt">${(task?.request ?? request)?.prompt}</p>
<p class="quiet">${moment(Date.now())} UTC${schedule && ` · schedule ${schedule.id}`}${fixed}</p>
${attention(spec, summary, tally, stopped)}
${totals(report)}
${outputs(report)}
${table(tally)}
${code(report)}`;
  return renderPage(options.name, body);
}

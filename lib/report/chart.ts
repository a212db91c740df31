// A chart of one numeric output: a bar for each of a few files, or a histogram of many.
// Written here because the page has no script: Vega, ECharts and Plot each add megabytes to draw three plain charts.
import { basename } from 'node:path';
import { figure, type Html, html } from './html.js';

const WIDTH = 480;
const BINS = 24;
/** Up to this many files, a chart has a bar for each. */
export const BARS_BY_FILE = 25;

export interface Series {
  values: number[];
  /** The files of the first values. */
  files: string[];
  /** Values that no axis can show: NaN and the infinities. */
  notFinite: number;
}

function shortened(text: string, limit: number): string {
  const letters = [...text];
  return letters.length > limit ? `…${letters.slice(1 - limit).join('')}` : text;
}

/** Where a value lies between two others. Halving first keeps the largest floats from overflowing. */
function share(value: number, low: number, high: number): number {
  return high === low ? 0 : (value / 2 - low / 2) / (high / 2 - low / 2);
}

function barsByFile({ values, files }: Series): Html {
  const [left, span, row] = [150, 240, 20];
  const [low, high] = [Math.min(0, ...values), Math.max(0, ...values)];
  const x = (value: number): number => left + span * share(value, low, high);
  const distinct = new Set(files.map((file) => basename(file))).size === files.length;
  const bars = values.map((value, index) => {
    const [file = '', y] = [files[index], index * row];
    const [from, to] = [x(Math.min(0, value)), x(Math.max(0, value))];
    return html`<g><title>${file}: ${value}</title>
<text x="${left - 8}" y="${y + 14}" text-anchor="end">${shortened(distinct ? basename(file) : file, 22)}</text>
<rect x="${from.toFixed(1)}" y="${y + 3}" width="${Math.max(1, to - from).toFixed(1)}" height="${row - 6}"/>
<text x="${(to + 6).toFixed(1)}" y="${y + 14}">${figure(value)}</text></g>`;
  });
  return html`<svg viewBox="0 0 ${WIDTH} ${values.length * row}" role="img" aria-label="The value for each file">${bars}</svg>`;
}

/** Far outliers would squeeze all else into one bar, so they are counted below the chart instead. */
function histogram(sorted: Float64Array): Html {
  const at = (part: number): number => sorted[Math.round(part * (sorted.length - 1))] ?? 0;
  const reach = at(0.98) - at(0.02);
  const shown = reach > 0 ? sorted.filter((value) => value >= at(0.02) - reach && value <= at(0.98) + reach) : sorted;
  const [low = 0, last = 0] = [shown[0], shown.at(-1)];
  // Bins of whole numbers all hold equally many of them, or the bars would show a pattern that is not there.
  const whole = shown.every(Number.isSafeInteger);
  const step = whole ? Math.ceil((last - low + 1) / BINS) : last / BINS - low / BINS;
  const bins = whole ? Math.ceil((last - low + 1) / step) : step > 0 ? BINS : 1;
  const high = whole ? low + bins * step : last;
  const counts = new Array<number>(bins).fill(0);
  for (const value of shown) {
    const bin = whole ? Math.floor((value - low) / step) : Math.floor(bins * share(value, low, high));
    counts[Math.min(bins - 1, bin)] = (counts[Math.min(bins - 1, bin)] ?? 0) + 1;
  }
  const [left, top, height, most] = [52, 8, 140, Math.max(...counts)];
  const width = (WIDTH - left) / bins;
  const bars = counts.map((files, bin) => {
    const tall = files && Math.max(1, (height * files) / most);
    const range = `${figure(low + bin * step)} to ${figure(low + (bin + 1) * step - Number(whole))}`;
    return html`<rect x="${(left + bin * width).toFixed(1)}" y="${(top + height - tall).toFixed(1)}" width="${(width - 2).toFixed(1)}" height="${tall.toFixed(1)}"><title>${range}: ${figure(files)} files</title></rect>`;
  });
  const base = top + height;
  const outside = sorted.length - shown.length;
  return html`<svg viewBox="0 0 ${WIDTH} ${base + 22}" role="img" aria-label="How many files have each value">${bars}
<line x1="${left}" x2="${WIDTH}" y1="${base}" y2="${base}"/>
<text x="${left - 8}" y="${top + 8}" text-anchor="end">${figure(most)}</text>
<text x="${left - 8}" y="${top + 22}" text-anchor="end">files</text>
<text x="${left - 8}" y="${base}" text-anchor="end">0</text>
<text x="${left}" y="${base + 16}">${figure(low)}</text>
<text x="${WIDTH}" y="${base + 16}" text-anchor="end">${figure(whole ? high - 1 : high)}</text></svg>
${outside > 0 && html`<p class="quiet">Too far out to draw: ${figure(outside)}.</p>`}`;
}

export function chart(name: string, series: Series): Html {
  const sorted = Float64Array.from(series.values).sort();
  const { length } = sorted;
  const at = (index: number): number => sorted[index] ?? 0;
  const sum = sorted.reduce((total, value) => total + value, 0);
  const median = at((length - 1) >> 1) / 2 + at(length >> 1) / 2;
  const figures = Object.entries({ sum, min: at(0), median, max: at(length - 1) }).map(
    ([label, value]) => html`<div><dt>${label}</dt><dd>${figure(value)}</dd></div>`,
  );
  return html`<figure><figcaption>${name}</figcaption>
${length === 0 ? html`<p class="quiet">No values.</p>` : html`<dl>${figures}</dl>${length <= BARS_BY_FILE ? barsByFile(series) : histogram(sorted)}`}
${series.notFinite > 0 && html`<p class="quiet">NaN or infinite, and left out: ${figure(series.notFinite)}.</p>`}</figure>`;
}

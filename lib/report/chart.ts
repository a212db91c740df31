// A chart of one numeric output: a bar for each of a few files, a histogram of many, or a plot over time.
// Written here because the page has no script: a library's SVG has a fixed width, so its text shrinks on a phone.
import { basename } from 'node:path';
import { figure, type Html, html } from './html.js';
import { type Point, percent, type Series, share } from './series.js';
import { timeline } from './timeline.js';

const BINS = 24;
/** Up to this many files, a chart has a bar for each. */
const BARS_BY_FILE = 25;

function shortened(text: string, limit: number): string {
  const letters = [...text];
  return letters.length > limit ? `…${letters.slice(1 - limit).join('')}` : text;
}

function barsByFile({ values, points }: Series): Html {
  const [low, high] = [Math.min(0, ...values), Math.max(0, ...values)];
  const distinct = new Set(points.map(({ label }) => basename(label))).size === points.length;
  const bars = points.map(({ label, flag }, index) => {
    const value = values[index] ?? 0;
    const [from, to] = [share(Math.min(0, value), low, high), share(Math.max(0, value), low, high)];
    return html`<span title="${label}">${shortened(distinct ? basename(label) : label, 22)}</span>
<svg height="14" aria-hidden="true"><rect class="${flag}" x="${percent(from)}" width="${percent(Math.max(0.005, to - from))}" height="14"/></svg>
<span class="number">${flag && html`<b class="anomaly" title="has an anomaly">▲</b> `}${figure(value)}</span>`;
  });
  return html`<div class="bars">${bars}</div>`;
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
  const [top, height, most] = [8, 140, Math.max(...counts)];
  const base = top + height;
  const bars = counts.map((files, bin) => {
    const tall = files && Math.max(1, Math.round((height * files) / most));
    const range = `${figure(low + bin * step)} to ${figure(low + (bin + 1) * step - Number(whole))}`;
    return html`<rect x="${percent(bin / bins)}" y="${base - tall}" width="${percent(0.9 / bins)}" height="${tall}"><title>${range}: ${figure(files)} files</title></rect>`;
  });
  const outside = sorted.length - shown.length;
  return html`<div class="plot"><svg height="${base + 22}" role="img" aria-label="How many files have each value">${bars}
<line x1="0" x2="100%" y1="${base}" y2="${base}"/>
<text x="-10" y="${top + 8}" text-anchor="end">${figure(most, true)}</text>
<text x="-10" y="${top + 22}" text-anchor="end">files</text>
<text x="-10" y="${base}" text-anchor="end">0</text>
<text y="${base + 16}">${figure(low)}</text>
<text x="100%" y="${base + 16}" text-anchor="end">${figure(whole ? high - 1 : high)}</text></svg></div>
${outside > 0 && html`<p class="quiet">Too far out to draw: ${figure(outside)}.</p>`}`;
}

/** Given `overTime`, which holds the files that gave no value, the values are drawn by their files' times. */
export function chart(name: string, series: Series, overTime?: Point[]): Html {
  const sorted = Float64Array.from(series.values).sort();
  const { length } = sorted;
  const at = (index: number): number => sorted[index] ?? 0;
  const sum = sorted.reduce((total, value) => total + value, 0);
  const median = at((length - 1) >> 1) / 2 + at(length >> 1) / 2;
  const figures = Object.entries({ sum, min: at(0), median, max: at(length - 1) }).map(
    ([label, value]) => html`<div><dt>${label}</dt><dd>${figure(value)}</dd></div>`,
  );
  const drawing =
    (overTime && timeline(series, overTime)) || (length <= BARS_BY_FILE ? barsByFile(series) : histogram(sorted));
  return html`<figure><figcaption>${name}</figcaption>
${length === 0 ? html`<p class="quiet">No values.</p>` : html`<dl>${figures}</dl>${drawing}`}
${series.notFinite > 0 && html`<p class="quiet">NaN or infinite, and left out: ${figure(series.notFinite)}.</p>`}</figure>`;
}

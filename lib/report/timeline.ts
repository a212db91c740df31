// One numeric output over time: a dot for each file, and a mark for each that was flagged.
import { figure, type Html, html, moment } from './html.js';
import { type Point, percent, type Series, share } from './series.js';

/** In pixels. Files without a result stand in a row of their own, below the axis. */
const PLOT = { top: 8, height: 140, gap: 14 };
/** Marks closer than this grid are drawn once, so that the page stays small however many files there are. */
const GRID = { across: 120, down: 36 };
/** Up to this many dots, a line joins them. */
const JOINED = 100;
const DAY = 86_400_000;
const FLAGS = ['anomaly', 'drifted', 'failed'] as const;
const MARKS = { anomaly: '▲', drifted: '◆', failed: '✕' };
const MEANINGS = { anomaly: 'has an anomaly', drifted: 'drifted', failed: 'failed' };

interface Dot extends Point {
  value?: number;
}

/** Draws the series with `missing`, the files that gave no value. False if no file has a time. */
export function timeline({ values, points }: Series, missing: Point[]): Html | false {
  const all: Dot[] = points
    .map(({ label, time, flag }, at): Dot => ({ label, time, flag, value: values[at] }))
    .concat(missing);
  const dots = all.filter(({ time }) => time >= 0).sort((a, b) => a.time - b.time);
  if (!dots.some(({ value }) => value !== undefined)) return false;
  const [start = 0, end = 0] = [dots[0]?.time, dots.at(-1)?.time];
  const low = dots.reduce((least, { value = 0 }) => Math.min(least, value), 0);
  const high = dots.reduce((most, { value = 0 }) => Math.max(most, value), 0);
  const base = PLOT.top + PLOT.height;
  const x = ({ time }: Dot): number => (start === end ? 0.5 : share(time, start, end));
  const y = (value?: number): number =>
    value === undefined ? base + PLOT.gap : Math.round(base - PLOT.height * share(value, low, high));

  const cells = new Map<number, Dot>();
  for (const dot of dots) {
    const [column, row] = [Math.round(GRID.across * x(dot)), Math.round((GRID.down * y(dot.value)) / base)];
    const layer = dot.flag ? 1 + FLAGS.indexOf(dot.flag) : 0;
    cells.set((row * (GRID.across + 1) + column) * (FLAGS.length + 1) + layer, dot);
  }
  const marks = [...cells.values()]
    .sort((a, b) => Number(Boolean(a.flag)) - Number(Boolean(b.flag)))
    .map((dot) => {
      const { label, time, value, flag } = dot;
      const facts = [moment(time), value !== undefined && figure(value), flag && MEANINGS[flag]];
      const title = html`<title>${label}: ${facts.filter(Boolean).join(', ')}</title>`;
      return flag
        ? html`<text class="mark ${flag}" x="${percent(x(dot))}" y="${y(value)}">${title}${MARKS[flag]}</text>`
        : html`<circle cx="${percent(x(dot))}" cy="${y(value)}" r="3">${title}</circle>`;
    });
  const joined = values.length > JOINED ? [] : dots.filter(({ value }) => value !== undefined);
  const lines = joined.slice(1).map((to, at) => {
    const from = joined[at] as Dot;
    return html`<line class="trend" x1="${percent(x(from))}" y1="${y(from.value)}" x2="${percent(x(to))}" y2="${y(to.value)}"/>`;
  });
  const ticks = [...new Set([low, low / 2 + high / 2, high])].map(
    (value) => html`<line class="grid" x1="0" x2="100%" y1="${y(value)}" y2="${y(value)}"/>
<text x="-10" y="${y(value) + 4}" text-anchor="end">${figure(value, true)}</text>`,
  );
  const legend = FLAGS.map(
    (flag) =>
      dots.some((dot) => dot.flag === flag) &&
      html`<span><b class="${flag}">${MARKS[flag]}</b> ${MEANINGS[flag]}</span> `,
  );
  const when = (time: number): string => (end - start > 3 * DAY ? moment(time).slice(0, 10) : moment(time));
  const foot = base + 2 * PLOT.gap + 6;
  return html`<div class="plot"><svg height="${foot + 4}" role="img" aria-label="The value of each file, by its time">${ticks}${lines}${marks}
<text y="${foot}">${when(start)}</text><text x="100%" y="${foot}" text-anchor="end">${end > start && when(end)}</text></svg></div>
<p class="legend quiet">${legend}${all.length > dots.length && `Not drawn, for want of a time: ${figure(all.length - dots.length)}.`}</p>`;
}

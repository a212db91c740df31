// Renders the report of made-up results, with no run.
import { renderReport } from '../../../activities/batch/publish/report.js';
import { Tally } from '../../../activities/batch/publish/tally.js';

const OUTPUTS = { revenue: { type: 'float' }, orders: { type: 'int' }, rows: { type: 'file' } };
const HOUR = 3_600_000;

/** The result of a file that came `n` hours into 2024. */
export function result(n: number, more = {}) {
  const time = new Date(Date.UTC(2024, 0, 1) + n * HOUR).toISOString();
  const outputs = {
    revenue: 1000 + ((n * 37) % 101),
    orders: 10 + (n % 7),
    rows: `outputs/${n}.csv-0123abcd/rows.csv`,
  };
  const times = { time, received: time, modified: time };
  return { file: `inbox/${n}.csv`, status: 'ok', outputs, error: null, version: 'v1', notes: [], ...times, ...more };
}

export const failed = (n: number, cause: string, error: string, status = 'failed', more = {}) =>
  result(n, { status, outputs: null, error, cause, ...more });

export function reportOf(results, { schedule = undefined, summary: more = {} } = {}) {
  const tally = new Tally(OUTPUTS, Boolean(schedule));
  for (const each of results) tally.add(each, each.cause);
  const request = { request: { prompt: 'Revenue and orders.' }, options: { name: 'revenue' }, inputs: {}, schedule };
  const counts = { ...tally.counts, total: tally.total, processed: tally.total, unchanged: 0, waiting: 0 };
  return renderReport({
    spec: { request, versions: [] },
    summary: { ...counts, notes: [], ...more },
    tally,
    versions: [],
  });
}

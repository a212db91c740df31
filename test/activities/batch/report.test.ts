import { parseHTML } from 'linkedom';
import { expect, test } from 'vitest';
import { failed, reportOf, result } from './made-up-report.js';

function textsIn(page: string) {
  const { document } = parseHTML(page);
  return (selector: string) => [...document.querySelectorAll(selector)].map((node) => node.textContent.trim());
}

const SCALE = {
  kind: 'scale',
  column: 'kg',
  message: '"kg" is 1000 times larger. If so, run: autocoder accept DIR FILE',
};
const MIXED = [
  result(0),
  failed(1, 'Column "…" is ambiguous.', '1.csv: column "day" is ambiguous. Set --read dateOrder=dmy.'),
  failed(2, 'Column "…" is ambiguous.', '2.csv: column "due" is ambiguous. Set --read dateOrder=dmy.'),
  failed(3, 'KeyError at line 9 of solution.py', "KeyError: 'lamp'\nTraceback"),
  failed(4, 'The file is empty.', '4.csv: the file is empty.'),
  failed(5, 'It lacks "price".', '5.csv does not fit the task. It lacks the column "price".', 'drifted'),
  result(6, { anomalies: [SCALE] }),
  failed(7, 'Anomalies.', SCALE.message, 'drifted', { anomalies: [SCALE] }),
  result(8, { anomalies: [SCALE], duplicateOf: 'inbox/6.csv' }),
];

test('it opens with anomalies, drift and failures, each with a real example and its cure', () => {
  const page = reportOf(MIXED);
  const texts = textsIn(page);
  expect([texts('title')[0], texts('h1')[0], texts('h2')[0]]).toEqual(['revenue', 'revenue', 'Needs attention']);
  expect(texts('article').map((text) => text.replace(/\s+/g, ' '))).toEqual([
    expect.stringMatching(/^Anomaly inbox\/6.csv "kg" is 1000 times larger.*autocoder accept/),
    expect.stringMatching(/^Refused inbox\/7.csv "kg" is 1000 times larger.*autocoder accept/),
    expect.stringMatching(/^Drift inbox\/5.csv It lacks the column "price".*autocoder map.*autocoder refine/),
    expect.stringMatching(/^Failed inbox\/1.csv and 1 more ?Column "day" .*dateOrder=dmy\. The other.*"due"/),
    expect.stringMatching(/^Failed inbox\/3.csv KeyError: 'lamp'.*autocoder refine.*Traceback/),
    expect.stringMatching(/^Failed inbox\/4.csv The file is empty.*Replace the file/),
  ]);
  expect(page).not.toContain('…');
  expect(textsIn(reportOf([result(0)]))('.all-clear')).toEqual(['✓ Nothing needs attention.']);
});

test('a duplicate is in no sum and no chart', () => {
  const texts = textsIn(reportOf(MIXED));
  expect(texts('figure:first-child dd')[0]).toBe('2,020');
  expect(texts('figure:first-child rect')).toHaveLength(2);
  expect(texts('tr').at(-1)).toMatch(/duplicate\s+v1The same content as inbox\/6.csv/);
});

test("a schedule's outputs are plotted over time, with each flagged file marked and the latest listed first", () => {
  const texts = textsIn(reportOf(MIXED, { schedule: { id: 'daily', expectEvery: 86_400 } }));
  expect(texts('figure:first-child circle')).toEqual(['inbox/0.csv: 2024-01-01 00:00, 1,000']);
  expect(texts('figure:first-child .mark title').slice(3)).toEqual([
    'inbox/4.csv: 2024-01-01 04:00, failed',
    'inbox/5.csv: 2024-01-01 05:00, drifted',
    'inbox/6.csv: 2024-01-01 06:00, 1,020, has an anomaly',
    'inbox/7.csv: 2024-01-01 07:00, has an anomaly',
  ]);
  expect(texts('td')[0]).toBe('inbox/8.csv');
  expect(texts('article')[0]).toMatch(/No new file has come since 2024-01-01 07:00 UTC, and one is expected every 1d/);
});

test('results without a time, as release 0.1.0 left them, still get a chart', () => {
  const old = [0, 1].map((n) => result(n, { time: null, received: null, modified: null }));
  expect(textsIn(reportOf(old, { schedule: { id: 'daily' } }))('figure:first-child rect')).toHaveLength(2);
});

test('the page stays small for 30,000 files, and the one flagged file is still marked', () => {
  const many = Array.from({ length: 30_000 }, (_, n) => result(n, n === 12_345 ? { anomalies: [SCALE] } : {}));
  const page = reportOf(many, { schedule: { id: 'hourly' } });
  expect(page.length).toBeLessThan(500_000);
  expect(textsIn(page)('figure:first-child .mark title')).toEqual([expect.stringContaining('inbox/12345.csv')]);
  expect(textsIn(page)('td')[0]).toBe('inbox/29999.csv');
});

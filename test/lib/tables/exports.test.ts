// Made-up files, each modelled on a public bug report. The script must get `values`, or else the user hears `orSays`.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { columnOf, intake } from './support.js';

const { follow } = intake();
const at = (path: string) => new URL(`exports/${path}`, import.meta.url);
const CASES = readFileSync(at('cases.jsonl'), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));
const REFUSED = ['two-total-rows', 'subtotals', 'id-in-scientific-form', 'stacked-tables'];

test.each(CASES)('$case', async ({ case: folder, read, column, values, orSays }) => {
  const names = readdirSync(at(folder));
  const sample = names.find((name) => name.startsWith('sample'));
  const later = names.find((name) => name.startsWith('later')) ?? sample;
  const [first, second] = [sample, later].map((name) => readFileSync(at(`${folder}/${name}`)));
  const reading = follow(first, second, { name: later, sample: { name: sample, read } });
  if (REFUSED.includes(folder)) return expect(reading).rejects.toThrow(new RegExp(orSays));
  const { text, drift, flagged } = await reading;
  const cells = columnOf(text, column).map((cell, row) => (typeof values[row] === 'number' ? Number(cell) : cell));
  expect({ cells, drift, flagged }).toEqual({ cells: values, drift: undefined, flagged: '' });
});

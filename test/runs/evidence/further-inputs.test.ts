import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { nearbyValues } from '../../../activities/generate/agreement/nearby-values.js';
import { vote } from '../../../activities/generate/agreement/vote.js';

const NONE = undefined;

test.each([
  ['all agree', [[0, 0, 0]], 3, 0, undefined],
  ['the majority is kept', [[0, 1, 1]], 3, 1, { input: 0, rival: 0 }],
  [
    'the draft that answers more is kept',
    [
      [0, 0],
      [NONE, 1],
    ],
    2,
    1,
    undefined,
  ],
  ['two failing drafts are too few', [[0, 1, 1, 3]], 1, 0, undefined],
  [
    'three failing drafts of one mind',
    [
      [0, 0, 0, 0],
      [0, 1, 1, 1],
    ],
    1,
    0,
    { input: 1, rival: 1 },
  ],
  ['failing drafts that do not outnumber', [[0, 0, 0, 3, 3, 3]], 3, 0, undefined],
])('the vote when %s', (_, inputs, passing, chosen, doubt) => {
  const result = vote(inputs, passing);
  expect(result.chosen).toBe(chosen);
  expect(result.doubt).toEqual(doubt && expect.objectContaining(doubt));
});

const COLUMNS = [
  { name: 'Unit price', cells: ['2.5', '9', '', '40', '-3'] },
  { name: 'units', cells: ['7', '8'] },
  { name: 'region', cells: ['north', '', 'south'] },
  { name: 'day', cells: ['2024-03-01'] },
];

test.each([
  ['min_price', 'float', 7, [9, 2.5, 3.5]],
  ['top', 'int', 6, [7, 8, 3]],
  ['share', 'float', 0.5, [0.25]],
  ['where', 'str', 'north', ['south']],
  ['title', 'str', 'Report', []],
  ['strict', 'bool', true, [false]],
  ['since', 'datetime', '2024-01-01T00:00:00Z', ['2024-03-01T00:00:00.000Z', '2024-01-02T00:00:00.000Z']],
])('other values for %s', (name, type, value, expected) =>
  expect(nearbyValues(name, { type }, value, COLUMNS)).toEqual(expected),
);

function variations(...calls: unknown[][]) {
  const program = `import json, sys, vary
known = [dict(enumerate(call)) for call in json.loads(sys.argv[1])]
print(json.dumps([list(call.values()) for call in vary.variations(known, 40)]))`;
  const cwd = fileURLToPath(new URL('../../../python/autocoder_checks', import.meta.url));
  return JSON.parse(execFileSync('python3', ['-B', '-c', program, JSON.stringify(calls)], { cwd, encoding: 'utf8' }));
}

const rising = (list: number[]) => list.length > 0 && list.every((n, at) => n > (list[at - 1] ?? 0));

test.each([
  ['positive, sorted and distinct', [[[1, 4, 9]], [[2, 30]]], ([list]) => rising(list)],
  [
    'in order',
    [
      [1, 20],
      [7, 90],
    ],
    ([low, high]) => low <= high,
  ],
  [
    'of equal lengths',
    [
      ['ab', 'cd'],
      ['xyz', 'uvw'],
    ],
    ([a, b]) => a.length === b.length,
  ],
  ['of one pattern', [['1/5'], ['17/23']], ([text]) => /^[1-9]\d*\/[1-9]\d*$/.test(text)],
  ['with their keys', [[{ id: 3, tag: 'a' }], [{ id: 40, tag: 'bc' }]], ([row]) => `${Object.keys(row)}` === 'id,tag'],
])('varied arguments stay %s', (_, calls, holds) => {
  const varied = variations(...calls);
  expect(varied.length).toBeGreaterThan(20);
  expect(varied.filter((call) => !holds(call))).toEqual([]);
});

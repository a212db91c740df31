import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readSettings } from '../../../common/settings.js';
import { listSources } from '../../../lib/batch-folder/sources.js';
import { write } from '../../runs/batch/support.js';
import { scratch } from '../../support/scratch.js';

const names = [
  'a.csv',
  'b [1].csv',
  'c.tsv',
  '.d.csv',
  '~$e.csv',
  'sub/f.csv',
  'sub/deep/g.csv',
  '2024 (old) [x]/h.csv',
];
const cwd = write(
  scratch().folder(),
  Object.fromEntries([...names, 'results.csv', 'outputs/x/y.csv'].map((name) => [name, ''])),
);
symlinkSync('..', join(cwd, 'sub/up'));

test.each([
  [['*.csv'], ['a.csv', 'b [1].csv']],
  [
    ['./*.{csv,tsv}', 'a.csv', join(cwd, 'c.tsv')],
    ['a.csv', 'b [1].csv', 'c.tsv'],
  ],
  [
    ['b [1].csv', '.d.csv'],
    ['.d.csv', 'b [1].csv'],
  ],
  [['**/*.csv'], ['2024 (old) [x]/h.csv', 'a.csv', 'b [1].csv', 'sub/deep/g.csv', 'sub/f.csv']],
  [['*/deep/?.csv'], ['sub/deep/g.csv']],
  [['2024 (old) [x]/*.csv'], ['2024 (old) [x]/h.csv']],
  [['sub/deep/'], ['sub/deep/g.csv']],
  [[join(cwd, 'sub/*.csv')], [join(cwd, 'sub/f.csv')]],
])('%j names %j', async (files, expected) => {
  const entries = await listSources(readSettings(), { files, cwd, out: '.' });
  expect(entries.map(({ file }) => file)).toEqual(expected);
});

import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readSettings } from '../../../common/settings.js';
import { listSources } from '../../../lib/batch-folder/sources.js';
import { write } from '../../runs/batch/support.js';
import { scratch } from '../../support/scratch.js';

const other = scratch();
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

describe("beside another batch's results", () => {
  const written = ['results.csv', 'rows.csv', 'outputs/a/rows.csv', 'history.jsonl'].map((name) => [`old/${name}`, '']);
  const root = write(other.folder(), {
    ...Object.fromEntries(written),
    'old/.batch/manifest.json': '{"tables":["rows.csv"]}',
    'old/input.csv': '',
    'in/results.csv': '',
  });
  symlinkSync('../old/outputs', join(root, 'in/folder'));
  symlinkSync('../old/rows.csv', join(root, 'in/file.csv'));
  const list = (...files: string[]) => listSources(readSettings(), { files, cwd: root, out: 'new' });

  test.each([['.'], ['**/*.csv'], ['in', 'old'], ['in/*', 'old/input.csv', 'old/results.csv']])(
    '%s names only the inputs',
    async (...files) => {
      expect((await list(...files)).map(({ file }) => file)).toEqual(['in/results.csv', 'old/input.csv']);
    },
  );

  test.each(['old/outputs/**/*.csv', 'old/rows.csv', 'in/folder/a'])('%s alone is refused', async (source) => {
    await expect(list(source)).rejects.toThrow(/never read as input.*copy them elsewhere/);
  });
});

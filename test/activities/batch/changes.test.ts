import { expect, test } from 'vitest';
import { findChanges } from '../../../activities/batch/survey/changes.js';
import { folderStorage, LAYOUT } from '../../../lib/batch-folder/index.js';
import { write } from '../../runs/batch/support.js';
import { scratch } from '../../support/scratch.js';

const files = scratch();
const spec = {
  key: 'job',
  growing: true,
  versions: [],
  outputs: {},
  request: { cwd: '/feed', schedule: { id: 'daily' } },
};

async function changesOf(rows: object[], listed: string[], manifest = {}) {
  const lines = rows.map(
    (row) => `${JSON.stringify({ file: '', status: 'ok', run: '1', job: 'job', stamp: 's', ...row })}\n`,
  );
  const storage = folderStorage(write(files.folder(), { [LAYOUT.rows]: lines.join('') }));
  const entries = listed.map((file) => ({ file, path: `/feed/${file}`, size: 1, stamp: 's' }));
  const changes = await findChanges({}, storage, spec, manifest, entries);
  return changes.map(({ file, todo, absent }) => [file, todo ?? absent]);
}

test('of the rows that release 0.1.0 made for the spellings of one file, one stays', async () => {
  const rows = [{ file: '/feed/a' }, { file: '/feed/b', run: '2' }, { file: '/feed/c' }];
  expect(await changesOf([...rows, { file: 'a' }, { file: 'b' }, { file: 'c', run: '2' }], ['a'])).toEqual([
    ['/feed/a', 'alias'],
    ['/feed/c', 'alias'],
    ['a', undefined],
    ['b', 'alias'],
  ]);
});

test('a new baseline has only the files with anomalies done again', async () => {
  const anomalies = [{ kind: 'scale', message: '' }];
  const rows = [{ file: 'a' }, { file: 'b', anomalies }, { file: 'c', anomalies, run: '2' }];
  const placed = rows.map((row) => ({ ...row, path: `/feed/${row.file}` }));
  expect(await changesOf(placed, ['a', 'b', 'c'], { checks: { since: 2 } })).toEqual([['b', 'now']]);
});

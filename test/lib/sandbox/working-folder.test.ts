import { beforeAll, expect, it } from 'vitest';
import { scratch } from '../../support/scratch.js';
import { localRig } from './rig.js';

const tmp = scratch();
let box: Awaited<ReturnType<typeof localRig>>;
beforeAll(async () => {
  box = await localRig(tmp.folder());
});

it('gives each step its own copy of the folder, and starts it in the subfolder asked for', async () => {
  const step = { kind: 'script', script: 'tools/main.py', inputs: {} };
  const results = await box.run([step, step, { kind: 'pytest', paths: ['tools/test_it.py'], inputs: {} }], {
    folder: { 'data/old.bin': await box.store.put(Buffer.from([0xe9, 0])), 'tools/main.py': await box.store.put('(') },
    cwd: 'data',
    files: {
      'tools/main.py': 'import sys\nprint(sys.argv[0], open("old.bin", "rb").read())\nopen("old.bin", "w")',
      'tools/test_it.py': 'import os\ndef test_here(): assert os.listdir() == ["old.bin"]',
    },
  });
  expect(results.slice(0, 2).map(({ stdout }) => stdout)).toEqual(Array(2).fill("../tools/main.py b'\\xe9\\x00'\n"));
  expect(results[2].tests.cases).toEqual([{ id: 'tools/test_it.py::test_here', outcome: 'passed' }]);
});

it.each([
  { files: { '../a.py': '' } },
  { files: { a: '', 'a/b.py': '' } },
  { files: { a: '' }, cwd: 'a' },
  { cwd: '../a' },
])('refuses paths that leave the folder or clash: %j', async (more) => {
  await expect(box.run([{ kind: 'script', inputs: {} }], more)).rejects.toThrow(/the task's folder/);
});

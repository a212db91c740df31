import { beforeAll, expect, it } from 'vitest';
import { scratch } from '../../support/scratch.js';
import { localRig, program } from './rig.js';

const tmp = scratch();
let box: Awaited<ReturnType<typeof localRig>>;
beforeAll(async () => {
  box = await localRig(tmp.folder(), ['pandas']);
});

it('imports once what every run imports, and still gives each run its own state, seed and result', async () => {
  const signature = { inputs: { table: { type: 'file' } }, outputs: { seen: { type: 'json' } } };
  const steps = Array.from({ length: 24 }, (_, index) => ({
    kind: 'script',
    inputs: { table: { name: 'a.csv', localPath: tmp.file('a.csv', index % 20 ? `units\n${index}\n1\n` : '') } },
  }));
  const files = { 'solution.py': program('one_of_many.py'), 'helper.py': 'calls = []' };
  const results = await box.run(steps, { signature, files, preload: ['pandas'] });

  expect(results.map(({ crash, outputs }) => crash?.type ?? outputs.seen.units)).toEqual(
    steps.map((_, index) => (index % 20 ? index + 1 : 'EmptyDataError')),
  );
  const seen = results.flatMap(({ outputs }) => outputs?.seen ?? []);
  expect(seen.map(({ loaded }) => loaded)).toEqual([false, ...Array(21).fill(true)]);
  for (const run of seen) expect(run).toMatchObject({ calls: 1, rows: 60, files: ['task'] });
  expect(new Set(seen.flatMap(({ random }) => random)).size).toBe(44);
});

it('does not let a script lean on a submodule that only the tests load', async () => {
  const files = { 'solution.py': 'import importlib\nimportlib.metadata', 'test_it.py': 'def test_it(): pass' };
  const steps = [
    { kind: 'script', inputs: {} },
    { kind: 'pytest', paths: ['test_it.py'], inputs: {} },
  ];
  const [run, tests] = await box.run(steps, { files });
  expect(run.crash.type).toBe('AttributeError');
  expect(tests.exitCode).toBe(0);
});

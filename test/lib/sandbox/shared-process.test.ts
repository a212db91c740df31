import { beforeAll, expect, it } from 'vitest';
import { scratch } from '../../support/scratch.js';
import { act, localRig, program } from './rig.js';

const tmp = scratch();
let box: Awaited<ReturnType<typeof localRig>>;
beforeAll(async () => {
  box = await localRig(tmp.folder());
});

const run = (actions: string[], options = {}) =>
  box.run(
    actions.map((action) => (action === 'hang' ? { ...act(action), timeout: 1 } : act(action))),
    {
      signature: { inputs: {}, outputs: { seen: { type: 'json' } } },
      files: { 'solution.py': program('in_shared_process.py'), 'helper.py': 'calls = []' },
      preload: ['subprocess', 'threading'],
      sharedProcess: true,
      options,
    },
  );
const processes = (results) => new Set(results.map(({ outputs }) => outputs.seen.pid)).size;

it('gives each run its own modules, variables, folders and log, in one process', async () => {
  const actions = Array.from({ length: 30 }, (_, at) => (at % 3 ? `run ${at}` : 'unclosed'));
  const results = await run(actions);
  expect(results.map(({ stdout }) => stdout.trim())).toEqual(actions);
  for (const { outputs } of results) expect(outputs.seen).toMatchObject({ fresh: true, files: ['task'] });
  expect(processes(results.slice(1))).toBe(1);
});

it('runs a failure again alone, so that one run cannot fail the next', async () => {
  const results = await run(['spoil', 'plain', 'fail', 'plain', 'plain']);
  expect(results.map(({ crash }) => crash?.message)).toEqual([undefined, undefined, 'fail', undefined, undefined]);
  expect(results[2].stdout).toBe('fail\n');
  expect(processes(results.slice(3))).toBe(1);
});

it.each(['thread', 'atexit', 'daemon'])('ends the process after a run that leaves work behind: %s', async (action) => {
  expect(processes(await run([action, 'plain', 'plain']))).toBe(2);
});

it('holds each run to its own time and memory, and not to what others used', async () => {
  const results = await run(['plain', 'hang', 'grow', 'grow', 'grow', 'plain'], { resources: { memory: '200Mi' } });
  expect(results.map(({ limit, exitCode }) => limit ?? exitCode)).toEqual([0, 'time', 0, 0, 0, 0]);
  expect(processes(results.slice(2, 5))).toBeGreaterThan(1);
});

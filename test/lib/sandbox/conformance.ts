// What every sandbox backend must do. Steps share sandboxes where they can, since a start is slow on a cluster.
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import type { Settings } from '../../../common/settings.js';
import { describeFailure } from '../../../lib/sandbox/describe-failure.js';
import type { Sandbox } from '../../../lib/sandbox/sandbox.js';
import { scratch } from '../../support/scratch.js';
import { act, fields, program, rig, SECRET } from './rig.js';

const TYPES = fields({
  text: 'str',
  count: 'int',
  big: 'bigint',
  ratio: 'float',
  flag: 'bool',
  moment: 'datetime',
  span: 'timedelta',
  data: 'json',
  table: 'file',
  folder: 'dir',
});
const { text, count, flag, table, folder } = TYPES;
const SOME_OUTPUTS = { inputs: {}, outputs: { text, count, flag, table, folder } };

/** The environment holds only pytest. The secret TEST_SECRET must have the value `SECRET`, from rig.ts. */
export function conformance(
  name: string,
  open: () => Promise<{ sandbox: Sandbox; settings: Settings; options?: object }>,
) {
  const tmp = scratch();
  let box: Awaited<ReturnType<typeof rig>>;
  let inputs: Record<string, unknown>;
  const content = async (ref) => readFileSync(await box.store.localPath(ref));
  const echo = (more = {}) => ({
    signature: { inputs: TYPES, outputs: TYPES },
    files: { 'solution.py': program('echo.py'), 'test_solution.py': program('fixture_checks.py'), ...more },
  });

  describe(`the ${name} sandbox`, () => {
    beforeAll(async () => {
      box = await rig(await open(), tmp.folder());
      inputs = {
        text: '-a "b" \'c\'\n$HOME é\n',
        count: 3,
        big: '-123456789012345678901234567890',
        ratio: '-Infinity',
        flag: false,
        moment: '2025-03-01T09:30:00.250Z',
        span: 90.5,
        data: { rows: [1, null, 'x'] },
        table: { name: 'March sales.csv', blob: await box.store.put('a,b\n1,2\n') },
        folder: {
          name: 'folder',
          files: { 'a.bin': await box.store.put(randomBytes(300_000)), 'inner/b.txt': await box.store.put('b') },
        },
      };
    });

    it('carries every type in and out', async () => {
      const long = 'é-'.repeat(500_000);
      const other = { localPath: tmp.file('other.tsv', 'a\tb\n1\t2\n'), name: 'other.tsv' };
      const [first, second, third, missing] = await box.run(
        [
          { kind: 'script', inputs },
          { kind: 'script', inputs: { ...inputs, text: '--', ratio: 'NaN', table: other } },
          { kind: 'script', inputs: { ...inputs, text: long, folder: { name: 'empty', files: {} } } },
          { kind: 'script', inputs, missing: ['table'] },
        ],
        echo(),
      );
      expect(first).toMatchObject({ exitCode: 0, stdout: '/var/inputs/table.csv\n', stderr: '' });
      expect(first.outputs).toEqual({ ...inputs, table: { ...inputs.table, name: 'table.csv' } });
      expect(second).toMatchObject({ stdout: '/var/inputs/1/table.tsv\n', outputs: { text: '--', ratio: 'NaN' } });
      expect(String(await content(second.outputs.table.blob))).toBe('a\tb\n1\t2\n');
      expect(third.outputs.text === long).toBe(true);
      expect(third.outputs.folder).toEqual({ name: 'folder', files: {} });
      expect(missing.crash.type).toBe('FileNotFoundError');
    });

    it.each([false, true])('takes inputs that come late, or never (shared process: %s)', async (sharedProcess) => {
      const late = (delay, value) => ({ kind: 'script', inputs: {}, lateInputs: sleep(delay, value) });
      const other = { localPath: tmp.file('late.csv', 'a\n1\n'), name: 'late.csv' };
      const results = await box.run(
        [
          late(0, { ...inputs, text: 'first' }),
          late(900, null),
          late(1200, { ...inputs, text: 'third', table: other }),
          late(300, { ...inputs, text: 'fourth' }),
        ],
        { ...echo(), sharedProcess },
      );
      expect(results.map(({ outputs, skipped }) => skipped ?? outputs.text)).toEqual([
        'first',
        true,
        'third',
        'fourth',
      ]);
      expect(String(await content(results[2].outputs.table.blob))).toBe('a\n1\n');
    });

    it('names each output that is missing, mistyped, a link or a pipe', async () => {
      const [result] = await box.run([act('link')], { signature: SOME_OUTPUTS });
      expect(result.outputs).toEqual({});
      expect(result.outputProblems).toEqual([
        expect.stringMatching(/"text".*a symbolic link/),
        expect.stringMatching(/"count" \(int\).*whole number.*"many"/),
        expect.stringMatching(/"flag" \(bool\) is missing.*must write \/var\/outputs\/flag\..*flag\.txt/),
        expect.stringMatching(/"table".*a pipe/),
        expect.stringMatching(/"folder".*inner\/link.*a symbolic link/),
      ]);
    });

    it('ends a script as Python does: threads finish, atexit runs, open files are written', async () => {
      const [{ outputs }] = await box.run([act('forget')], { signature: SOME_OUTPUTS });
      expect(outputs).toMatchObject({ text: 'unclosed', count: 7, flag: false, table: { name: 'table.gz' } });
      expect(String(gunzipSync(await content(outputs.table.blob)))).toBe('a,b\n');
      expect((await content(outputs.folder.files['all.zip'])).includes('PK\x05\x06')).toBe(true);
    });

    it('reports a crash with its frames and variables', async () => {
      const broken = { ...act('fine'), files: { 'solution.py': '\ndef broken(:' } };
      const [crashed, syntax, asked, killed] = await box.run([act('crash'), broken, act('ask'), act('segfault')]);
      expect(crashed).toMatchObject({ exitCode: 1, crash: { type: 'KeyError', message: "'cost'" } });
      expect(crashed.crash.frames.map(({ file }) => file)).toEqual(['solution.py', 'solution.py']);
      expect(crashed.crash.trace).toMatch(/return row\["cost"\]\n +row = \{'price': 5\}/);
      expect(crashed.stderr).toMatch(/^Traceback.*\n {2}File "solution.py"/);
      expect(syntax.crash).toMatchObject({ type: 'SyntaxError', frames: [{ file: 'solution.py', line: 2 }] });
      expect(asked.crash.type).toBe('EOFError');
      expect(describeFailure(killed, box.options())).toMatch(/SIGSEGV.*in segfault/s);
    });

    it('ends a step at each limit, says which, and goes on', async () => {
      const options = { resources: { memory: '256Mi', disk: '10Mi', processes: 30 } };
      const limits = {
        spin: 'time',
        power: 'time',
        shout: 'log',
        hoard: 'memory',
        grab: 'memory',
        multiply: 'processes',
        weave: 'processes',
        fill: 'disk',
        scatter: 'disk',
        hide: 'disk',
        share: undefined,
        fine: undefined,
      };
      const steps = Object.entries(limits).map(([name, limit]) => ({
        ...act(name),
        timeout: limit === 'time' ? 1 : 25,
      }));
      const all = await box.run(steps, { options });
      const results = Object.fromEntries(Object.keys(limits).map((name, index) => [name, all[index]]));
      expect(Object.fromEntries(Object.entries(results).map(([name, { limit }]) => [name, limit]))).toEqual(limits);
      expect(all.map(({ exitCode }) => exitCode === 0)).toEqual(Object.values(limits).map((limit) => !limit));
      expect(results.spin.stdout).toBe('started\n');
      expect(results.shout.stdout).toMatch(/^x{8000}\n\[… \d+ bytes left out …\]\n[x\n]{16000}$/);
      expect(describeFailure(results.power, box.options(options))).toMatch(/time limit.*timeout option.*in power/s);
      expect(describeFailure(results.hoard, box.options(options))).toMatch(/memory limit of 256Mi.*resources\.memory/);
    });

    it('starts each step afresh, with nothing of the host', async () => {
      const hostFile = tmp.file('private.txt', 'private');
      const options = { envVars: { REGION: 'north' }, resources: { cpu: 1 } };
      const results = await box.run([act('look'), act('litter'), act('look', hostFile, box.settings.cache)], {
        options,
        preload: ['random', 'no_such_module'],
      });
      expect(results.map(({ exitCode }) => exitCode)).toEqual([0, 0, 0]);
      const [before, after] = [results[0], results[2]].map(({ stdout }) => JSON.parse(stdout));
      expect(after).toMatchObject({ processes: 2, leftovers: [], writable: [], visible: [], harnessOpen: false });
      expect(after.random).not.toBe(before.random);
      expect(after.variables).toMatchObject({ REGION: 'north', MPLBACKEND: 'Agg', OPENBLAS_NUM_THREADS: '1' });
      expect(Object.keys(after.variables).filter((name) => /^(TEST_|AUTOCODER_|LITTER|VITEST)/.test(name))).toEqual([]);
    });

    it("cannot reach a server on the host's loopback", async () => {
      const server = createServer((socket) => socket.end('hello'));
      await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
      onTestFinished(() => void server.close());
      const [result] = await box.run([act('call', String(server.address().port))]);
      expect(result.crash.type).toMatch(/ConnectionRefusedError|OSError/);
    });

    it('gives a script its secrets, and lets none of them out', async () => {
      const failing = 'import os\ndef test_key(): assert os.environ["TEST_SECRET"] * 9 == "other"';
      const results = await box.run(
        [
          act('leak'),
          act('leak_by_crash'),
          { kind: 'pytest', paths: ['test_key.py'], inputs: {}, files: { 'test_key.py': failing } },
          { kind: 'command', argv: ['sh', '-c', 'printenv TEST_SECRET | tee key.txt'], inputs: {}, keepFiles: true },
        ],
        { options: { secrets: ['TEST_SECRET'] }, signature: { inputs: {}, outputs: { text, table, folder } } },
      );
      const [leaked, crashed, tested, kept] = results;
      expect(leaked.stdout.split('\n')[0]).toMatch(
        new RegExp(`^${SECRET.length} X 'X' "X" X bWU6X.{0,3} X$`.replaceAll('X', '\\[redacted\\]')),
      );
      expect(leaked).toMatchObject({ stderr: '[redacted]', outputs: { text: 'key=[redacted]' } });
      expect(String(await content(leaked.outputs.table.blob))).toBe(`${'x'.repeat(4090)}[redacted]y`);
      expect(crashed.crash.message).toContain('p[redacted]q');
      expect(tested.tests.cases[0].outcome).toBe('failed');
      expect(kept.files['key.txt']).toBe('[redacted]\n');
      expect(JSON.stringify(results)).not.toMatch(/9f2Q|Zr8|1Kd/);
    });

    it('gives tests their fixtures, under a command too', async () => {
      const [direct, commanded] = await box.run(
        [
          { kind: 'pytest', paths: ['test_solution.py'], inputs },
          {
            kind: 'command',
            argv: ['sh', '-c', 'pytest -q && python -c "print(6 * 7)" > new.txt'],
            inputs,
            keepFiles: true,
          },
        ],
        echo(),
      );
      expect(describeFailure(direct, box.options())).toBeUndefined();
      expect(direct.tests.cases.map(({ outcome }) => outcome)).toEqual(Array(7).fill('passed'));
      expect(commanded.stdout).toContain('7 passed');
      expect(commanded.files).toEqual({ ...echo().files, 'new.txt': '42\n' });
    });

    it('reports each test by itself, however it ends', async () => {
      const step = { kind: 'pytest', paths: ['test_mixed.py'], inputs: {}, testTimeout: 0.5 };
      const [all, first, chosen] = await box.run(
        [step, { ...step, stopAtFirstFailure: true }, { ...step, select: ['test_mixed.py::test_still_runs'] }],
        { files: { 'test_mixed.py': program('mixed_checks.py') } },
      );
      const cases = Object.fromEntries(all.tests.cases.map((test) => [test.id.split('::test_')[1], test]));
      expect(cases).toMatchObject({
        passes: { outcome: 'passed' },
        fails: {
          outcome: 'failed',
          message: expect.stringMatching(/'west': 1\} == \{.*'west': 2\}/),
          trace: expect.stringContaining('totals = {'),
        },
        skipped: { outcome: 'skipped' },
        lacks_a_fixture: { outcome: 'error', message: expect.stringContaining("fixture 'nothing' not found") },
        exits: { outcome: 'failed', message: 'SystemExit: 0' },
        ends_the_process: { outcome: 'error', message: 'The test ended the process, with exit code 0.' },
        ends_pytest: { outcome: 'error' },
        hangs: { outcome: 'failed', message: expect.stringContaining('did not finish in 0.5 s') },
        hangs_deaf: { outcome: 'error', message: expect.stringContaining('did not finish in 0.5 s') },
        'still_runs[last]': { outcome: 'passed' },
      });
      expect(all.exitCode).toBe(1);
      expect(first.tests.cases.map(({ outcome }) => outcome)).toEqual(['passed', 'failed']);
      expect(chosen).toMatchObject({ exitCode: 0, tests: { cases: [{ id: 'test_mixed.py::test_still_runs[last]' }] } });
    });

    it('never takes an exit during an import for a pass', async () => {
      const steps = ['raise SystemExit(0)', 'import os; os._exit(0)', 'import invented'].flatMap((source) => {
        const files = { 'solution.py': source, 'test_it.py': 'import solution\ndef test_it(): assert solution' };
        return [
          { kind: 'import', module: 'solution', files },
          { kind: 'pytest', paths: ['test_it.py'], inputs: {}, files },
        ];
      });
      const results = await box.run(steps);
      expect(results.filter(({ exitCode }) => exitCode === 0)).toEqual([]);
      expect(results.map((result) => describeFailure(result, box.options()))).toEqual(
        [
          /SystemExit/,
          /test_it.py could not be loaded.*SystemExit/s,
          /ended the process/,
          /ended the process/,
          /No module named 'invented'/,
          /No module named 'invented'/,
        ].map((pattern) => expect.stringMatching(pattern)),
      );
    });

    it('skips optional steps after a failure, and when their time is spent', async () => {
      const optional = (name: string) => ({ ...act(name), onlyIfPassed: true });
      const afterFailure = await box.run([
        optional('crash'),
        optional('fine'),
        act('crash'),
        optional('fine'),
        act('fine'),
      ]);
      expect(afterFailure.map(({ skipped, exitCode }) => skipped ?? exitCode)).toEqual([1, 0, 1, true, 0]);
      const capped = await box.run([optional('spin'), optional('fine'), act('fine')], { optionalSeconds: 0.3 });
      expect(capped.map(({ skipped, exitCode }) => skipped ?? exitCode)).toEqual([true, true, 0]);
    });

    it('stops when cancelled', async () => {
      const signal = AbortSignal.timeout(1000);
      await expect(box.run([{ ...act('spin'), timeout: 3600 }], { signal })).rejects.toThrow();
    });
  });
}

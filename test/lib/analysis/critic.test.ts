import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { readSettings } from '../../../common/settings.js';
import { criticize } from '../../../lib/analysis/critic.js';
import { findPython } from '../../../lib/programs/find-python.js';
import { scratch } from '../../support/scratch.js';
import { casesOf, programs, settings } from './cases.js';

const all = programs('critic');
const sitePackages = scratch().folder();
for (const [path, text] of casesOf(all, 'file')) {
  mkdirSync(dirname(join(sitePackages, path)), { recursive: true });
  writeFileSync(join(sitePackages, path), text);
}
const { version } = await findPython(settings);

function request(source, pythonVersion = version) {
  const files = { 'solution.py': source, 'helper.py': 'present = 1' };
  return { files, file: 'solution.py', sitePackages, pythonVersion };
}
const review = (source, pythonVersion?) => criticize(settings, request(source, pythonVersion));

function childrenOf(pid, program) {
  const pids = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
  return pids.filter((child) => readFileSync(`/proc/${child}/cmdline`, 'utf8').includes(program)).map(Number);
}

it('reports definite errors against the given environment, and runs nothing in it', async () => {
  const { errors, unavailable } = await review(all.faults);
  expect(unavailable).toBeUndefined();
  expect(errors.map(({ kind, message }) => `${kind}: ${message}`)).toEqual([
    'import: line 2: Import "plain.nowhere" could not be resolved',
    'import: line 3: Import "yaml" could not be resolved',
    'import: line 4: Import "pip" could not be resolved',
    'attribute: line 5: "lood" is not a known attribute of module "plain"',
    'attribute: line 6: "absent" is not a known attribute of module "helper"',
    expect.stringMatching(/^attribute: line 7: "jion" is not a known attribute of module/),
    'attribute: line 7: "now" is not a known attribute of module "datetime"',
    'name: line 7: "totl" is not defined',
    'attribute: line 8: "save" is not a known attribute of module "plain"',
  ]);
  expect(existsSync(join(sitePackages, 'sitecustomize.py.ran'))).toBe(false);
});

it.each(casesOf(all, 'sound'))('blocks nothing for %s', async (_, source) => {
  expect(await review(source)).toEqual({ errors: [], advice: expect.any(Array) });
});

it('gives doubtful findings as advice', async () => {
  const { errors, advice } = await review(all.doubtful);
  expect(errors).toEqual([]);
  expect(advice).toContain('line 4: "b" is possibly unbound');
});

it('reports a syntax error alone, with its line', async () => {
  for (const source of ['x = y\ndef f(:', 'x = y\nreturn 1']) {
    expect((await review(source)).errors).toEqual([{ kind: 'syntax', message: expect.stringMatching(/^line 2: /) }]);
  }
});

it('gives each of many calls at once its own answer', async () => {
  const names = ['a', 'b', 'c', 'd', 'e'];
  const answers = await Promise.all(names.map((name) => review(`print(${name})`)));
  expect(answers.map(({ errors }) => errors[0].message)).toEqual(
    names.map((name) => `line 1: "${name}" is not defined`),
  );
});

it('stops waiting when it is cancelled', async () => {
  const cancel = new AbortController();
  const answer = criticize(settings, request('print(cancelled)'), cancel.signal);
  cancel.abort(new Error('no longer wanted'));
  await expect(answer).rejects.toThrow('no longer wanted');
});

it('recovers when Pyright and the parser are killed', async () => {
  await review('before_the_kill = 1');
  const started = ['langserver', 'autocoder_analysis'].map((program) => childrenOf(process.pid, program));
  expect(started).not.toContainEqual([]);
  for (const pid of started.flat()) process.kill(pid, 'SIGKILL');
  expect((await review('print(after)')).errors).toEqual([{ kind: 'name', message: 'line 1: "after" is not defined' }]);
});

it("judges syntax by the sandbox's Python, not the worker's", async () => {
  expect((await review('type Pair[T] = tuple[T, T]\nprint(t"{Pair}")', '3.14')).errors).toEqual([]);
  expect((await review('def f(:', '3.14')).errors[0].kind).toBe('syntax');
});

it('says so when Pyright takes too long', async () => {
  const hasty = readSettings({ ...process.env, AUTOCODER_CRITIC_SECONDS: '0.001' });
  expect(await criticize(hasty, request('print(late)', '3.9'))).toEqual({
    errors: [],
    advice: [],
    unavailable: 'Pyright took longer than 0.001 s (AUTOCODER_CRITIC_SECONDS).',
  });
  const wrong = readSettings({ AUTOCODER_CRITIC_SECONDS: 'soon' });
  await expect(criticize(wrong, request(''))).rejects.toThrow('AUTOCODER_CRITIC_SECONDS is "soon"');
});

it('lets a program end, and ends with it', async () => {
  const program = new URL('criticize-once.mjs', import.meta.url).pathname;
  const { errors, children } = JSON.parse(execFileSync(process.execPath, [program, version], { encoding: 'utf8' }));
  expect(errors).toHaveLength(1);
  expect(children).toHaveLength(2);
  const running = (pid) => existsSync(`/proc/${pid}`) && !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  await expect.poll(() => children.filter(running), { timeout: 30_000 }).toEqual([]);
});

import { chmodSync, statSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { gate, shared } from '../../support/product.js';
import { edited } from '../../support/revenue.js';
import { CRASHING_TOTAL, MEAN, MEAN_TESTS, projects, python, SALES, TOTAL, WRONG_MEAN } from './support.js';

const project = projects();

test('--write keeps the encoding, line ends and mode, and --patch gives the same bytes', async () => {
  const right = '# coding: latin-1\nname = "café"\nassert len(name) == 4\nprint(name.upper())\n';
  const wrong = edited(right, 'upper', 'uper');
  const saved = (text: string) => Buffer.from(text.trimEnd().replaceAll('\n', '\r\n'), 'latin1');
  const [mine, copy] = [project({ 'mon café.py': saved(wrong) }), project({ 'mon café.py': saved(wrong) })];
  chmodSync(mine.path('mon café.py'), 0o775);
  const { cli } = await shared.scripted({ repair: python(right) });
  const flags = ['--write', '--skip-tests', '--patch', 'fix.patch', '--save-test', 'test_it.py'];
  const { code, stdout } = await cli(['debug', 'mon café.py', ...flags], {}, mine.root);
  expect([code, stdout]).toEqual([0, expect.stringContaining('+print(name.upper())')]);
  expect(mine.read('mon café.py', 'hex')).toBe(saved(right).toString('hex'));
  expect(statSync(mine.path('mon café.py')).mode & 0o777).toBe(0o775);
  expect(mine.read('test_it.py')).toContain('def test_script_runs_to_its_end');
  copy.gitApply(Buffer.from(mine.read('fix.patch', 'hex'), 'hex'));
  expect(copy.read('mon café.py', 'hex')).toBe(saved(right).toString('hex'));
});

test('a module of a package runs with its arguments, siblings and binary data; list and show know the run', async () => {
  const right = `import argparse
import gzip

from .util import parse

parser = argparse.ArgumentParser()
parser.add_argument("table")
parser.add_argument("--scale", type=int)
args = parser.parse_args()
with gzip.open(args.table, "rt") as file, open("out/total.txt", "w") as out:
    print(parse(file.read()) * args.scale, file=out)
`;
  const { root, read, gitApply } = project({
    'shop/__init__.py': '',
    'shop/util.py': 'def parse(text):\n    return int(text)\n',
    'shop/report.py': edited(right, 'args.scale', 'args.factor'),
    'data/n.gz': (await import('node:zlib')).gzipSync('21'),
    'out/.gitignore': '',
  });
  const tests = python('def test_nothing():\n    assert len("a") == 1\n');
  const { cli } = await shared.scripted({ repair: python(right), tests });
  const result = (
    await cli(['debug', 'shop/report.py', '--json', '--input', 'scale=2', '--', 'data/n.gz'], {}, root)
  ).json();
  expect(result).toMatchObject({ success: true, packages: [], failure: expect.stringContaining('factor') });
  // The model's test passes before the fix too, so it is no regression test.
  expect(result.regressionTest).toContain('"-m", "shop.report", "data/n.gz", "--scale", "2"');
  gitApply(result.diff);
  expect(read('shop/report.py')).toBe(right);

  const listed = (await cli(['list', '--json', '--limit', '1000'])).json().find(({ id }) => id === result.id);
  expect(listed).toMatchObject({ type: 'debug', name: 'report.py', verdict: 'fixed', attempts: 1 });
  expect((await cli(['show', result.id])).stdout).toContain('args.scale, file=out');
});

test('the model sees no data under privacy, and never a secret', async () => {
  const leak = (source: string) => `import os\nkey = os.environ["SHOP_KEY"]\nprint(key)\n${source}`;
  const { path } = project({ 'total.py': leak(edited(TOTAL, '"price"', '"item"')), 'sales.csv': SALES });
  const settings = { SHOP_KEY: 'hunter2-hunter2' };
  const script = { repair: python(leak(TOTAL)), tests: python('def test_it():\n    import total\n') };
  const { coder, model } = await shared.scripted(script, { privacy: true, secrets: ['SHOP_KEY'], settings });
  const error = "ValueError: could not convert string to float: 'zanzibar'";
  const result = await coder.debug({ file: path('total.py'), error, args: ['--who=quokka'] });
  expect(result).toMatchObject({ verdict: 'fixed', failure: expect.stringContaining('zanzibar') });
  expect(JSON.stringify(result)).not.toContain('hunter2');
  const seen = model.requests.map(({ text }) => text).join('\n');
  expect(seen).toMatch(/raised ValueError at line 8 of total\.py/);
  expect(seen).not.toMatch(/zanzibar|quokka|hunter2/);
});

test('a spent budget ends the run with what was found', async () => {
  const { path } = project({ 'total.py': CRASHING_TOTAL, 'sales.csv': SALES });
  const { coder, model } = await shared.scripted({ repair: python(TOTAL) }, { budget: { tokens: 10 } });
  const result = await coder.debug({ file: path('total.py') });
  expect(result).toMatchObject({ verdict: 'not_fixed', error: expect.stringContaining('budget of 10 tokens') });
  expect(model.calls('repair')).toBe(0);
});

test('a run can be cancelled, and an edit made during a run is not overwritten', async () => {
  const { path, read } = project({ 'stats.py': WRONG_MEAN, 'test_stats.py': MEAN_TESTS });
  const [first, second] = [gate({ python: MEAN }), gate({ python: MEAN })];
  const { coder } = await shared.scripted({ repair: [first.reply, second.reply] });
  const request = { file: path('stats.py'), tests: path('test_stats.py'), write: true };
  const stop = new AbortController();
  void first.reached.then(() => stop.abort());
  await expect(coder.debug({ ...request, signal: stop.signal })).rejects.toMatchObject({ code: 'cancelled' });
  expect(read('stats.py')).toBe(WRONG_MEAN);

  void second.reached.then(() => {
    writeFileSync(path('stats.py'), '# mine\n');
    second.open();
  });
  await expect(coder.debug(request)).rejects.toThrow(/changed during the run.*autocoder show debug-/);
  expect(read('stats.py')).toBe('# mine\n');
});

test('bad input is refused with its cause, before any model call', async () => {
  const { path, root } = project({ 'a.py': MEAN, 'empty.py': '\n', 'wide.py': Buffer.from(MEAN, 'utf16le') });
  const { coder, model, cli } = await shared.scripted({});
  for (const [request, told] of [
    [{ file: root }, 'not a file'],
    [{ file: path('empty.py') }, 'is empty'],
    [{ file: path('wide.py') }, 'UTF-16'],
    [{ file: path('a.py'), tests: path('none.py') }, 'does not exist'],
    [{ file: path('a.py'), tests: root }, 'no test_*.py'],
    [{ file: path('a.py'), expect: 'x' }, 'expect'],
  ]) {
    await expect(coder.debug(request)).rejects.toMatchObject({
      code: 'bad_input',
      message: expect.stringContaining(told),
    });
  }
  expect(await cli(['debug', path('none.py')])).toMatchObject({ code: 2, stderr: expect.stringContaining('none.py') });
  expect(model.calls()).toBe(0);
});

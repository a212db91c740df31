import { expect, test } from 'vitest';
import { outlineOf } from '../../../activities/debug/outline.js';
import { gather } from '../../../client/debug/gather.js';
import { applyEdit, encodeText, readSourceFile } from '../../../common/source-file.js';
import { projects } from './support.js';

const project = projects();

test.each([
  ['CRLF', 'a = 1\r\nb = 2\r\n', 'a = 1\nb = 3\nc = 4\n', 'a = 1\r\nb = 3\r\nc = 4\r\n'],
  ['mixed line ends', 'a\r\nb\nc\r\nd\r\n', 'a\nb\nx\nd\n', 'a\r\nb\nx\r\nd\r\n'],
  ['bare CR', 'a\rb\r', 'a\nc\n', 'a\rc\r'],
  ['a byte-order mark', '\uFEFFa\nb\n', 'x\nb\n', '\uFEFFx\nb\n'],
  ['no final newline', 'a\r\nb', 'a\nb\nc\n', 'a\r\nb\r\nc'],
  ['blank lines at its edges', '\n\na\nb  \n\n\n', 'x\nb\n', '\n\nx\nb  \n\n\n'],
  ['#! and coding lines', '#!/bin/env python\n# coding: utf-8\na\n', 'b\n', '#!/bin/env python\n# coding: utf-8\nb\n'],
])('an edit keeps %s', async (_, before, reply, after) => {
  expect(applyEdit(await readSourceFile(Buffer.from(before)), reply)).toBe(after);
});

test.each([
  ['# -*- coding: cp1251 -*-\n', 'cff0e8', 'При'],
  ['# coding=shift_jis\n', '93fa967b', '日本'],
  ['# coding: latin-1\n', 'c3a9', 'Ã©'],
  ['', '80e9', '€é'],
  ['', '81e9', '\x81é'],
])('%j with the bytes %s is read as %s, and written back as it was', async (head, hex, text) => {
  const bytes = Buffer.concat([Buffer.from(`${head}s = "`), Buffer.from(hex, 'hex'), Buffer.from('"\n')]);
  const file = await readSourceFile(bytes);
  expect(file.text).toBe(`${head}s = "${text}"\n`);
  expect(await encodeText(file.exact, file.encoding)).toEqual(bytes);
  expect(await encodeText('🙂', file.encoding)).toBeUndefined();
});

test('an outline keeps how code is called, and hides what it computes', () => {
  const source = `class A:
    def f(self,
          x):
        """Doubles.
def not_code():
        """
        y = [x,
x]
        return y
def main():
    print(A().f(1))
`;
  const [head, tail] = [source.split('        y =')[0], 'def main():\n    print(A().f(1))\n'];
  expect(outlineOf(source)).toBe(`${head}        ...\n\n${tail}`);
});

const store = { put: async () => ({}), putFile: async () => ({}) };

async function layoutOf(files, file: string, request = (_) => ({}), here = '.') {
  const { path } = project(files);
  const given = { file: path(file), tests: [], args: [], files: [], ...request(path) };
  const { layout } = await gather(store, given, path(here));
  return { ...layout, files: Object.keys(layout.files) };
}

test('modules, packages and the data that the code names come along, and nothing else', async () => {
  const files = {
    'a.py':
      'import os, lib.io as io\nopen("in.csv"); open(f"day-{n}.txt"); os.listdir("raw"); load(".env")\nrow["docs"]\n',
    'b.py': '',
    'lib/__init__.py': 'from . import (\n  x,  # one\n  y,\n)\n',
    ...Object.fromEntries(['lib/io.py', 'lib/x.py', 'lib/y.py', 'lib/unused.py'].map((name) => [name, ''])),
    ...Object.fromEntries(
      ['in.csv', 'day-1.txt', 'raw/1', 'raw/.key', '.env', 'docs/a', 'keys.json'].map((name) => [name, '']),
    ),
  };
  const layout = await layoutOf(files, 'a.py');
  expect(layout.modules.sort()).toEqual(['lib/__init__.py', 'lib/io.py', 'lib/x.py', 'lib/y.py']);
  expect(layout.files).toEqual(['a.py', 'b.py', 'day-1.txt', 'in.csv', ...layout.modules, 'raw/1']);
  expect(layout.leftBehind.files).toEqual(['docs', 'keys.json']);
});

test.each([
  ['open("data/x.csv")', { cwd: '.', script: 'bin/a.py', files: ['bin/a.py', 'data/x.csv'] }],
  ['open("../data/x.csv")', { cwd: 'bin', script: 'bin/a.py', files: ['bin/a.py', 'data/x.csv'] }],
  ['open("own.csv")', { cwd: '.', script: 'a.py', files: ['a.py', 'own.csv'], label: 'bin/a.py' }],
  ['Path(__file__).parent.parent / "data"', { files: ['bin/a.py', 'data/x.csv'] }],
  ['from lib import util', { asModule: true, home: '.', modules: ['lib/util.py'] }],
])('the working folder suits %s', async (source, layout) => {
  const files = { 'bin/a.py': source, 'bin/own.csv': '', 'data/x.csv': '', 'lib/util.py': '' };
  expect(await layoutOf(files, 'bin/a.py')).toMatchObject(layout);
});

test('paths in arguments lead to the same places in the sandbox', async () => {
  const files = { 'p/a.py': 'pass', 'q/in.csv': '', 'out/old': '' };
  const args = (path) => ({ args: [path('q/in.csv'), `--out=${path('out/new')}`, path('log.txt'), '1/2', '-v'] });
  expect(await layoutOf(files, 'p/a.py', args)).toMatchObject({
    cwd: 'p',
    args: ['../q/in.csv', '--out=../out/new', '../log.txt', '1/2', '-v'],
    files: ['out/.keep', 'p/a.py', 'q/in.csv'],
  });
});

test('tests bring their conftest.py and their data', async () => {
  const files = {
    'src/a.py': 'pass',
    'conftest.py': '',
    'tests/test_a.py': 'open("case.json")',
    'tests/case.json': '',
  };
  expect(await layoutOf(files, 'src/a.py', (path) => ({ tests: [path('tests'), 'import a\n'] }))).toMatchObject({
    tests: ['tests/test_a.py', 'src/test_given.py'],
    files: ['conftest.py', 'src/a.py', 'src/test_given.py', 'tests/case.json', 'tests/test_a.py'],
  });
});

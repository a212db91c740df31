import { describe, expect, it } from 'vitest';
import { compareOutputs } from '../../../lib/compare/compare-outputs.js';
import { previewValue } from '../../../lib/compare/preview-value.js';
import { FolderStore } from '../../../lib/store/folder-store.js';
import { scratch } from '../../support/scratch.js';

const store = new FolderStore(scratch().folder());
const compare = (type, expected, actual, options?) =>
  compareOutputs(store, { x: { type } }, { x: expected }, { x: actual, other: 1 }, options);
const file = async (name, content) => ({ name, blob: await store.put(content) });
const files = async ([a, expected], [b, actual], options?) =>
  compare('file', await file(a, expected), await file(b, actual), options);
const csv = (expected, actual, options?) => files(['a.csv', expected], ['b.csv', actual], options);

describe('single values', () => {
  it.each([
    ['float', 0.3, 0.1 + 0.2],
    ['float', 0, 1e-12],
    ['float', 'NaN', 'NaN'],
    ['timedelta', 90, 90.00000001],
    ['datetime', '2024-03-01T12:00:00.000Z', '2024-03-01T13:00:00+01:00'],
    ['datetime', '2024-03-01', '2024-03-01T00:00:00'],
    ['json', { a: [1, 0.3], b: null }, { b: null, a: [1, 0.1 + 0.2] }],
  ])('agree: %s %j and %j', async (type, expected, actual) => {
    expect(await compare(type, expected, actual)).toEqual([]);
  });

  it.each([
    ['float', 1, 1.00001],
    ['float', 1e-10, 2e-10],
    ['float', 'NaN', 0],
    ['float', 'Infinity', '-Infinity'],
    ['float', 'Infinity', 1e308],
    ['int', 10_000_000, 10_000_001],
    ['bigint', '9007199254740992', '9007199254740993'],
    ['bool', false, true],
    ['datetime', '2024-03-01T12:00:00.000001Z', '2024-03-01T12:00:00.000002Z'],
  ])('differ: %s %j and %j', async (type, expected, actual) => {
    expect(await compare(type, expected, actual)).toEqual([`x: expected ${expected}, got ${actual}`]);
  });

  it('take a tolerance', async () => {
    expect(await compare('float', 100, 100.9, { tolerance: 0.01 })).toEqual([]);
    expect(await compare('float', 0.3, 0.1 + 0.2, { tolerance: 0 })).toHaveLength(1);
  });

  it('show where long texts part', async () => {
    const [message] = await compare('str', `${'a'.repeat(5000)}left`, `${'a'.repeat(5000)}right`);
    expect(message).toMatch(/^x: expected "…a{20}left", got "…a{20}right"$/);
  });

  it('name a missing output, and the path of each difference in JSON', async () => {
    expect(await compareOutputs(store, {}, { toString: 1 }, {})).toEqual(['toString: the output is missing']);
    expect(await compare('json', { a: [{ id: 10_000_000 }], b: '1' }, { a: [{ id: 10_000_001 }], b: 1, c: 2 })).toEqual(
      ['x.a[0].id: expected 10000000, got 10000001', 'x.b: expected "1", got 1', 'x.c: expected nothing, got 2'],
    );
  });

  it('give a bounded list', async () => {
    const messages = await compare('json', Array(5000).fill(1), Array(5000).fill(2));
    expect(messages).toHaveLength(11);
    expect(messages.at(-1)).toBe('x: there are more differences');
  });
});

describe('tables', () => {
  it('agree whatever the column order, quoting and spelling of numbers', async () => {
    expect(await csv('a,b,c\n"x,y",0.3,5\n', '\ufeffc,b,a\r\n5.0,0.30000000000000004,"x,y"\r\n')).toEqual([]);
  });

  it('keep codes and long integers exact', async () => {
    expect(await csv('zip,id,n\n00501,9007199254740993,\n', 'zip,id,n\n501,9007199254740992,0\n')).toEqual([
      'x: row 1, column "zip": expected "00501", got "501"',
      'x: row 1, column "id": expected "9007199254740993", got "9007199254740992"',
      'x: row 1, column "n": expected "", got "0"',
    ]);
  });

  it('name missing columns and rows', async () => {
    expect(await csv('a,b\n1,2\n3,4\n', 'a,c\n1,2\n')).toEqual([
      'x: missing columns ["b"]',
      'x: unexpected columns ["c"]',
      'x: expected 2 rows, got 1',
      'x: missing row 2: a="3"',
    ]);
  });

  it('compare row objects with CSV', async () => {
    const rows = '{"n":1.5,"ok":true,"gap":null,"on":"2024-03-01T00:00:00.000Z","tags":["a"]}\n';
    const text = 'n,ok,gap,on,tags\n1.50,True,,2024-03-01,"[""a""]"\n';
    expect(await files(['rows.jsonl', rows], ['x.csv', text])).toEqual([]);
    expect(await files(['rows.jsonl', ''], ['x.csv', 'n\n'])).toEqual([]);
    expect(await files(['rows.jsonl', ''], ['x.csv', text])).toContain('x: expected 0 rows, got 1');
    expect(await files(['rows.jsonl', '{"n":1}'], ['x.json', '[{"n":"1"}]'])).toEqual([
      'x: row 1, column "n": expected 1, got "1"',
    ]);
  });

  it('may be in any row order, but each row counts', async () => {
    const [a, b] = ['k,v\na,0.3\nb,2\na,1\n', 'k,v\nb,2\na,1.0\na,0.30000000000000004\n'];
    expect(await csv(a, b)).not.toEqual([]);
    expect(await csv(a, b, { ignoreRowOrder: true })).toEqual([]);
    expect(await csv('k\na\na\nb\n', 'k\nb\na\nb\n', { ignoreRowOrder: true })).toEqual([
      'x: missing row k="a"',
      'x: unexpected row k="b"',
    ]);
  });

  it('find the few wrong rows among many in another order', async () => {
    const ids = Array.from({ length: 2000 }, (_, i) => i);
    const actual = ids.map((i) => (i < 1700 ? `${i}.0` : `${i}.5`)).reverse();
    const messages = await csv(`n\n${ids.join('\n')}`, `n\n${actual.join('\n')}`, { ignoreRowOrder: true });
    expect(messages).toContain('x: 300 missing rows in all');
  });
});

describe('other files', () => {
  it('are compared as JSON when they are JSON', async () => {
    expect(await files(['a.json', '{"a": NaN, "b": 1.0}'], ['b.json', '{"b":1,"a":NaN}'])).toEqual([]);
    expect(await files(['a.json', '[9007199254740993]'], ['b.json', '[9007199254740992]'])).toHaveLength(1);
  });

  it('are otherwise compared by their bytes', async () => {
    expect(await files(['a.txt', 'a\nb\n'], ['b.txt', 'a\nb'])).toEqual(['x: line 2: expected "b\\n", got "b"']);
    expect(await files(['a.png', Buffer.of(0, 1)], ['b.png', Buffer.of(0, 2, 3)])).toEqual([
      'x: the content differs: expected 2 bytes, got 3',
    ]);
    expect(await csv('a\n1\n', 'a\n"1\n')).toEqual([expect.stringMatching(/^x: line 2: .*compared byte for byte/)]);
  });

  it('are compared entry by entry in a folder', async () => {
    const [one, same, two] = await Promise.all(['n\n1\n', 'n\n1.0\n', 'n\n2\n'].map((text) => store.put(text)));
    const expected = { name: 'x', files: { 'a.csv': one, 'b/c.csv': one, d: one } };
    expect(await compare('dir', expected, { name: 'x', files: { 'a.csv': same, 'b/c.csv': two, e: one } })).toEqual([
      'x/b/c.csv: row 1, column "n": expected "1", got "2"',
      'x/d: the file is missing',
      'x/e: the file is not expected',
    ]);
  });
});

it('previews any output on one short line', async () => {
  const preview = (type, value) => previewValue(store, { type }, value);
  const table = await file('t.csv', 'a,b\r\n1,2\r\n');
  expect(await preview('file', table)).toBe('t.csv (10 bytes): a,b | 1,2');
  expect(await preview('file', await file('p.png', Buffer.of(137, 0)))).toBe('p.png (2 bytes)');
  expect(await preview('dir', { name: 'd', files: { 't.csv': table.blob } })).toBe('a folder of 1 file: t.csv');
  expect(await preview('float', 'NaN')).toBe('NaN');
  expect(await preview('str', 'a\nb')).toBe('"a\\nb"');
  expect(await preview('json', Array(999).fill(1))).toHaveLength(200);
});

import { existsSync, readFileSync, rmSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { beforeAll, expect, test } from 'vitest';
import { shared } from '../../support/product.js';
import { scratch } from '../../support/scratch.js';
import { sales, saveMoody, write } from './support.js';

const files = scratch();
const task = join(files.root, 'task');
beforeAll(() => saveMoody(task));

function open(content: Record<string, string>) {
  const cwd = write(files.folder(), content);
  return {
    cwd,
    batch: (...flags: string[]) => shared.cli(['batch', task, '.', '--out', 'out', ...flags], {}, cwd),
    lines: () => readFileSync(join(cwd, 'out/products.csv'), 'utf8').trim().split('\n'),
  };
}

test('one table holds each ok file once, and follows corrections even in a run that does not ask for it', async () => {
  const { cwd, batch, lines } = open({
    'a.csv': sales(1, '007'),
    'a2.csv': sales(1, '007'),
    'b.csv': sales(-2, '=cmd'),
    'c.csv': sales(3, 'crash'),
  });
  const first = await batch('--combine', 'products');
  expect(first.stdout).toContain('products.csv and products.parquet: 4 rows from 2 files');
  expect(lines()).toEqual([
    'source_file,product,units',
    'a.csv,007,1',
    'a.csv,marker,10',
    "b.csv,'=cmd,-2",
    'b.csv,marker,10',
  ]);
  const duck = await (await DuckDBInstance.create()).connect();
  const exact = await duck.runAndReadAll(`FROM '${cwd}/out/products.parquet' WHERE product != 'marker'`);
  expect(exact.getRows()).toEqual([
    ['a.csv', '007', 1n],
    ['b.csv', '=cmd', -2n],
  ]);

  write(cwd, { 'c.csv': sales(3) });
  rmSync(join(cwd, 'b.csv'));
  expect((await batch('--json')).json()).toMatchObject({ success: true, total: 3, combined: [{ rows: 4, files: 2 }] });
  expect(lines().slice(3)).toEqual(['c.csv,lamp,3', 'c.csv,marker,10']);

  const written = () => statSync(join(cwd, 'out/products.parquet')).mtimeMs;
  const before = written();
  expect((await batch('--combine', 'products', '--json')).json().combined).toMatchObject([{ rows: 4 }]);
  expect(written()).toBe(before);

  for (const name of ['products.csv', 'products.parquet']) rmSync(join(cwd, 'out', name));
  expect((await batch('--json')).json().combined).toBeUndefined();
  expect(existsSync(join(cwd, 'out/products.csv'))).toBe(false);
});

test('with a key the file that was modified last wins, and a wrong key costs no table', async () => {
  const { cwd, batch, lines } = open({ 'feb.csv': sales(2), 'jan.csv': sales(1) });
  utimesSync(join(cwd, 'jan.csv'), new Date('2024-01-31'), new Date('2024-01-31'));
  const keyed = await batch('--combine', 'products', '--key', 'product');
  expect(keyed.stdout).toContain('Later files with the same key replaced 2 rows.');
  expect(lines().slice(1)).toEqual(['feb.csv,lamp,2', 'feb.csv,marker,10']);

  const wrong = await batch('--combine', 'products', '--key', 'sku');
  expect(wrong).toMatchObject({ code: 1, stdout: expect.stringMatching(/were not written.*no column "sku"/) });
  expect(readFileSync(join(cwd, 'out/report.html'), 'utf8')).toContain('no column &quot;sku&quot;');
  expect(lines()).toHaveLength(3);
});

test('each delivery of one name has its rows', async () => {
  const { cwd, batch, lines } = open({ 'today.csv': sales(1) });
  await batch('--combine', 'products', '--on-change', 'keep');
  write(cwd, { 'today.csv': sales(2) });
  await batch('--combine', 'products', '--on-change', 'keep');
  expect(lines().filter((line) => !line.includes('marker'))).toEqual([
    'source_file,source_delivery,product,units',
    'today.csv,1,lamp,1',
    'today.csv,2,lamp,2',
  ]);
});

test('what cannot be combined is refused before any file runs', async () => {
  const { coder } = await shared.scripted({});
  const { cwd } = open({ 'a.csv': sales(1), 'out/products.csv': 'precious' });
  for (const [options, message] of [
    [{ combine: 'rows' }, /no output "rows". Name one of: products/],
    [{ combine: 'total_units' }, /of type int, not a table/],
    [{ key: 'product' }, /--key goes with --combine/],
    [{ combine: 'products' }, /holds products.csv, which no batch wrote/],
  ])
    await expect(coder.batch({ task, files: cwd, out: join(cwd, 'out'), ...options })).rejects.toThrow(message);
  expect(existsSync(join(cwd, 'out/results.jsonl'))).toBe(false);
});

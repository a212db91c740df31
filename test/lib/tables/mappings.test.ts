import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { withMappings } from '../../../dist/client/mappings.js';
import { Watch } from '../../../dist/lib/baseline/index.js';
import { csvLine, readInput } from '../../../dist/lib/tables/index.js';
import { changed, orders, type Rows, taskOf } from '../baseline/support.js';
import { columnOf, intake, sheet } from './support.js';

const { files, read } = intake();
const SAMPLE = 'item,status,price,paid,day\npen,shipped,1.50,true,2026-01-31\n';
const CONTRACT = {
  columns: Object.entries({ item: 'str', status: 'str', price: 'float', paid: 'bool', day: 'date' }).map(
    ([name, type]) => ({ name, type, nullable: false }),
  ),
  layout: { format: 'csv', width: 5 },
};
const under = (...mappings) => ({ contract: { ...CONTRACT, mappings } });
const PREIS = { from: 'Preis', to: 'price' };
const CANCELED = { from: 'Canceled', to: 'cancelled', column: 'status' };

describe('reading', () => {
  test('a mapped name matches as any name does, and the old name still serves', async () => {
    const mapped = await read(SAMPLE.replace('price', ' PREIS'), under(PREIS));
    expect([mapped.text, mapped.renamed]).toEqual([SAMPLE, [PREIS]]);
    expect(await read(SAMPLE, under(PREIS, CANCELED))).toMatchObject({ rewritten: false, notes: [] });
  });

  test('mapped names find the header below a title, and bring the column its kind', async () => {
    const names = { Artikel: 'item', Lage: 'status', Preis: 'price', Bezahlt: 'paid', Tag: 'day' };
    const all = under(...Object.entries(names).map(([from, to]) => ({ from, to })));
    const german = `Bericht;;;;\n${Object.keys(names).join(';')}\npen;shipped;1,50 €;true;20260131\n`;
    expect((await read(german, all)).text).toBe(SAMPLE);
  });

  test('each of stacked sheets is mapped', async () => {
    const columns = ['sheet', 'item', 'price'].map((name) => ({ name, type: 'str', nullable: false }));
    const contract = { columns, read: { sheets: ['*'] }, mappings: [PREIS] };
    const book = sheet([
      ['item', 'Preis'],
      ['pen', 2],
    ]);
    const { text, renamed } = await read(book, { name: 'a.xlsx', contract });
    expect([text, renamed]).toEqual(['sheet,item,price\nData,pen,2\n', [PREIS]]);
  });

  test.each(['price', 'Prix'])('a file with both Preis and %s is refused', async (other) => {
    const both = `item,status,Preis,paid,day,${other}\npen,shipped,1.50,true,2026-01-31,2\n`;
    const { drift, cure } = await read(both, under(PREIS, { from: 'Prix', to: 'price' }));
    expect(drift).toContain(`It has both "Preis" and "${other}", and a mapping makes each the column "price".`);
    expect(cure).toMatch(/run: autocoder map DIR --remove Preis$/);
  });

  test('values are mapped in their own column, before types and constraints are checked', async () => {
    const { contract } = under(
      CANCELED,
      { from: 'ja', to: 'true', column: 'paid' },
      { from: 'gratis', to: '0', column: 'price' },
      { from: 'offen', to: '', column: 'day' },
    );
    const checks = [{ constraint: 'known', kind: 'oneOf', values: ['shipped', 'cancelled'] }];
    contract.columns = contract.columns.map((column) => (column.name === 'status' ? { ...column, checks } : column));
    const input = await read(`${SAMPLE}Canceled, Canceled ,gratis,ja,offen\n`, { contract });
    expect([input.drift, input.violations, input.text]).toEqual([
      undefined,
      [],
      `${SAMPLE}Canceled,cancelled,0,true,\n`,
    ]);
  });

  test('a word of the wrong type is refused with the command that would map it', async () => {
    const { cure } = await read(SAMPLE.replace('true', 'ja'), under());
    expect(cure).toMatch(/autocoder refine DIR .*\n.* run: autocoder map DIR ja=VALUE --column paid$/);
  });

  test('a large file is mapped alike in both ways', async () => {
    const line = (at: number) => `pen${at},${at % 25_000 === 7 ? 'Canceled' : 'shipped'},1.50,true,2026-01-31\n`;
    const body = Array.from({ length: 60_000 }, (_, at) => line(at)).join('');
    const path = files.file('large.csv', `item,status,Preis,paid,day\n${body}`);
    for (const way of ['fast', 'careful']) {
      const input = await readInput(
        { path, name: 'large.csv' },
        { scratch: files.root, way, ...under(PREIS, CANCELED) },
      );
      const expected = `item,status,price,paid,day\n${body.replaceAll('Canceled', 'cancelled')}`;
      expect(readFileSync(input.path, 'utf8') === expected, way).toBe(true);
    }
  });
});

const renamed = (rows: Rows, names: Record<string, string | null>, reversed = false): string => {
  const kept = Object.keys(rows[0]).filter((name) => names[name] !== null);
  if (reversed) kept.reverse();
  const header = kept.map((name) => names[name] ?? name);
  return [header, ...rows.map((row) => kept.map((name) => String(row[name])))].map(csvLine).join('');
};

async function watched(options = {}, rows = 300) {
  const { task } = await taskOf(files, orders(1, rows), { compared: { status: ['cancelled'] }, ...options });
  const judge = (text: string, mapped = task) =>
    readInput(
      { path: files.file('later.csv', text), name: 'later.csv' },
      { scratch: files.root, contract: mapped.contracts.data, watcher: new Watch(mapped).table('data') },
    );
  return { task, judge };
}

describe('proposals', () => {
  const GERMAN = { status: 'Lage', region: 'Gebiet', price: 'Preis', quantity: 'Menge', weight: 'Gewicht', day: 'Tag' };

  test.each([false, true])('come from types and values, in whatever order (privacy: %s)', async (privacy) => {
    const { judge } = await watched({ privacy });
    const { drift, cure } = await judge(renamed(orders(2), GERMAN, true));
    expect(drift).toContain('It lacks the column "price"');
    expect(cure).toMatch(
      /run: autocoder map DIR Tag=day Lage=status Gebiet=region Gewicht=weight Preis=price Menge=quantity$/,
    );
  });

  test('can be pasted into a shell', async () => {
    const { judge } = await watched({}, 5);
    const { cure } = await judge(renamed(orders(2, 5), { price: "-Ann's\nprice ($)", quantity: 'qty' }));
    expect(cure).toMatch(/ run: autocoder map DIR -- '-Ann'\\''s price \(\$\)=price' qty=quantity$/);
  });

  test('name no column whose type or values speak against it', async () => {
    const { judge } = await watched();
    const rows = orders(2).map((row, at) => ({ ...row, zip: 50_000 + at, clerk: 'Ann' }));
    const { cure } = await judge(renamed(rows, { price: null }));
    expect(cure).toMatch(
      /autocoder refine DIR .*\nIf "price" has another name here, run: autocoder map DIR NAME=price$/,
    );
  });

  test('leave the choice between two equals to the user', async () => {
    const { judge } = await watched();
    const rows = orders(2).map((row) => ({ ...row, netto: row.price, brutto: row.price }));
    expect((await judge(renamed(rows, { price: null }))).cure).toContain('such as "netto" or "brutto", run:');
  });
});

describe('changing the mappings', () => {
  test('the baseline sees mapped values, also when it knows both', async () => {
    const { task, judge } = await watched();
    const respelt = renamed(
      changed(orders(2), 'status', (cell) => cell.replace('cancelled', 'Canceled')),
      {},
    );
    expect((await judge(respelt)).anomalies[0].message).toMatch(/map DIR Canceled=cancelled --column status$/);
    const pairs = Object.entries({ Canceled: 'cancelled', refunded: 'cancelled' });
    const input = await judge(respelt, withMappings(task, pairs, 'Status'));
    expect(input.anomalies).toBeUndefined();
    expect(new Set(columnOf(readFileSync(input.path, 'utf8'), 'status'))).toEqual(new Set(['shipped', 'cancelled']));
  });

  test('a later mapping replaces an earlier one, and to undo the last leaves the task as it was', async () => {
    const { task } = await watched();
    const twice = withMappings(task, [
      ['Preis', 'weight'],
      ['preis', 'PRICE'],
    ]);
    expect(twice.contracts.data.mappings).toEqual([{ from: 'preis', to: 'price' }]);
    expect(withMappings(twice, [['Preis', null]])).toEqual(task);
  });

  test.each([
    ['Preis', 'prize', undefined, 'The task has no column "prize". Its columns are "order_id", '],
    ['price', 'Preis', undefined, "The file's name comes first: Preis=price"],
    ['weight', 'price', undefined, '"weight" is a column of the task itself'],
    ['Price', 'price', undefined, 'needs no mapping'],
    ['a', 'b', 'state', 'The task has no column "state"'],
    [
      'Canceled',
      'canceld',
      'status',
      'no value "canceld" in column "status", where ordinary files had only "cancelled"',
    ],
    ['free', 'none', 'price', 'only to a whole number'],
    ['shipped', 'refunded', 'status', '"sent" is mapped to "shipped", and a value is mapped only once'],
    ['sent', null, undefined, 'It has one for the values of "status"'],
  ])('%s=%s in %s is refused', async (from, to, column, message) => {
    const task = withMappings((await watched()).task, [['sent', 'shipped']], 'status');
    expect(() => withMappings(task, [[from, to]], column)).toThrow(message);
  });
});

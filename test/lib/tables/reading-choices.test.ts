import { readFileSync } from 'node:fs';
import { utils, write } from '@e965/xlsx';
import { describe, expect, test } from 'vitest';
import { intake } from './support.js';

const { read, refusal, sample } = intake();

function workbook(sheets) {
  const book = utils.book_new();
  for (const [name, rows] of Object.entries(sheets))
    utils.book_append_sheet(book, utils.aoa_to_sheet(rows.map((row) => row.split(' '))), name);
  return write(book, { type: 'buffer' });
}

describe('as written', () => {
  const MESSY = 'name;day;visits;cost\nAnn ;01/31/2024;N/A;1.299,50\nBob;2024-02-15;3;7,00\n';

  test('the planner is told what changed, and with privacy no cell and no count', async () => {
    const lines = [
      '"name": spaces were trimmed in 1 cell: "Ann " to "Ann"',
      '"day": dates were rewritten in 1 cell: "01/31/2024" to "2024-01-31"',
      '"visits": placeholders became blank in 1 cell: "N/A" to ""',
      '"cost": numbers were rewritten in 2 cells: "1.299,50" to "1299.50"',
    ];
    expect((await sample(MESSY)).reading).toContain(lines.join('\n'));
    const hidden = (await sample(MESSY, { privacy: true })).reading;
    expect(hidden).toContain(lines.map((line) => line.split(' in ')[0]).join('\n'));
    expect(hidden).not.toMatch(/\d/);
    expect((await sample('a;b\n1;x\n')).reading).toBeUndefined();
  });

  test('cells stay as they are, in later files too, and a missing column is still refused', async () => {
    const { contract, path, context } = await sample(MESSY, { read: { asWritten: true } });
    expect(readFileSync(path, 'utf8')).toContain('\n"Ann ",01/31/2024,N/A,"1.299,50"\n');
    expect(context).toContain('exactly as it was written');
    const later = await read('name,day,visits,cost\n Cy,03/04/2024,-,007\n', { contract });
    expect(later.text).toBe('name,day,visits,cost\n" Cy",03/04/2024,-,007\n');
    expect((await read('name,day,visits\nCy,x,1\n', { contract })).drift).toContain('lacks the column "cost"');
  });
});

describe('several sheets', () => {
  const BOOK = { Orders: ['id units', 'a1 2', 'b2 3'], Prices: ['ID price', 'a1 9.5', 'b2 4.5'], Log: ['by', 'Ann'] };
  const options = { name: 'a.xlsx', read: { sheets: ['Orders', 'Prices'] } };

  test('the planner is told of the others, unless the user chose one', async () => {
    const told = async (more) => (await sample(workbook(BOOK), { name: 'a.xlsx', ...more })).reading;
    expect(await told({})).toContain('Sheet "Prices"\n"ID": str, "price": float\na1,9.5');
    expect(await told({ privacy: true })).toContain('Sheet "Prices"\n"ID": str, "price": float\nSheet "Log"\n```');
    expect(await told({ read: { sheet: 'Orders' } })).toBeUndefined();
  });

  test('they become one table, and each must keep its columns', async () => {
    const { contract, path, notes } = await sample(workbook(BOOK), options);
    const stacked = 'sheet,id,units,price\nOrders,a1,2,\nOrders,b2,3,\nPrices,a1,,9.5\nPrices,b2,,4.5\n';
    expect(readFileSync(path, 'utf8')).toBe(stacked);
    expect(notes).toContain('These sheets were not read: "Log".');
    const later = { name: 'b.xlsx', contract };
    expect((await read(workbook({ Prices: BOOK.Prices, Orders: BOOK.Orders }), later)).text).toBe(stacked);
    expect((await read(stacked, { contract })).drift).toBeUndefined();
    expect(await refusal(workbook({ Orders: BOOK.Orders }), later)).toContain('"Prices" is empty or does not exist');
    expect(await refusal(workbook({ ...BOOK, Prices: ['code price', 'a1 1'] }), later)).toContain(
      'sheet "Prices" does not fit the task. It lacks the column "id"',
    );
  });

  test('* takes the sheets that a later workbook adds', async () => {
    const month = ['id units', 'a1 2'];
    const { contract } = await sample(workbook({ Jan: month, Feb: month }), { ...options, read: { sheets: ['*'] } });
    const later = await read(workbook({ Mar: month }), { name: 'b.xlsx', contract });
    expect(later.text).toBe('sheet,id,units\nMar,a1,2\n');
  });

  test("a private stand-in has the workbook's sheets", async () => {
    const { standIn } = await sample(workbook(BOOK), { ...options, privacy: true });
    expect(readFileSync(standIn, 'utf8')).toMatch(/\nOrders,X0001,\d+,\n.*\nPrices,X0001,,[\d.]+\n/s);
  });
});

describe('nested JSON and logs', () => {
  test('nested JSON is shown by its structure, to the last item', async () => {
    const order = (id) => ({ id, lines: [{ sku: 'a', tags: [] }], ...(id === 499 && { refund: { amount: 1.5 } }) });
    const users = Object.fromEntries(Array.from({ length: 50 }, (_, at) => [`u${at}`, { age: at }]));
    const document = { page: { orders: Array.from({ length: 500 }, (_, id) => order(id)) }, users, next: null };
    const { context } = await sample(JSON.stringify(document), { name: 'a.json' });
    for (const line of [
      '$.page.orders: list of 500',
      '$.page.orders[].lines[].sku: str; values: "a"',
      '$.page.orders[].refund: object; in 1 of 500',
      '$.page.orders[].refund.amount: float',
      '$.users.<50 keys, such as "u0">.age: int; such as 0, 1',
    ])
      expect(context).toContain(line);
  });

  test('so is JSON in the cells of a table, and with privacy its stand-in has that structure', async () => {
    const records = JSON.stringify(['Oslo', 'Rome'].map((city, id) => ({ id, to: { city, lines: [{ units: 70 }] } })));
    expect((await sample(records, { name: 'a.json' })).context).toContain('"to".lines[].units: int; values: 70');
    const hidden = await sample(records, { name: 'a.json', privacy: true });
    expect(hidden.context).toContain('"to".city: str');
    expect(hidden.context + readFileSync(hidden.standIn, 'utf8')).not.toMatch(/Oslo|Rome|70/);
  });

  test("a log's excerpts hold the lines that differ from the rest", async () => {
    const lines = Array.from({ length: 5000 }, (_, at) => `10.0.0.${at % 250} INFO "GET /items/${at}" 200 0.${at}`);
    const odd = ['10.0.0.1 INFO "GET /a" 499 -', '  at handler (app.js:12)', '10.0.0.2 FATAL "GET /b" 500 0.1'];
    for (const [at, line] of odd.entries()) lines[700 + 450 * at] = line;
    const { context } = await sample(lines.join('\n'), { name: 'a.log', maxSampleRows: 20 });
    expect(context).toContain(`Lines that differ from the rest:\n\`\`\`\n${odd.join('\n')}\n\`\`\``);
  });
});

import { describe, expect, test } from 'vitest';
import { columnOf, intake, releasedContract, sheet } from './support.js';

const { read, refusal, follow } = intake();
const SKIP = { read: { footer: 'skip' } };
/** A table on one line. Rows that are no data begin with `!`. */
const table = (rows: string) => `${rows.replace(/(^| \/ )!/g, '$1').replaceAll(' / ', '\n')}\n`;
const dataOf = (rows: string) =>
  table(
    rows
      .split(' / ')
      .filter((row) => !row.startsWith('!'))
      .join(' / '),
  );

test.each([
  ['a word, and no blanks', 'item,units / a,1 / b,2 / !Summe,3'],
  ['blanks, in an unknown language', 'mkoa,kitu,bei / N,a,10 / N,b,20 / S,a,5 / !Jumla,,35'],
  [
    'subtotals in an unknown language',
    'mkoa,kitu,bei / N,a,10 / N,b,20 / !Jumla N,,30 / S,a,5 / S,b,7 / !Jumla S,,12 / !Jumla kuu,,42',
  ],
  ['subtotals with no label', 'region,item,amount / N,a,10.5 / N,b,20 / !,,30.5 / S,a,5 / S,b,7 / !,,12'],
  [
    'subtotals under their group',
    'region,item,amount / N,a,10 / N,b,20 / !N,,30 / W,a,9 / !W,,9 / S,a,5 / S,b,7 / !S,,12',
  ],
  ['neither a word nor a blank', 'kitu,bei / a,10.25 / b,20 / c,5 / !Jumla,35.25'],
  [
    'subtotals with neither',
    'mkoa,kitu,bei / N,a,10 / N,b,20 / !N,Jumla,30 / S,a,5 / S,b,7 / !S,Jumla,12 / !Yote,Jumla,42',
  ],
  [
    'a word in another column',
    'region,item,amount / W,a,9 / !W,Total,9 / N,a,10 / N,b,20 / !N,Total,30 / !All,Total,39',
  ],
  ['a total first', 'campaign,clicks,cost / !All campaigns,180,125.35 / a,120,80.25 / b,45,33.1 / c,15,12'],
  [
    'subtotals above their rows',
    'region,item,amount / !North,,30 / North,a,10 / North,b,20 / !South,,12 / South,a,5 / South,b,7',
  ],
  ['a pivot table', 'Row Labels,Sum of Amount / !North,31 / a,11 / b,20 / !South,12 / c,5 / d,7 / !Grand Total,43'],
  [
    'two levels',
    'land,ort,ware,n / D,B,a,11 / D,B,b,2 / !D,B 小计,,13 / D,K,a,4 / D,K,b,15 / !D,K 小计,,19 / !D 合计,,,32 / F,P,a,7 / F,P,b,9 / !F,P 小计,,16 / !F 合计,,,16 / !总计,,,48',
  ],
  [
    'one in the middle',
    'day,text,amount / 2026-03-01,a,10.5 / 2026-03-02,b,-3 / !,Übertrag,7.5 / 2026-03-03,c,4 / 2026-03-04,d,8',
  ],
  [
    'a label among dates',
    'day,amount / 2026-03-01,10.5 / 2026-03-02,3 / !März 2026,13.5 / 2026-04-01,4 / 2026-04-02,8 / !April 2026,12',
  ],
  [
    'daily totals',
    'day,text,amount / 2026-03-01,a,10 / 2026-03-01,b,3 / !2026-03-01,Итого,13 / 2026-03-02,a,4 / 2026-03-02,b,8 / !2026-03-02,Итого,12',
  ],
  ['debits and credits', 'text,ref,debit,credit / a,x,10, / b,y,,7 / c,z,5, / d,w,,2 / !Yekun,,15,9'],
  ['rounded parts', 'item,kind,amount / a,x,33.33 / b,y,33.33 / c,z,33.33 / !Tout,,100.00'],
  ['averages beside sums', 'item,kind,units,price,rate / a,x,12,2.5,5% / b,y,30,3.5,7% / !Total: all,-,42,3.2,6.4%'],
  ['an average below the total', 'item,kind,amount / a,x,10 / b,y,20 / !Total,,30 / !Average,,15'],
  ['a total of rows that a filter hid', 'item,kind,amount / a,x,10 / b,y,20 / !Total,,999'],
  ['decimal commas and money', 'Ware;Art;Betrag / a;x;1.200,50 € / b;y;-20,25 € / !Zusammen;;1.180,25 €'],
  ['a total of nothing', 'day,text,amount / 2026-03-01,a,-40 / 2026-03-02,b,40 / !,Total,0'],
  ['a total with too few cells', 'item,kind,amount / a,x,10 / b,y,20 / !Total,30'],
  ['hours and minutes', 'name,hours / a,7:30 / b,8:00 / !Total,15:30'],
  ['a second, wider total', 'campaign,clicks / a,12 / b,30 / !Total: filtered,42 / !Total: account,142'],
  [
    'an invoice',
    'item,qty,price,amount / a,2,1.5,3 / b,1,20,20 / c,3,4,12 / !,,Subtotal,35 / !,,VAT 20%,7 / !,,Total,42',
  ],
  ['a short last row', 'item,kind,amount / a,x,10 / b,y,20 / !Total,,30 / !Printed by Ann'],
  [
    'balances below a gap',
    'day,text,amount / 2026-03-01,a,10 / 2026-03-02,b,-3 / !,, / !Opening balance,,100 / !Closing balance,,107',
  ],
])('totals are refused, or left out on request: %s', async (_, rows) => {
  expect(await refusal(table(rows))).toMatch(/total.*footer=skip/);
  const [skipped, clean] = await Promise.all([read(table(rows), SKIP), read(dataOf(rows))]);
  expect(skipped.text).toBe(clean.text);
  expect(skipped.said).toMatch(/Left out as (totals|a footer)/);
  await expect(follow(dataOf(rows), table(rows))).rejects.toThrow('total');
});

test.each([
  ['a payee called Total', 'payee,amount / Shell,40 / Esso,15 / Aldi,9 / Total,70.1'],
  [
    'such a payee with a date and a blank',
    'day,payee,memo,amount / 2026-03-01,Shell,x,40 / 2026-03-02,Aldi,y,12 / 2026-03-03,Total,,55',
  ],
  ['such a payee with a blank, among larger amounts', 'payee,memo,amount / Shell,x,80 / Total,,55 / Aldi,y,12'],
  ['names with the word', 'title,score / Doom,3 / Myst,5 / Total War,8 / Sum of All Fears,6'],
  ['a sum by chance', 'item,units / a,10 / b,20 / c,30'],
  ['a sum by chance, with a date', 'day,text,amount / 2026-03-01,a,12.5 / 2026-03-02,b,20 / 2026-03-03,c,32.5'],
  ['a cycle', 'item,n / a,1 / b,2 / c,3 / d,1 / e,2 / f,3 / g,1 / h,2 / i,3'],
  ['a blank by chance', 'item,memo,n / a,x,1 / b,y,2 / c,,3 / d,z,7'],
  [
    'a full record with one gap',
    'name,mail,web,town,job,memo,rate / a,b,c,d,e,x,50 / f,g,h,i,j,y,100 / k,l,m,n,o,,150 / p,q,r,s,t,z,25',
  ],
  ['text that shares words with the first row', 'uk,hello,yes / fr,salut,oui / us,hello,yes / de,hallo,ja'],
  ['a running balance', 'text,amount,balance / a,10,10 / b,20,30 / c,5,35'],
  ['equal amounts', 'item,memo,amount / a,x,9.99 / b,,9.99 / c,y,9.99 / d,,9.99'],
])('data stays data: %s', async (_, rows) => {
  expect(await read(table(rows))).toMatchObject({ text: table(rows), flagged: '' });
});

test('a row that may be a total is kept, and flagged', async () => {
  const { text, anomalies } = await read(table('item,units / a,12 / b,8 / c,30 / d,50'));
  expect(columnOf(text, 'units')).toEqual(['12', '8', '30', '50']);
  expect(anomalies).toEqual([{ kind: 'total', message: expect.stringContaining('"d 50" on line 5 may be a total') }]);
});

test.each([
  'amount / 10.5 / 20 / 5 / 35.5',
  'day,payee,amount / 2026-03-01,Shell,40 / 2026-03-02,Aldi,15 / 2026-03-03,Total,55 / 2026-03-04,Lidl,9',
])('so is one with no label, or with a date of its own: %s', async (rows) => {
  expect(await read(table(rows))).toMatchObject({ text: table(rows), anomalies: [{ kind: 'total' }] });
});

test('totals are found in a workbook and in JSON', async () => {
  const rows = [
    ['item', 'kind', 'n'],
    ['a', 'x', 0.1],
    ['b', 'y', 0.2],
    ['Celkem', null, 0.1 + 0.2],
  ];
  expect(await refusal(sheet(rows), { name: 'a.xlsx' })).toContain('row 4');
  const json = '[{"item":"a","kind":"x","n":11},{"item":"b","kind":"y","n":2},{"item":"Total","n":13}]';
  expect((await read(json, { name: 'a.json', ...SKIP })).text).toBe('item,kind,n\na,x,11\nb,y,2\n');
});

test.each([
  ['at the end', 30_000, (sum) => `Jumla,Jumla,${sum}`],
  ['in the middle', 20_000, (sum) => `Jumla,,${sum}`],
  ['at the start', 0, (_, all) => `Yote,Yote,${all}`],
])('a large table is searched when it shows a sign: a total %s', async (_, at, total) => {
  const amounts = Array.from({ length: 30_000 }, (_, row) => ((row * 7919) % 997) + 1);
  const sum = (values) => values.reduce((a, b) => a + b, 0);
  const rows = amounts.map((amount, row) => `item ${row},kind ${row % 7},${amount}`);
  const content = ['item,kind,amount', ...rows.toSpliced(at, 0, total(sum(amounts.slice(0, at)), sum(amounts)))];
  expect(await refusal(content.join('\n'))).toContain(`line ${at + 2}: `);
});

test('a task of release 0.1.0 keeps the subtotals that it may have been written for, with an anomaly', async () => {
  const contract = releasedContract({ region: 'str', item: 'str', amount: 'int' });
  const content = table('region,item,amount / N,a,10 / N,b,20 / N Total,,30 / S,a,5 / S,b,7 / S Total,,12');
  expect(await read(content, { contract })).toMatchObject({ text: content, anomalies: [{ kind: 'total' }] });
  expect(await refusal(`${content}Total,,42\n`, { contract })).toContain('footer=skip');
});

describe('stacked tables', () => {
  const FIRST = 'who,what,value / Ana,Book,12 / Ben,Pen,8 / Cy,Scarf,31';

  test.each([
    ['under a title', `${FIRST} / !,, / !Trips,, / !who,where,nights / !Ana,Oslo,2`],
    ['with other names', `${FIRST} / ! / !city,land,nights / !Oslo,NO,2`],
    ['a narrower one', `${FIRST} / ! / !city,nights / !Oslo,2 / !Cork,3`],
    ['a narrower one, with no gap', `${FIRST} / !city,nights / !Oslo,2`],
    ['the same names in another order, with no gap', `${FIRST} / !what,who,value / !Hat,Di,3`],
    ['after text alone', 'who,what / Ana,Book / Ben,Pen / ! / !city,nights / !Oslo,2'],
    ['two columns, written as the header is', 'who,value / Ana,12 / Ben,8 / Cy,31 / !ort,nächte / !Oslo,2 / !Cork,3'],
    ['two columns, with a word for values', 'Who,Value / Ana,12 / Ben,8 / Cy,31 / !City,Unit price / !Oslo,2'],
    ['two columns, with other values', 'Who,Value / Ana,12 / Ben,8 / Cy,31 / !City,Arrival / !Oslo,2026-03-01'],
    ['two columns, straight after text alone', 'who,what / Ana,Book / Ben,Pen / !city,beds / !Oslo,2'],
    ['two columns, padded as in a sheet', `${FIRST} / !City,Beds, / !Oslo,2, / !Cork,3,`],
  ])('the second is refused, or left out on request: %s', async (_, rows) => {
    expect(await refusal(table(rows))).toMatch(/second table.*footer=skip.*skipRows=/);
    expect((await read(table(rows), SKIP)).text).toBe(dataOf(rows));
    await expect(follow(dataOf(rows), table(rows))).rejects.toThrow('second table');
  });

  test('a small one above a wider and longer one is flagged, and not passed over as a title', async () => {
    const { anomalies } = await read(
      table(`${FIRST} /  / city,land,from,nights${' / Oslo,NO,2026-03-01,2'.repeat(9)}`),
    );
    expect(anomalies).toMatchObject([{ kind: 'secondTable', message: expect.stringContaining('skipRows=0') }]);
  });

  test('the second can be chosen, and is then found wherever it starts', async () => {
    const second = ' /  / city,nights / Oslo,2';
    const later = await follow(table(FIRST + second), table(`${FIRST} / Di,Hat,3${second}`), {
      sample: { read: { skipRows: 5 } },
    });
    expect([later.text, later.flagged]).toEqual(['city,nights\nOslo,2\n', '']);
  });

  test("a page's title above a repeated header is left out, and another title is flagged too", async () => {
    const pages = (title) => table(`Gifts page 1,, / ${FIRST} / ,, / ${title},, / who,what,value / Di,Hat,3`);
    const text = table(`${FIRST} / Di,Hat,3`);
    expect(await read(pages('Gifts page 2'))).toMatchObject({ text, flagged: '' });
    expect(await read(pages('Loans'))).toMatchObject({ text, anomalies: [{ kind: 'secondTable' }] });
  });

  test.each([
    'who,value / Ana,12 / Ben,8 / Cy,pending / Di,3',
    'Who,Value / Ana,12 / Ben,8 / Cy,Absent / Di,3',
    'item,price / pen,12 / cap,8 / hat,no price / bag,3',
    'who,value / Ana,12 / ben,8 / cy,late / Di,3',
    'setting,value / name,Shop / owner,Ana / colour,red / width,12 / height,8',
    'item,size / Hat,S / Cap,M / Coat,XL / Shoe,42 / Boot,44',
    `${FIRST} / Di,Hat, / Ed,Cap,`,
  ])('a word among values begins no table: %s', async (rows) => {
    expect(await read(table(rows))).toMatchObject({ text: table(rows), flagged: '' });
  });

  test('groups of rows with gaps between them are one table', async () => {
    expect((await read(table(`${FIRST} /  / Di,Hat,n/a / Ed,Cap,4`))).table.rows).toBe(5);
  });
});

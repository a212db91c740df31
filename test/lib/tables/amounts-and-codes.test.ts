import { describe, expect, test } from 'vitest';
import { columnOf, intake, sheet } from './support.js';

const { read, refusal, follow, sample } = intake();
const column = (cells, name = 'value', delimiter = ',') =>
  `who${delimiter}${name}\n${cells.map((cell, at) => `p${at}${delimiter}"${cell.replaceAll('"', '""')}"\n`).join('')}`;
const shown = (v, z) => ({ t: 'n', v, z });
const XLSX = { name: 'a.xlsx' };

describe('money and percentages', () => {
  test.each([
    ['$', ['$1,200.50', '($3.00)', '-$4', '$+5', '$ -', '$.75'], '1200.50 -3.00 -4 5 0 .75'],
    ['$', ['$1,200', '$35'], '1200 35'],
    ['EUR', ['1.200,50 €', '-3,00\u00a0€', '12,- €', 'EUR 4,10'], '1200.50 -3.00 12.00 4.10'],
    ['CHF', ["CHF 1'200.50", 'CHF -3.00', 'CHF 12.–'], '1200.50 -3.00 12.00'],
    ['R$', ['R$ 1.200,50', '-R$ 3,00'], '1200.50 -3.00'],
    ['kr', ['1 200,50 kr', '3,00 kr.'], '1200.50 3.00'],
    ['zł', ['12,50 zł', '−3,00 zł'], '12.50 -3.00'],
    ['ISK', ['ISK 1.200,00', '3,50 ISK'], '1200.00 3.50'],
    ['MAD', ['12.50 MAD'], '12.50'],
    ['円', ['1,200円', '35円'], '1200 35'],
    ['₹', ['₹1,20,000.50', '₹35'], '120000.50 35'],
    ['%', ['11.86%', '100%', '-0.75 %', '250%', '0%', '0', '(3%)'], '0.1186 1 -0.0075 2.5 0 0 -0.03'],
    ['%', ['12,5 %', '%7'], '0.125 0.07'],
    [undefined, ['20.25-', '(3.50)', '7'], '-20.25 -3.50 7'],
  ])('are numbers in a sample, with the unit %s', async (unit, cells, numbers) => {
    const { text, table, flagged } = await read(column(cells));
    expect([columnOf(text, 'value').join(' '), table.columns[1].unit, flagged]).toEqual([numbers, unit, '']);
    expect(await follow(column(cells), column(cells))).toMatchObject({ text, flagged: '' });
  });

  test('the model is told that it gets fractions, with privacy too', async () => {
    for (const privacy of [false, true])
      expect((await sample(column(['5%', '7%']), { privacy })).context).toMatch(/"value": float; percent.* 0\.12/);
  });

  test('thousands are not taken for decimals', async () => {
    expect(await refusal(column(['1.200 €', '35 €']))).toContain('may be 1200 or 1.200');
  });

  test('mixed currencies stay text in a sample and refuse a later file, and are named', async () => {
    const mixed = column(['$5.00', '€7.00']);
    expect(await read(mixed)).toMatchObject({
      types: ['str', 'str'],
      flagged: expect.stringContaining('mixes currencies, $ and €'),
    });
    expect((await follow(column(['$1.00']), mixed)).drift).toContain('mixes currencies, $ and €');
    const book = sheet([['n'], [shown(5, '"$"0.00')], [shown(7, '0.00 [$€-407]')]]);
    expect((await read(book, XLSX)).flagged).toContain('$ and €');
  });

  test.each([
    [column(['5,00 €']), column(['$7.00']), 'it is in $, such as "$7.00" on line 2, and the sample was in €'],
    [column(['5.00 USD']), column(['7.00 CAD']), 'in CAD'],
    [column(['5.5'], 'Betrag (EUR)'), column(['£7.00'], 'Betrag (EUR)'), 'in £'],
    [column(['5%']), column(['0.5', '11.86']), '"11.86" on line 3 has no % sign'],
  ])('a changed unit is an anomaly: %#', async (first, later, message) => {
    expect((await follow(first, later)).anomalies).toMatchObject([
      { kind: 'changedUnit', message: expect.stringContaining(message) },
    ]);
  });

  test('another spelling of a currency, or none, is ordinary', async () => {
    for (const cell of ['EUR 7.00', '7.00'])
      expect((await follow(column(['5,00 €']), column([cell]))).flagged).toBe('');
  });

  test("a workbook's percentages fit those of a text file", async () => {
    const book = sheet([
      ['who', 'value'],
      ['a', shown(1.25, '0%')],
    ]);
    expect((await follow(book, column(['12%']), { sample: XLSX })).text).toBe('who,value\np0,0.12\n');
    expect((await follow(column(['12%']), book, XLSX)).flagged).toBe('');
  });

  test('a figure above the table gives its column no unit', async () => {
    const book = sheet([
      ['Tax rate', shown(0.19, '0%')],
      [],
      ['who', 'value'],
      ['a', shown(5, '"$"0')],
      ['b', shown(7, '"$"0')],
    ]);
    expect(await read(book, XLSX)).toMatchObject({ flagged: '', table: { columns: [{}, { unit: '$' }] } });
  });

  test('text in a workbook or in JSON is not read as the format spells its own numbers', async () => {
    const rows = [
      ['qty', 'weight', 'price'],
      ['1.200', 1.234, '2,50'],
    ];
    expect((await read(sheet(rows), XLSX)).text).toBe('qty,weight,price\n1200,1.234,2.50\n');
    const json = '[{"qty":"1.200","weight":1.234,"price":"2,50"}]';
    expect((await read(json, { name: 'a.json' })).text).toBe('qty,weight,price\n1200,1.234,2.50\n');
  });
});

test.each([
  ['host', ['192.168.100.200', '10.100.200.250']],
  ['Postal code', ['10001', '90210']],
  ['DNI', ['12.345.678', '23.456.789']],
  ['item_ids', ['101,102,103', '204,205']],
  ['q7', ['1', '1,2', '3', '2,5']],
  ['choices', ['1,5', '2,5']],
  ['app version', ['1.10', '1.9']],
  ['well', ['12E3', '1E5', '7']],
  ['sort code', ['20-11-05', '30-09-12']],
  ['firmware', ['10.11.12', '10.12.13']],
  ['grade', ['2', '3-']],
  ['note', ['(1)', '(2)']],
  ['room', ['RM 12', 'RM 14']],
  ['discount', ['5%', '12.50']],
])('%s stays text: %j', async (name, cells) => {
  const { types, text } = await read(column(cells, name));
  expect([types[1], columnOf(text, name)]).toEqual(['str', cells]);
});

test.each([
  ['rating', ['1,5', '2,5', '3'], 'float'],
  ['population', ['1.234.567', '12.345.678'], 'int'],
  ['Total per account', ['1,200.50'], 'float'],
  ['customer_id', ['1.0', '2.0'], 'float'],
  ['mass', ['5.972E+24', '1.5E+11'], 'float'],
  ['order', ['20260302'], 'int'],
  ['Order date', ['20260302'], 'date'],
])('%s is not taken for a code: %j', async (name, cells, type) => {
  expect(await read(column(cells, name))).toMatchObject({ types: ['str', type], flagged: '' });
});

describe('ids', () => {
  test.each([
    ['n', '402918837465', '4.02919E+11'],
    ['n', '402918837465', '4,02919E+11'],
    ['n', '4029188374651234567', '4.02919e+18'],
    ['n', '0402918837465', '4.03E+11'],
    ['n', 'A-17', '4.02919E+11'],
  ])('a later file is refused if they have lost digits: %s %s %s', async (name, good, damaged) => {
    await expect(follow(column([good], name), column([good, damaged], name))).rejects.toThrow(/line 3.*lost digits/);
  });

  test('so is a sample, unless the column is kept as text; under another name it is flagged', async () => {
    const content = column(['4.02919E+11'], 'Tracking No.');
    expect(await refusal(content)).toContain('lost digits');
    expect((await follow(content, content, { sample: { read: { textColumns: ['Tracking No.'] } } })).types[1]).toBe(
      'str',
    );
    expect((await read(column(['4.02919E+11'], 'pedido'))).anomalies).toMatchObject([{ kind: 'lostDigits' }]);
  });

  test('and a workbook that holds one as a number of more than 15 digits', async () => {
    expect(await refusal(sheet([['card_no'], [4_029_188_374_651_230]]), XLSX)).toContain('cell A2');
  });

  test('a whole number that has all its digits is read', async () => {
    expect((await follow(column(['5']), column(['1.5E+03', '4.02918837465E+11']))).text).toContain(
      '1500\np1,402918837465',
    );
  });

  test('what wraps a code is taken off', async () => {
    const { text, types } = await read('="zip",n,phone\n="10001",="1.5",\'00123\n="90210",="",\'+4930123\n');
    expect([text, types]).toEqual(['zip,n,phone\n10001,1.5,00123\n90210,,+4930123\n', ['str', 'float', 'str']]);
  });
});

describe('dates', () => {
  test('the century is said, and is an anomaly where it could be another', async () => {
    const plain = await read(column(['31/01/24', '31/01/99']));
    expect([plain.flagged, plain.said]).toEqual([
      '',
      expect.stringContaining('century is a guess: "31/01/99" on line 3 was put in 1999'),
    ]);
    expect((await read(column(['16-Jul-68', '14-Feb-85']))).anomalies).toMatchObject([{ kind: 'century' }]);
    expect(columnOf((await read(column(['16.07.45'], 'Geburtsdatum'))).text, 'Geburtsdatum')).toEqual(['1945-07-16']);
  });

  test('digits alone are dates where the sample has dates', async () => {
    const { text } = await follow(
      column(['2026-03-02 10:00:00']),
      column(['20260302103000', '20260303T080000', '20260304']),
    );
    expect(columnOf(text, 'value')).toEqual(['2026-03-02 10:30:00', '2026-03-03 08:00:00', '2026-03-04 00:00:00']);
    expect((await follow(column(['2026-03-02']), column(['20261399']))).drift).toContain('"20261399"');
  });
});

test('advice to make a cell blank is given only for a placeholder', async () => {
  const advice = async (cell) => (await follow(column(['5']), column(['7', cell]))).drift;
  for (const cell of ['1,2,4', '<5', '12 kg', 'free', 'yes', '12%', '5.00 CR'])
    expect(await advice(cell)).not.toContain('nulls');
  for (const cell of ['unknown', 'k.A.', '#DIV/0!', '---', '(blank)']) expect(await advice(cell)).toContain('nulls=');
});

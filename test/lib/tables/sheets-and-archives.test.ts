import { CFB } from '@e965/xlsx';
import { describe, expect, test } from 'vitest';
import { columnOf, intake, sheet } from './support.js';

const { read, refusal, follow } = intake();
const XLSX = { name: 'a.xlsx' };

describe('merged cells', () => {
  const ROWS = [
    ['order_id', 'region', 'item', 'freight'],
    [7, 'North', 'Pens', 4.5],
    [null, null, 'Ink'],
    [8, null, 'Pens', 2],
  ];

  test.each(['xlsx', 'xls', 'ods'] as const)(
    'in %s a label is repeated, a blank stays, and an amount counts once',
    async (type) => {
      const { text, anomalies } = await read(sheet(ROWS, ['A2:A3', 'B2:B3', 'D2:D3'], type), { name: `a.${type}` });
      expect(text).toBe('order_id,region,item,freight\n7,North,Pens,4.5\n7,North,Ink,\n8,,Pens,2\n');
      expect(anomalies).toMatchObject([{ kind: 'mergedNumber', column: 'freight' }]);
    },
  );

  test('so it is in a part of a web page, in any encoding', async () => {
    const page =
      '<meta charset="latin1"><p>Report</p><table><tr><th>town<th>n</tr><tr><td rowspan="2">Köln</td><td>1</td></tr><tr><td>2</td></tr></table>';
    expect((await read(Buffer.from(page, 'latin1'), { name: 'a.xls' })).text).toBe('town,n\nKöln,1\nKöln,2\n');
  });
});

describe('a header of several rows', () => {
  const DATA = 'Leeds,3,30.5,4,41\nCork,5,50.5,6,61\n';
  const NAMES = 'Store,Web Units,Web Sum,Shop Units,Shop Sum';

  test.each([
    ['Store,Web,,Shop,\n,Units,Sum,Units,Sum\n', NAMES],
    [',Web,,Shop,\nStore,Units,Sum,Units,Sum\n', NAMES],
    ['Store,Web,Web,Shop,Shop\n,Units,Sum,Units,Sum\n', NAMES],
    ['Store,Web,Web,Shop,Shop\nStore,Units,Sum,Units,Sum\n', NAMES],
    ['Sales report,,,,\nStore,Web,,Shop,\n,Units,Sum,Units,Sum\n', NAMES],
    [',2025,,2026,\nStore,Units,Sum,Units,Sum\n', 'Store,2025 Units,2025 Sum,2026 Units,2026 Sum'],
    ['Store,Web,,Shop,\n,2025,2026,2025,2026\n', 'Store,Web 2025,Web 2026,Shop 2025,Shop 2026'],
    ['Store,Q1,,Q2,\n,Jan,Feb,Apr,May\n', 'Store,Q1 Jan,Q1 Feb,Q2 Apr,Q2 May'],
    ['Store,Sales,,,\n,Web,,Shop,\n,Units,Sum,Units,Sum\n', NAMES.replaceAll(',', ',Sales ')],
  ])('%j is joined', async (header, names) => {
    expect((await read(header + DATA)).text).toBe(`${names}\n${DATA}`);
    expect((await follow(`${names}\n${DATA}`, header + DATA + header + DATA)).text).toBe(`${names}\n${DATA}${DATA}`);
  });

  test('merged cells say how far a name reaches, and that rows of text are a header', async () => {
    const rows = [
      ['Name', 'Home', null, null, 'Work'],
      [null, 'Town', 'Road', 'Notes', 'Town', 'Road'],
      ['Ann', 'Rome', 'Via', 'x', 'Oslo', 'Gate'],
    ];
    const { text } = await read(sheet(rows, ['A1:A2', 'B1:C1', 'E1:F1']), XLSX);
    expect(text.split('\n')[0]).toBe('Name,Home Town,Home Road,Notes,Work Town,Work Road');
  });
});

describe('zip archives', () => {
  const TABLE = 'a;b\nx;1,5\n';
  const ZIP = { name: 'export.csv.zip' };
  function zip(entries, compression = true): Buffer {
    const archive = CFB.utils.cfb_new();
    for (const [name, content] of Object.entries(entries)) CFB.utils.cfb_add(archive, name, Buffer.from(content));
    return CFB.write(archive, { type: 'buffer', fileType: 'zip', compression });
  }

  test.each([
    ['CSV', zip({ 'a.csv': TABLE })],
    ['CSV among litter and papers', zip({ 'out/a.csv': TABLE, '__MACOSX/out/._a.csv': 'x', 'README.txt': 'Hello' })],
    [
      'a workbook',
      zip(
        {
          'a.xlsx': sheet([
            ['a', 'b'],
            ['x', 1.5],
          ]),
        },
        false,
      ),
    ],
    ['JSON', zip({ 'a.json': '[{"a":"x","b":1.5}]' })],
  ])('one that holds %s is that table', async (_, content) => {
    expect(await read(content, ZIP)).toMatchObject({ name: 'export.csv', text: 'a,b\nx,1.5\n' });
    expect((await follow(TABLE, content, ZIP)).text).toBe('a,b\nx,1.5\n');
  });

  test('one with several tables passes unchanged, or is refused with their names where a table is needed', async () => {
    const content = zip({ 'a.csv': TABLE, 'b.csv': TABLE });
    expect(await read(content, ZIP)).toMatchObject({ rewritten: false, name: ZIP.name });
    await expect(follow(TABLE, content, ZIP)).rejects.toThrow('holds several ("a.csv", "b.csv")');
  });

  test('a damaged one is refused', async () => {
    const content = zip({ 'a.csv': TABLE }, false);
    await expect(follow(TABLE, content.subarray(0, 60), ZIP)).rejects.toThrow('damaged');
    content.write('7', content.indexOf('1,5'));
    await expect(follow(TABLE, content, ZIP)).rejects.toThrow('checksum');
  });

  test('what it unpacks to is limited', async () => {
    const content = zip({ 'a.csv': TABLE });
    content.writeUInt32LE(2 ** 31, content.indexOf('PK\x01\x02') + 24);
    expect(await refusal(content, { name: 'a.csv' })).toContain('unpacks to more than the limit');
  });
});

test.each([
  ['a.csv', 'city,n\n Leeds\u00a0,1\n'],
  ['a.csv', '"city","n"\n" Leeds\u00a0","1"\n'],
  ['a.json', '[{"city":" Leeds\u00a0","n":1}]'],
  [
    'a.xlsx',
    sheet([
      ['city', 'n'],
      [' Leeds\u00a0', 1],
    ]),
  ],
])('spaces are trimmed alike in %s, with a note, unless asked otherwise', async (name, content) => {
  const { text, said } = await read(content, { name });
  expect([text, said]).toEqual(['city,n\nLeeds,1\n', expect.stringContaining('tidy=false')]);
  expect(columnOf((await read(content, { name, read: { tidy: false } })).text, 'city')).toEqual([' Leeds\u00a0']);
});

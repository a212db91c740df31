import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { intake } from './support.js';

const { read, refusal, sample } = intake();
const CLEAN = 'id,product,price\n1,Café,2.5\n2,"Tea, green",1234.75\n3,"Two\nlines",4.0\n';
const withDelimiter = (delimiter) => CLEAN.replace(/,(?! )/g, delimiter);

test('a canonical file is not rewritten', async () => {
  expect(await read(CLEAN)).toMatchObject({ rewritten: false, notes: [], types: ['int', 'str', 'float'] });
});

describe.each([
  ['with no contract', false],
  ['with a contract', true],
])('%s, a file reads like the clean one', (_, contracted) => {
  test.each([
    ['with a byte-order mark', `\ufeff${CLEAN}`],
    ['in UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
    ['in UTF-16 with no mark', Buffer.from(CLEAN, 'utf16le').swap16()],
    ['in UTF-32', iconv.encode(CLEAN, 'utf-32le', { addBOM: true })],
    ['in Windows-1252', Buffer.from(CLEAN, 'latin1')],
    ['with separate accents', CLEAN.normalize('NFD')],
    ['gzipped', gzipSync(CLEAN)],
    ['with semicolons', withDelimiter(';')],
    ['with tabs', withDelimiter('\t')],
    ['with pipes', withDelimiter('|')],
    ['with a space after each comma', withDelimiter(', ')],
    ["with Excel's sep= line", `sep=^\r\n${withDelimiter('^')}`],
    ['with single quotes', CLEAN.replaceAll('"', "'")],
    ['with CRLF', CLEAN.replace(/(?<!Two)\n/g, '\r\n')],
    ['with CR', CLEAN.replace(/(?<!Two)\n/g, '\r')],
    ['with mixed line ends', CLEAN.replace('2.5\n', '2.5\r\n').replace('75\n', '75\r')],
    ['under a title', `Sales report\n\n${CLEAN}`],
    ['under a padded title', `Sales report,,\n,,\n${CLEAN}`],
    ['under export details', `Exported by,Ann\nDate,2024-01-05\n${CLEAN}`],
    ['under balances', `Card,Visa\nBalance,,$1200.50\nLimit,,2000\n\n${CLEAN}`],
    ['under comments', `# made by a tool, version 2\n# do not edit\n${CLEAN}`],
    ['under a row of group names', `,Goods,Money\n${CLEAN}`.replace(',Goods,Money', 'Goods,,Money')],
    ['with empty rows', `${CLEAN.replace('2.5\n', '2.5\n\n  \n')},,\n,,\n`],
    ['with its header underlined', CLEAN.replace('price\n', 'price\n--,-------,-----\n')],
    ['in a code fence', `\`\`\`csv\n${CLEAN}\`\`\`\n`],
    ['with trailing empty columns', CLEAN.replace(/(?<!Two)\n/g, ',,\n')],
    ['with its header repeated', CLEAN.replace('2.5\n', '2.5\nid,product,price\n')],
    ['with invisible characters in the header', CLEAN.replace('product', ' pro\u200bduct\u00a0')],
  ])('%s', async (_, content) => {
    const contract = contracted ? (await sample(CLEAN)).contract : undefined;
    expect(await read(content, { contract })).toMatchObject({ text: CLEAN, table: { rows: 3 } });
  });
});

test.each([
  ['windows-1252', 'Müller'],
  ['windows-1252', 'Noë Nätî-Fiçsérî'],
  ['windows-1252', '5 €'],
  ['windows-1252', 'São João'],
  ['windows-1250', 'Łukasz Wałęsa'],
  ['windows-1251', 'Москва'],
  ['gbk', '北京市朝阳区'],
  ['shift_jis', '東京タワー'],
  ['euc-kr', '서울 강남'],
  ['macintosh', 'Supplément à régler'],
])('one cell is enough to tell %s: %s', async (encoding, cell) => {
  const text = `id,name\n1,${cell}\n2,plain\n`;
  const result = await read(iconv.encode(text, encoding));
  expect(result.text).toBe(text);
  expect(result.said).toContain('not UTF-8');
});

test('an accent far into a file decides its encoding', async () => {
  const text = `id,name\n${'1,plain\n'.repeat(50_000)}2,Müller\n`;
  expect((await read(Buffer.from(text, 'latin1'))).text).toBe(text);
});

test('a line end that falls between two chunks is one line end', async () => {
  const text = `id,name\n${'1,ab\n22,c\n3,d\n'.repeat(40_000)}`;
  expect((await read(text.replaceAll('\n', '\r\n'))).text === text).toBe(true);
});

test('a stray byte in UTF-8 is refused with its line', async () => {
  const content = Buffer.concat([Buffer.from('id,name\n1,Zoë\n2,Ren'), Buffer.from([0xe9]), Buffer.from('e\n')]);
  expect(await refusal(content)).toMatch(/^sales\.csv, line 3: .*sales\.encoding=/);
});

test('every part of the dialect can be set', async () => {
  const options = {
    encoding: 'cp437',
    delimiter: ':',
    quote: '~',
    escape: '\\',
    skipRows: 1,
    decimal: ',',
    dateOrder: 'mdy',
    nulls: ['-999'],
  };
  const content = iconv.encode('x:y:z\nname:price:day\n~é:\\~~:1,234:03/04/2024\nb:-999:05/06/2024\n', 'cp437');
  expect((await read(content, { read: options })).text).toBe('name,price,day\né:~,1.234,2024-03-04\nb,,2024-05-06\n');
});

test('backslash escapes are detected', async () => {
  expect((await read('id,text\n1,"say \\"hi\\", please"\n')).text).toBe('id,text\n1,"say ""hi"", please"\n');
});

test('quotes inside a cell are text, and swallow no row', async () => {
  const result = await read('id,item\n1,5" pipe\n2,"Big" Joe\n3,"fine"\n');
  expect(result.text).toBe('id,item\n1,"5"" pipe"\n2,"""Big"" Joe"\n3,fine\n');
  expect(result.said).toContain('line 3');
});

test('a quote that is never closed is refused', async () => {
  expect(await refusal('id,item\n1,a\n2,"cut sho')).toMatch(/line 3: a quote opens .* sales\.quote=none/);
});

test('a single column keeps its phrases, lists and decimal commas whole', async () => {
  expect((await read('full name\nAnn Lee\nBo Chan\n')).table.columns).toHaveLength(1);
  expect((await read('tags\na|b\nc|d\n')).text).toBe('tags\na|b\nc|d\n');
  expect((await read('price\n1,5\n2,25\n')).text).toBe('price\n1.5\n2.25\n');
});

describe('no row is dropped without a word', () => {
  const RAGGED = 'id,name,price\n1,"a\nb",2\n2,b\n3,c,4,extra\n';

  test('ragged rows are refused with file, line, column and option', async () => {
    expect(await refusal(RAGGED)).toMatch(
      /^sales\.csv, line 4, column "price": .*--read sales\.ragged=fill .*SDK: \{ path, ragged: 'fill' \}/,
    );
  });

  test('on request they are kept or left out', async () => {
    const [filled, skipped] = await Promise.all(['fill', 'skip'].map((ragged) => read(RAGGED, { read: { ragged } })));
    expect(filled.text).toBe('id,name,price,column_4\n1,"a\nb",2,\n2,b,,\n3,c,4,extra\n');
    expect(skipped.text).toBe('id,name,price\n1,"a\nb",2\n');
    expect(skipped.said).toMatch(/Left out .* 2 rows \(lines 4, 5\)/);
  });

  test('titles and empty rows are mentioned', async () => {
    expect((await read('Report\n\na,b,c\n1,2,3\n\n4,5,6\n')).said).toMatch(
      /starts on line 3.*"Report".*\n.*empty: 1 row \(line 5\)/,
    );
  });

  test('a totals row is neither counted nor dropped unasked', async () => {
    const content = 'item,units\na,1\nb,2\nTotal,3\n';
    expect(await refusal(content)).toMatch(/line 4: .*footer=skip/);
    expect((await read(content, { read: { footer: 'skip' } })).text).toBe('item,units\na,1\nb,2\n');
    expect((await read(content, { read: { footer: 'keep' } })).text).toBe(content);
  });
});

describe('below the data', () => {
  const DATA = 'item,region,units\na,,1\nb,,\n';

  test.each([
    ['Total,,$1\n,,\nSource: the ledger,,\n', 4],
    [',,\nSource: the ledger,,\nPrinted by Ann,,\n', 5],
  ])('%j is a footer', async (footer, line) => {
    expect(await refusal(DATA + footer)).toMatch(new RegExp(`line ${line}: .*footer=skip`));
    const { text, said } = await read(DATA + footer, { read: { footer: 'skip' } });
    expect([text, said]).toEqual([DATA, expect.stringContaining('Left out as a footer: 2 rows')]);
  });

  test('a row with only its first cell is data', async () => {
    expect((await read(DATA)).rewritten).toBe(false);
  });
});

describe('headers', () => {
  test('a row of units is pointed out, and left out on request', async () => {
    const content = 'item,weight\n,kg\na,1\nb,2\nc,3\n';
    expect((await read(content)).said).toContain('sales.skipAfterHeader=1');
    expect((await read(content, { read: { skipAfterHeader: 1 } })).text).toBe(content.replace(',kg\n', ''));
  });

  test('a file with none gets names, and keeps its first row', async () => {
    const result = await read('Ann,30\nBo,41\n');
    expect(result.text).toBe('column_1,column_2\nAnn,30\nBo,41\n');
    expect(result.said).toContain('sales.header=true');
  });

  test('years can head columns', async () => {
    expect((await read('country,2019,2020\nPeru,5,6\nChad,7,8\n')).rewritten).toBe(false);
  });

  test('duplicate and blank names are made distinct, with a note', async () => {
    const result = await read(',a,a,a_2\n0,1,2,3\n');
    expect(result.text).toBe('column_1,a,a_3,a_2\n0,1,2,3\n');
    expect(result.said).toContain('column 3 (another "a") is "a_3"');
  });

  test('a blank name does not turn the header into a title', async () => {
    expect((await read('name,,city\nAnn,Lee,Rome\nBo,Chan,Oslo\n')).text).toBe(
      'name,column_2,city\nAnn,Lee,Rome\nBo,Chan,Oslo\n',
    );
  });

  test('a header alone is a table of no rows', async () => {
    expect((await sample('a,b\n')).profile).toMatchObject({ rows: 0, columns: [{ name: 'a' }, { name: 'b' }] });
  });
});

test('spaces around text are trimmed unless asked otherwise', async () => {
  const content = 'id,name\n1, Ann \n2," Bo "\n';
  expect((await read(content)).text).toBe('id,name\n1,Ann\n2,Bo\n');
  expect((await read(content, { read: { tidy: false } })).text).toBe('id,name\n1," Ann "\n2," Bo "\n');
});

import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { columnOf, intake, releasedContract, sheet } from './support.js';

const { read, follow, refusal } = intake();
const given = (options, name = undefined) => ({
  sample: { read: options, ...(name && { name }) },
  ...(name && { name }),
});

test.each([
  ['a rare delimiter', { delimiter: ':' }, 'a:b\nx,y:1\nz,w:2\n', 'a:b\np,q:3\n', 'a,b\n"p,q",3\n'],
  ['that under a title', { delimiter: '!' }, 'Report\n\na!b!c\nx!y!1\n', 'Report\n\na!b!c\np!q!3\n', 'a,b,c\np,q,3\n'],
  ['no quotes', { quote: 'none' }, 'a,b\n"x,1\ny,2\n', 'a,b\n"p",3\n', 'a,b\n"""p""",3\n'],
  ['another quote', { quote: '~' }, 'a,b\n~x,y~,1\n', 'a,b\n~p~,3\n', 'a,b\np,3\n'],
  ['no header', { header: false }, 'Ann,Rome\nBo,Oslo\n', 'Cy,Cork\n', 'column_1,column_2\nCy,Cork\n'],
  ['a header of numbers', { header: true }, '1,2\n3,4\n', '1,2\n5,6\n', '1,2\n5,6\n'],
  [
    'many rows to skip',
    { skipRows: 260 },
    `${'x,y\n'.repeat(260)}a,b\n1,2\n`,
    `${'x,y\n'.repeat(262)}a,b\n3,4\n`,
    'a,b\n3,4\n',
  ],
  [
    'rows to skip and no header',
    { skipRows: 1, header: false },
    'From,Ann\nx,1\ny,2\n',
    'From,Bo\nz,3\n',
    'column_1,column_2\nz,3\n',
  ],
  ['a row of units', { skipAfterHeader: 1 }, 'a,b\n,kg\nx,1\n', 'a,b\n,kg\ny,2\n', 'a,b\ny,2\n'],
  [
    'a row of units that a later file lacks',
    { skipAfterHeader: 1 },
    'a,b\n,kg\nx,1\n',
    'a,b\ny,2\nz,3\n',
    'a,b\ny,2\nz,3\n',
  ],
  ['a row of column numbers', { skipAfterHeader: 1 }, 'a,b\n1,2\n7,8\n', 'a,b\n1,2\n5,6\n', 'a,b\n5,6\n'],
  [
    'a code page',
    { encoding: 'cp437' },
    iconv.encode('a,b\n½,1\n', 'cp437'),
    iconv.encode('a,b\nΣ,2\n', 'cp437'),
    'a,b\nΣ,2\n',
  ],
  ['a decimal comma', { decimal: ',' }, 'a,b\nx,2.100\n', 'a,b\ny,3.200\n', 'a,b\ny,3200\n'],
  ['the year first', { dateOrder: 'ymd' }, 'a,b\nx,26/03/02\n', 'a,b\ny,26/04/05\n', 'a,b\ny,2026-04-05\n'],
  [
    'the month first, with dots',
    { dateOrder: 'mdy' },
    'a,b\nx,03.02.2026\n',
    'a,b\ny,04.05.2026\n',
    'a,b\ny,2026-04-05\n',
  ],
  ['dates like versions', { dateOrder: 'dmy' }, 'a,b\nx,1.2.26\n', 'a,b\ny,3.4.26\n', 'a,b\ny,2026-04-03\n'],
])('a task reads its own sample and files like it: %s', async (_, options, first, later, text) => {
  expect((await follow(first, first, given(options))).text).toBe((await read(first, { read: options })).text);
  expect(await follow(first, later, given(options))).toMatchObject({ text, flagged: '' });
  expect((await follow(first, later, given(options))).drift).toBeUndefined();
});

test('a format that was given holds for files with the same ending', async () => {
  expect((await follow('{"a":1}\n', '{"a":2}\n', given({ format: 'jsonl' }, 'a.json'))).text).toBe('a\n2\n');
});

test("the sample's options do not spoil a file that they do not fit", async () => {
  const options = { delimiter: '~', skipRows: 2, encoding: 'cp437', quote: 'none' };
  const later = await follow('x\ny\na~b\nq~1\n', '"a","b"\n"é, è",2\n', given(options));
  expect([later.drift, columnOf(later.text, 'a')]).toEqual([undefined, ['é, è']]);
});

test('a code page that was detected settles a word that two could spell', async () => {
  const file = (name) => iconv.encode(`name,n\n${name},1\n`, 'windows-1250');
  expect((await follow(file('Łukasz Wałęsa'), file('Kovač'))).text).toBe('name,n\nKovač,1\n');
});

describe('conventions that were detected', () => {
  const GERMAN = 'day;qty;amount\n31/01/2026;200;1.250,30\n';
  const AMERICAN = 'day;qty;amount\n01/31/2026;200;1,250.30\n';
  const row = async (first, later) => (await follow(first, later)).text.split('\n')[1];

  test('settle what a file that is laid out alike leaves open', async () => {
    expect(await row(GERMAN, 'day;qty;amount\n03/04/2026;1.200;2.100\n')).toBe('2026-04-03,1200,2100');
    expect(await row(AMERICAN, 'day;qty;amount\n03/04/2026;1,200;2.100\n')).toBe('2026-03-04,1200,2.100');
  });

  test('yield to what the file shows', async () => {
    expect(await row(GERMAN, 'day;qty;amount\n03/04/2026;1,200;2.5\n03/31/2026;1;1\n')).toBe('2026-03-04,1200,2.5');
  });

  test('are kept for each column', async () => {
    expect(await row('a;b\n1,5;2.5\n', 'a;b\n1,5;2.125\n')).toBe('1.5,2.125');
  });

  test.each([
    ['another delimiter', 'day,qty,amount\n2026-01-31,1,2.100\n'],
    ['another order', 'qty;day;amount\n1;03/04/2026;2\n'],
    ['other spellings', 'Day;Qty;Amount\n2026-01-31;1;2.100\n'],
    ['another column', 'day;qty;amount;memo\n03/04/2026;1;2;x\n'],
    ['a title', 'Vendor B\n\nday;qty;amount\n03/04/2026;1;2\n'],
    ['dates of another form', 'day;qty;amount\n03-04-2026;1;2\n'],
  ])('are not assumed of a file with %s', async (_, later) => {
    await expect(follow(GERMAN, later)).rejects.toThrow('is ambiguous');
  });

  test('are not assumed where the sample showed none', async () => {
    await expect(follow('day,n\n2026-01-31,1\n', 'day,n\n03/04/2026,1\n')).rejects.toThrow('is ambiguous');
  });

  test('the year first is assumed neither of a sample nor of another layout', async () => {
    const content = 'day,n\n26-03-02,1\n26-03-14,2\n26-03-28,4\n';
    expect(await refusal(content)).toContain('dateOrder=ymd');
    await expect(follow(content, 'n,day\n1,15-03-26\n', given({ dateOrder: 'ymd' }))).rejects.toThrow('is ambiguous');
  });
});

describe('a task of release 0.1.0 gets the text that it was written for', () => {
  test.each([
    ['money', 'a,b\n"$1,200.50",5%\n'],
    ['wrapped codes', 'a,b\n"=""00123""",x\n'],
    ['quoted spaces', 'a,b\n" x ",y\n'],
  ])('%s', async (_, text) => {
    expect(await read(text, { contract: releasedContract({ a: 'str', b: 'str' }) })).toMatchObject({
      text,
      flagged: '',
    });
  });

  test('spaces in JSON', async () => {
    const contract = releasedContract({ a: 'str' });
    expect((await read('[{"a":" x"}]', { name: 'a.json', contract })).text).toBe('a\n" x"\n');
  });

  test('the lower row of a header', async () => {
    const content = sheet(
      [
        ['Store', 'Web', null, 'Shop'],
        [null, 'n', 'sum', 'n', 'sum'],
        ['a', 1, 2, 3, 4],
        ['b', 5, 6, 7, 9],
      ],
      ['A1:A2', 'B1:C1', 'D1:E1'],
    );
    const contract = releasedContract({ column_1: 'str', n: 'int', sum: 'int', n_2: 'int', sum_2: 'int' });
    expect(columnOf((await read(content, { name: 'a.xlsx', contract })).text, 'n_2')).toEqual(['3', '7']);
  });

  test('but no convention is assumed that it did not store', async () => {
    expect(await refusal('day\n03/04/2026\n', { contract: releasedContract({ day: 'date' }) })).toContain(
      'is ambiguous',
    );
  });
});

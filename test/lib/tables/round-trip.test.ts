import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { CANONICAL, CsvParser } from '../../../lib/tables/formats/csv.js';
import { intake } from './support.js';

const { read } = intake();
const SEED = Number(process.env.AUTOCODER_TEST_SEED ?? 20_240_131);
const RUNS = Number(process.env.AUTOCODER_TEST_RUNS ?? 400);
const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');
const DATES = {
  iso: (y, m, d) => `${y}-${m}-${d}`,
  dmy: (y, m, d) => `${d}/${m}/${y}`,
  mdy: (y, m, d) => `${Number(m)}/${Number(d)}/${y}`,
  dots: (y, m, d) => `${d}.${m}.${y}`,
  named: (y, m, d) => `${MONTHS[m - 1]} ${d}, ${y}`,
};

const pieces = fc.constantFrom(...'abXY7 ,;|\t"\'\\\n#é€', '\r\n', 'NA', '""');
const CELLS = {
  str: fc.array(pieces, { maxLength: 6 }).map((parts) => `${parts.slice(0, 3).join('')}w${parts.slice(3).join('')}`),
  code: fc.nat(9999).map((n) => String(n).padStart(5, '0')),
  int: fc.bigInt(-(10n ** 20n), 10n ** 20n).map(String),
  float: fc.tuple(fc.integer({ min: -9_999_999, max: 9_999_999 }), fc.nat(9999)).map((parts) => parts.join('.')),
  date: fc
    .date({ min: new Date(0), max: new Date(4e12), noInvalidDate: true })
    .map((date) => date.toISOString().slice(0, 10)),
  bool: fc.boolean().map(String),
};

const tables = fc.array(fc.constantFrom(...Object.keys(CELLS)), { minLength: 1, maxLength: 6 }).chain((types) =>
  fc.record({
    types: fc.constant(types),
    rows: fc.array(
      fc.tuple(...types.map((type) => fc.option(CELLS[type], { nil: '', freq: 8 }))).filter((row) => row.some(Boolean)),
      { minLength: 1, maxLength: 12 },
    ),
  }),
);

const dialects = fc.record({
  delimiter: fc.constantFrom(',', ';', '\t', '|'),
  end: fc.constantFrom('\n', '\r\n', '\r'),
  encoding: fc.constantFrom('utf-8', 'utf-16le', 'utf-16be', 'windows-1252'),
  marks: fc.constantFrom(['.', ''], ['.', ','], [',', ''], [',', '.'], [',', '\u00a0']),
  dates: fc.constantFrom(...Object.keys(DATES)),
  ...Object.fromEntries(
    ['bom', 'quoteAll', 'sepLine', 'title', 'gzip', 'trailing', 'finalEnd'].map((flag) => [flag, fc.boolean()]),
  ),
});

function write({ types, rows }, dialect) {
  const { delimiter, end, marks } = dialect;
  const spell = (cell, type) => {
    if (cell && type === 'date') return DATES[dialect.dates](...cell.split('-'));
    if (type !== 'int' && type !== 'float') return cell;
    const [whole, fraction] = cell.split('.');
    return whole.replace(/\B(?=(\d{3})+$)/g, marks[1]) + (fraction ? marks[0] + fraction : '');
  };
  const quote = (cell) =>
    dialect.quoteAll || cell.includes(delimiter) || /["\r\n]|^\s|\s$/.test(cell)
      ? `"${cell.replaceAll('"', '""')}"`
      : cell;
  const line = (cells) => cells.map(quote).join(delimiter) + (dialect.trailing ? delimiter : '');
  const lines = [
    ...(dialect.sepLine ? [`sep=${delimiter}`] : []),
    ...(dialect.title && types.length > 1 ? ['Monthly report', ''] : []),
    line(types.map((type, at) => `${type} ${'abcdef'[at]}`)),
    ...rows.map((row) => line(row.map((cell, at) => spell(cell, types[at])))),
  ];
  const bytes = iconv.encode(lines.join(end) + (dialect.finalEnd ? end : ''), dialect.encoding, {
    addBOM: dialect.bom,
  });
  return dialect.gzip ? gzipSync(bytes) : bytes;
}

const parse = (text) => new CsvParser(CANONICAL).parse(text, true).map((row) => row.cells);
const optionsOf = ({ delimiter, encoding, marks, dates }) => ({
  delimiter,
  encoding,
  decimal: marks[0],
  dateOrder: dates === 'mdy' ? 'mdy' : 'dmy',
});
const expected = ({ types, rows }) => [
  types.map((type, at) => `${type} ${'abcdef'[at]}`),
  ...rows.map((row) => row.map((cell) => cell.trim())),
];

test('any table, in any dialect that is stated, reads back equal', async () => {
  const property = fc.asyncProperty(tables, dialects, async (table, dialect) => {
    expect(parse((await read(write(table, dialect), { read: optionsOf(dialect) })).text)).toEqual(expected(table));
  });
  await fc.assert(property, { seed: SEED, numRuns: RUNS });
});

test('with the dialect left to detection, it reads back equal or is called ambiguous', async () => {
  let equal = 0;
  const wide = tables.filter(({ types }) => types.length > 1);
  const property = fc.asyncProperty(wide, dialects, async (table, dialect) => {
    // Random letters are no language, so they cannot tell a code page.
    const options = dialect.encoding === 'windows-1252' ? { encoding: dialect.encoding } : {};
    const result = await read(write(table, dialect), { read: options }).catch(
      (error) => void expect(error.message).toContain('is ambiguous'),
    );
    if (!result?.text) return;
    expect(parse(result.text)).toEqual(expected(table));
    equal++;
  });
  await fc.assert(property, { seed: SEED, numRuns: RUNS });
  expect(equal).toBeGreaterThan(0.9 * RUNS);
});

test('where a file is cut into chunks makes no difference', () => {
  const texts = fc
    .array(fc.constantFrom(...'a ,"\\\r\n'), { maxLength: 40, size: 'max' })
    .map((parts) => parts.join(''));
  const property = fc.property(texts, fc.integer({ min: 1, max: 7 }), fc.boolean(), (text, size, backslash) => {
    const dialect = { ...CANONICAL, tidy: true, escape: backslash ? '\\' : undefined };
    const parser = new CsvParser(dialect);
    const rows = (text.match(new RegExp(`.{1,${size}}`, 'gs')) ?? []).flatMap((chunk) => parser.parse(chunk));
    expect([...rows, ...parser.parse('', true)]).toEqual(new CsvParser(dialect).parse(text, true));
  });
  fc.assert(property, { seed: SEED, numRuns: 10 * RUNS });
});

// Made-up CSV files in many dialects, mostly ordinary, with all that a reader may stumble on strewn in.
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { randomFrom } from '../../baseline/support.js';

type Below = (limit: number) => number;
const pad = (value: number, digits = 2) => String(value).padStart(digits, '0');
const among = <T>(below: Below, items: T[]): T => items[below(items.length)];
const numeral = (below: Below) => `${below(5) ? '' : '-'}${below(10 ** (1 + below(6)))}`;
const day = (below: Below) => [pad(1 + below(28)), pad(1 + below(12)), 2019 + below(6)];
const clock = (below: Below) => `${pad(below(24))}:${pad(below(60))}:${pad(below(60))}`;
const money = (below: Below, language: string) =>
  (below(10 ** (2 + below(6))) / 100).toLocaleString(language, { minimumFractionDigits: 2 });

export const COLUMNS: Record<string, (below: Below, row: number) => string> = {
  id: (_, row) => String(1000 + row),
  units: (below) => String(below(40)),
  change: numeral,
  price: (below) => `${numeral(below)}.${pad(below(100))}`,
  ratio: (below) => String(below(1e9) / 7e8),
  whole: (below) => `${below(500)}.0`,
  betrag: (below) => `${numeral(below)},${pad(below(100))}`,
  menge: (below) => `${below(30)},${below(30)}`,
  thousands: (below) => `${1 + below(999)}${among(below, ['.', '.', ','])}${pad(below(1000), 3)}`,
  grouped: (below) => `${below(2) ? `${1 + below(99)}.` : ''}${100 + below(900)},${pad(below(100))}`,
  turnover: (below) => (below(10 ** (3 + below(9))) / 100 - 50).toLocaleString('en', { minimumFractionDigits: 2 }),
  umsatz: (below) => (below(10 ** (3 + below(9))) / 100 - 50).toLocaleString('de', { minimumFractionDigits: 2 }),
  cost: (below) => `${among(below, ['$', '$', 'USD ', ''])}${below(90)}.50`,
  share: (below) => (below(9) ? `${below(100)}%` : `0.${below(99)}`),
  long: (below) => `${1 + below(9)}${pad(below(1e9), 9)}${pad(below(1e6), 5 + below(4))}`,
  zip: (below) => pad(below(20_000), 5),
  day: (below) => day(below).reverse().join('-'),
  datum: (below) => day(below).join('.'),
  short_date: (below) => `${pad(1 + below(12))}/${pad(1 + below(28))}/${pad(below(100))}`,
  compact_date: (below) => day(below).reverse().join(''),
  time: (below) => `${day(below).reverse().join('-')} ${pad(below(24))}:${pad(below(60))}:00`,
  zeit: (below) =>
    `0${1 + below(9)}.03.2024 ${pad(below(24))}:${pad(below(60))}${below(4) ? `:${pad(below(60))}` : ''}`,
  stamp: (below) =>
    `2024-03-0${1 + below(3)}T${clock(below)}${among(below, ['', '.5', `.${pad(below(1000), 3)}`])}${among(below, ['Z', '+02:00', ' UTC', '-05'])}`,
  logged: (below) =>
    `3/${12 + below(3)}/${among(below, ['2024', '24'])} ${below(13)}:${pad(below(60))}${below(2) ? '' : `:${pad(below(60))}`}${among(below, [' AM', ' PM', 'pm', ' a.m.'])}`,
  fee: (below) => among(below, ['$#', '$#', '-$#', '($#)', '$ #', '#-', '(#)']).replace('#', () => money(below, 'en')),
  preis: (below) => among(below, ['# €', '# €', '-# €', '# EUR', '€#']).replace('#', () => money(below, 'de')),
  montant: (below) => `${below(4) ? '' : '-'}${money(below, 'fr')}`,
  dollars: (below, row) => `${row < 70 || below(40) ? '$' : among(below, ['USD ', 'US$', 'CAD '])}${below(3000)}`,
  remark: (below) => `${among(below, ['said "no"', 'two\nlines', 'a,b\n1,2,3\n', '"', 'c\r\nd;', '1'])}${below(99)}`,
  token: (below) => [0, 1, 2, 3].map(() => below(1e9).toString(16)).join('-'),
  paid: (below) => among(below, ['true', 'false', 'false', 'TRUE']),
  region: (below) => among(below, ['North', 'South', 'Öst', 'São Paulo, SP', '東京', 'a;b', '🙂 ok']),
  sku: (below) => `AB-${below(1e6)}`,
  note: (below) => `${among(below, ['note, ', '7 days; ', 'é'])}${'long '.repeat(below(3) ** 4)}${below(1e6)}`,
  mixed: (below, row) => (below(100) < 50 + 45 * Math.sin(row / 40) ? `x${below(9)}` : `${below(9)},${below(9)}`),
};

export const ODD_CELLS = [
  ...['', '', 'NA', '-', '--', '==', 'null', 'n/a', 'inf', 'Infinity', '-infinity', 'None', 'True', 'Total', 'id', '?'],
  ...['-0', '0', '-0.0', '0,5', '07', '00501', '+5', '.5', '5.', '1,', '1e3', '12E3', '4.02919E+11', '1,2', '1.234'],
  ...[
    '1,234',
    '1 234',
    '1,234.5',
    '192.168.100.200',
    '9007199254740993',
    '999999999999999',
    '１２',
    '−4',
    '(20)',
    '4 €',
  ],
  ...['2024-02-30', '2024-01-31T00:00:00', '13/01/2024', '01/13/2024', '1 Jan 2024', '1900-01-01', '20240230'],
  ...[
    '="007"',
    '=" a""b"',
    "'123",
    ' a',
    'a ',
    '\ta',
    '\u00a01',
    '\u20031',
    'e\u0301',
    'a"b',
    '"',
    'a\nb',
    'a\r\nb',
    'a\\',
  ],
];
ODD_CELLS.push(
  '0.123,45',
  '1.23,45',
  '1234.567,8',
  '1,234,5',
  '1.234.567',
  '1,23,456.7',
  '.123,45',
  '1.234,',
  '1.2.4,5',
);
ODD_CELLS.push(
  ...['24:00', '10:60', '10:00:60', '9:05', '00:00', '1:00 pm', '10:00:00Z'].map((at) => `01.03.2024 ${at}`),
);
ODD_CELLS.push('$007.50', '$017.50', '$.50', '$0.00', '$-', 'CHF 12.–', '$1,23.00', '£5.00', '$9007199254740993');
ODD_CELLS.push(...['13:00 PM', '0:00 AM', '12:60 PM', '1:00:00,25 pm', '1:00:00.'].map((at) => `3/13/2024 ${at}`));
const ODD_LINES = ['', '', '---', '"', '"a"b', ' "a" ', 'Total', 'a\rb'];

const sometimes = <T>(arbitrary: fc.Arbitrary<T>) =>
  fc.oneof({ arbitrary: fc.constant(undefined), weight: 3 }, arbitrary);

export const recipes = (rows: fc.Arbitrary<number>) =>
  fc.record({
    seed: fc.integer({ min: 1, max: 2 ** 20 }),
    rows,
    names: fc.shuffledSubarray(Object.keys(COLUMNS), { minLength: 1, maxLength: 6 }),
    delimiter: fc.constantFrom(',', ',', ';', ';', '\t', '|'),
    end: fc.constantFrom('\n', '\n', '\n', '\r\n', '\r\n', '\r'),
    encoding: fc.constantFrom('utf-8', 'utf-8', 'utf-8', 'utf-8', 'utf-16le', 'windows-1252'),
    quoteAll: sometimes(fc.constant(true)),
    top: sometimes(fc.constantFrom('title', 'mark', 'headless')),
    unended: fc.boolean(),
    /** How many odd cells and odd lines to expect. */
    oddCells: fc.constantFrom(0, 0, 1, 3, 40),
    oddLines: fc.constantFrom(0, 0, 0, 1, 4),
    read: fc.record({
      nulls: sometimes(fc.constantFrom(['NA', '-'], ['0', '', 'North'])),
      tidy: sometimes(fc.constant(false)),
      ragged: sometimes(fc.constantFrom('fill', 'skip')),
      footer: sometimes(fc.constantFrom('keep', 'skip')),
    }),
  });

export function fileOf({ seed, rows, names, delimiter, end, encoding, quoteAll, top, unended, oddCells, oddLines }) {
  const random = randomFrom(seed);
  const below = (limit: number) => Math.floor(random() * limit);
  const written = (cell: string) =>
    quoteAll || cell.includes(delimiter) || /["\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
  const header = names.map(written).join(delimiter);
  const lines = top === 'headless' ? [] : top === 'title' ? ['Sales report', '', header] : [header];
  for (let row = 0; row < rows; row++) {
    const cells = names.map((name) =>
      random() < oddCells / rows / names.length ? among(below, ODD_CELLS) : COLUMNS[name](below, row),
    );
    const line = cells.map(written).join(delimiter);
    lines.push(line);
    if (random() >= oddLines / rows) continue;
    const filler = (cell: string) => names.map(() => cell).join(delimiter);
    const others = [
      header,
      line,
      `${line}${delimiter}`,
      `${line}${delimiter}9`,
      filler(''),
      filler('--'),
      filler('""'),
    ];
    lines.push(among(below, [...ODD_LINES, ...others]));
  }
  const text = lines.join(end) + (unended ? '' : end);
  return iconv.encode(text, encoding, { addBOM: top === 'mark' || encoding === 'utf-16le' });
}

// Tells what a file is, and turns a table into the canonical form. Anything else passes unchanged.
import { extname } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import type { ReadOptions } from '../../common/contracts/tables.js';
import { type Bytes, gunzip, isGzip, openBytes, startsWith } from './formats/bytes.js';
import { csvGrid } from './formats/csv-grid.js';
import { findDialect, looksLikeTable } from './formats/dialect.js';
import { headOf, isBinary, openText } from './formats/encoding.js';
import { jsonGrid } from './formats/json-grid.js';
import { parquetGrid } from './formats/parquet-grid.js';
import { stackedSheets } from './formats/stacked-sheets.js';
import { pageGrid, workbookGrid } from './formats/workbook-grid.js';
import { unzipTable } from './formats/zip.js';
import { LIMITS, sizeInWords } from './limits.js';
import { readTable } from './read-table.js';
import { Reading } from './reading.js';
import type { Grid, Input, ReadSettings, Source } from './types.js';

/** `unknown` is a table only if its content says so. */
type Format = NonNullable<ReadOptions['format']> | 'unknown';

const EXTENSIONS: [RegExp, Format][] = [
  [/^\.(csv|tsv|tab|psv)$/, 'csv'],
  [/^\.json$/, 'json'],
  [/^\.(jsonl|ndjson)$/, 'jsonl'],
  [/^\.(parquet|pq)$/, 'parquet'],
  [/^\.(xls[xmb]?|ods)$/, 'excel'],
  [/^(\.(txt|dat|data|zip|\d+))?$/, 'unknown'],
];

const MARKUP =
  /^\s*<(?:!|\?xml|(?:html|head|body|meta|style|link|title|script|div|span|table|form|center|font|br|p|b|h\d)[\s/>](?![,;|\t]))/i;

const unzippedName = (name: string): string => name.replace(/\.(gz|gzip)$/i, '');

function namedFormat(name: string): Format | undefined {
  const extension = extname(unzippedName(name)).toLowerCase();
  return EXTENSIONS.find(([pattern]) => pattern.test(extension))?.[1];
}

function tableRank(name: string): number {
  const format = namedFormat(name);
  return !format || /\.zip$/i.test(name) ? 0 : format === 'unknown' || format === 'json' ? 1 : 2;
}

function statedFormat({ source, options, contract, sample }: Reading): Format {
  const usual = sample?.extension === extname(source.name).toLowerCase() ? sample.given?.format : undefined;
  const named = options.format ?? usual ?? namedFormat(source.name);
  if (named && named !== 'unknown') return named;
  if (options.delimiter || options.header !== undefined) return 'csv';
  return named ?? (contract ? 'unknown' : 'text');
}

async function textGrid(bytes: Bytes, format: Format, reading: Reading): Promise<Grid | string> {
  const text = await openText(bytes, reading);
  const start = await headOf(text);
  if (start.whole && start.head.trim() === '') return 'the file is empty';
  const json = format === 'json' || format === 'jsonl';
  if (json || (!reading.options.format && /^\s*(\[\s*)?\{\s*"/.test(start.head))) {
    const grid = await jsonGrid(text, format === 'jsonl', bytes.whole, reading);
    return typeof grid === 'string' ? `this JSON is no table: ${grid}` : grid;
  }
  if (MARKUP.test(start.head)) {
    if (format === 'excel' && /<(?:\w+:)?Workbook[\s>]|<office:document/.test(start.head))
      return workbookGrid(bytes, reading);
    const tabled = /<table[\s>]/i.test(start.head) || !start.whole;
    const expected = format === 'excel' || reading.sample?.format === 'excel';
    return tabled && expected ? pageGrid(text, reading) : 'this is HTML or XML, such as a failed download leaves';
  }
  const dialect = findDialect(start, reading);
  if (format === 'unknown' && !reading.contract && !looksLikeTable(start, dialect)) return 'it is plain text';
  return csvGrid(text, dialect, bytes.whole, reading);
}

/** The file's rows, or why it has none. Content outranks the name: many an `.xls` file is text. */
async function gridOf(packed: Bytes, format: Format, reading: Reading, archived = false): Promise<Grid | string> {
  if (packed.size > LIMITS.fileBytes)
    throw reading.pastLimit(
      `the file is ${sizeInWords(packed.size)}, and the limit is ${sizeInWords(LIMITS.fileBytes)}`,
    );
  const bytes = isGzip(packed.head) ? await gunzip(packed, reading) : packed;
  const { head } = bytes;
  if (bytes.size === 0) return 'the file is empty';
  const zip = startsWith(head, '504b0304');
  const entry = zip && !archived ? await unzipTable(bytes, tableRank, reading) : undefined;
  if (typeof entry === 'string') return entry;
  if (entry) return gridOf(entry.bytes, reading.options.format ?? namedFormat(entry.name) ?? format, reading, true);
  if (startsWith(head, '5041523115') || format === 'parquet') return parquetGrid(bytes, reading);
  if ((zip && (format === 'excel' || head.includes('xl/w'))) || (startsWith(head, 'd0cf11e0') && format !== 'unknown'))
    return workbookGrid(bytes, reading);
  if (zip) return 'this is a zip archive that is damaged, or lies within another';
  return isBinary(head) ? 'this is a binary file' : textGrid(bytes, format, reading);
}

/** The rows of a table; undefined for a file that passes unchanged. */
async function openGrid(reading: Reading): Promise<Grid | undefined> {
  const { source, options, contract } = reading;
  const bytes = openBytes(source.path, reading);
  const format = statedFormat(reading);
  if (options.raw || format === 'text') return undefined;
  const optional = !contract && (format === 'unknown' || format === 'json' || format === 'jsonl');
  // A text file of unknown kind is not refused for its encoding before it is known to be a table.
  if (optional && format === 'unknown') {
    const trial = new Reading(source, reading.settings, []);
    const grid = await gridOf(bytes, format, trial).catch(() => 'unreadable');
    await trial.cleanUp();
    reading.signal?.throwIfAborted();
    if (typeof grid === 'string') return undefined;
  }
  const grid = await gridOf(bytes, format, reading);
  if (typeof grid !== 'string') {
    const { format, sheet = '', sheets = [sheet] } = grid.dialect;
    return options.sheets && format === 'excel' ? stackedSheets(sheets, reading, readInput) : grid;
  }
  if (optional) return undefined;
  const cure = contract ? '' : ` To hand it to the script as it is, set ${reading.option('raw', true)}.`;
  throw reading.error(`expected a table, but ${grid}.${cure}`);
}

async function read(reading: Reading): Promise<Input> {
  const { source, notes } = reading;
  const grid = await openGrid(reading);
  if (!grid) return { path: source.path, name: source.name, notes: [], violations: [] };
  const plain = unzippedName(source.name).replace(/(?<=\.[a-z]{3,7})\.zip$/i, '');
  const name = `${namedFormat(plain) ? plain.replace(/\.[a-z]+$/i, '') : plain}.csv`;
  const onReady = (path = source.path): void => reading.settings.onReady?.({ path, name });
  const { path = source.path, ...result } = await readTable(grid, reading, onReady);
  return { path, name, notes, ...result };
}

async function begin(source: Source, settings: ReadSettings, problems?: string[]): Promise<Reading> {
  // Small files are read without waiting for anything, and a thousand in a row must not starve timers.
  await setImmediate();
  settings.signal?.throwIfAborted();
  return new Reading(source, settings, problems);
}

/** Given `problems`, what is ambiguous is listed there instead of stopping the reading. */
export async function readInput(source: Source, settings: ReadSettings, problems?: string[]): Promise<Input> {
  const reading = await begin(source, settings, problems);
  let input: Input | undefined;
  try {
    input = await read(reading);
    return input;
  } finally {
    await reading.cleanUp(input?.path);
  }
}

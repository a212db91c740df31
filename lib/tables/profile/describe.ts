// Reads a sample and makes all that generation needs from it.
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { TableContract } from '../../../common/contracts/tables.js';
import { AutoCoderError } from '../../../common/errors.js';
import { fence } from '../../../common/text.js';
import { contractOf } from '../contract/contract.js';
import { type Bytes, openBytes } from '../formats/bytes.js';
import { csvLine } from '../formats/csv.js';
import { LIMITS } from '../limits.js';
import { readInput } from '../read-input.js';
import { quoted, Reading } from '../reading.js';
import type { Input, Source, Table } from '../types.js';
import { describeReading } from './changes.js';
import { DATA_ONLY, linesWithin, privateContext, type Showing, tableContext, tokensIn } from './context.js';
import { type FileProfile, fileContext, kindInWords, profileFile } from './excerpts.js';
import { firstRows } from './first-rows.js';
import { nestedColumns, outlineOf } from './json-outline.js';
import { profileWhileReading } from './parallel-profile.js';
import { profileTable, type TableProfile } from './profile.js';
import { madeUpJson, madeUpRows, madeUpText } from './stand-in.js';
import { writeVaried } from './varied.js';

export interface ProfileSettings extends Showing {
  scratch: string;
  /** A table that does not meet it has `drift`, and no contract of its own. */
  contract?: TableContract;
  signal?: AbortSignal;
}

export interface Profiled extends Input {
  /** For the model, unless `forPerson` is set. */
  context: string;
  /** For the user: with privacy it still holds real values. */
  profile: TableProfile | FileProfile;
}

export interface Sample extends Profiled {
  contract?: TableContract;
  /** For the planner: the cells that the reader changed, and the sheets that it left out. */
  reading?: string;
  /** With privacy: a made-up file of the same columns and types, for tests to run on. */
  standIn?: string;
  /** A changed copy of the table, or of its stand-in, that meets the same contract. */
  varied?: string;
}

const NESTED_ROWS = 2000;

/** Follows a table's description with the structure of the JSON that its cells hold, if any. */
function withStructure(
  { columns }: Table,
  rows: string[][],
  showing: Showing,
  describe: (showing: Showing) => string,
): string {
  const places = [...nestedColumns(columns, rows)].map(([at, values]) => ({
    path: quoted(columns[at]?.name ?? ''),
    values,
  }));
  if (places.length === 0 || showing.maxSampleRows === 0) return describe(showing);
  const outline = fence(outlineOf(places, showing.maxTokens / 3).join('\n'));
  const structure = `These columns hold JSON text. Its structure, where [] is each item of a list:\n${outline}`;
  return `${describe({ ...showing, maxTokens: showing.maxTokens - tokensIn(structure) })}\n\n${structure}`;
}

/** Given `problems`, what is ambiguous is listed there instead of stopping the reading. */
export async function profileInput(source: Source, settings: ProfileSettings, problems?: string[]): Promise<Profiled> {
  await mkdir(settings.scratch, { recursive: true });
  const pass = readInput(source, { ...settings, sparesCore: true }, problems);
  const early = await profileWhileReading(
    source,
    settings,
    pass.catch(() => undefined),
  );
  const input = await pass;
  if (input.table) {
    const profile = early ?? (await profileTable(input.path, input.table, settings));
    const showing = { ...settings, asWritten: source.read?.asWritten };
    const rows = await firstRows(input.path, NESTED_ROWS);
    return { ...input, profile, context: withStructure(input.table, rows, showing, (it) => tableContext(profile, it)) };
  }
  const reading = new Reading(source, settings);
  const bytes = openBytes(input.path, reading);
  const profile = await profileFile(bytes, reading);
  return { ...input, profile, context: await fileContext(bytes, profile, settings) };
}

/** Of the `real` rows, only the structure of their JSON is kept. */
function madeUpTable({ columns, dialect }: Table, real: string[][] = []): { rows: string[][]; csv: string } {
  const plain = madeUpRows(columns);
  for (const [at, values] of nestedColumns(columns, real))
    for (const [row, cells] of plain.entries()) cells[at] = JSON.stringify(madeUpJson(values.slice(0, 200), row, 1));
  const sheets = Object.entries(dialect.sheetColumns ?? {}).flatMap(([sheet, own]) =>
    plain.map((cells) => columns.map(({ name }, at) => (at === 0 ? sheet : own.includes(name) ? `${cells[at]}` : ''))),
  );
  const rows = sheets.length > 0 ? sheets : plain;
  return { rows, csv: [columns.map(({ name }) => name), ...rows].map(csvLine).join('') };
}

/** Text in the place of a private file that the script gets unchanged. */
async function madeUpFile(bytes: Bytes, { source, settings }: Reading): Promise<string> {
  const extension = extname(source.name).toLowerCase();
  try {
    if (extension === '.json' && bytes.size <= LIMITS.rowCharacters) {
      const value: unknown = JSON.parse((await readFile(bytes.path, 'utf8')).trim());
      return `${JSON.stringify(madeUpJson([value]), null, 1)}\n`;
    }
    if (extension === '.csv') {
      const { table } = await readInput({ ...source, read: { ...source.read, raw: false } }, settings, []);
      if (table && !table.headerInDoubt && table.dialect.delimiter === ',') return madeUpTable(table).csv;
    }
  } catch (error) {
    if (!(error instanceof SyntaxError || error instanceof AutoCoderError)) throw error;
  }
  return madeUpText();
}

async function hideFile(
  profile: FileProfile,
  reading: Reading,
  maxTokens: number,
): Promise<Pick<Sample, 'context' | 'standIn'>> {
  const standIn = reading.temporary('.stand-in');
  const opening = `A private ${kindInWords(profile)}, which the script gets unchanged. You see none of it, so take its layout from the request.`;
  const { format, gzip, encoding = 'utf-8' } = profile.dialect;
  if (format === 'binary') {
    await writeFile(standIn, '');
    return { standIn, context: `${opening} Tests get an empty file in its place, and must make their own.` };
  }
  const text = await madeUpFile(openBytes(reading.source.path, reading), reading);
  const iconv = (await import('iconv-lite')).default;
  const content = iconv.encodingExists(encoding) ? iconv.encode(text, encoding) : Buffer.from(text);
  await writeFile(standIn, gzip ? gzipSync(content) : content);
  const shown = linesWithin(text.split('\n'), maxTokens - 120).join('\n');
  return { standIn, context: `${opening} Tests get this made-up text in its place. ${DATA_ONLY}\n${fence(shown)}` };
}

export async function describeSample(
  source: Source,
  settings: ProfileSettings & { privacy: boolean },
): Promise<Sample> {
  const sample: Sample = await profileInput(source, settings);
  const reading = new Reading(source, settings);
  const { table, profile } = sample;
  // Notes are what becomes evidence.
  sample.notes = [...(sample.anomalies ?? []).map(({ message }) => message), ...sample.notes];
  if (sample.drift) return sample;
  if (!table)
    return settings.privacy && 'bytes' in profile
      ? { ...sample, ...(await hideFile(profile, reading, settings.maxTokens)) }
      : sample;
  sample.contract = contractOf(table, source);
  sample.reading = await describeReading(source, sample, settings);
  if (settings.privacy) {
    if (table.headerInDoubt)
      throw reading.error(
        `with privacy, the model sees the column names, and nothing shows whether this file's first row is names or data. Say which with ${reading.option('header', true, false)}.`,
      );
    const { rows, csv } = madeUpTable(table, await firstRows(sample.path, NESTED_ROWS));
    sample.standIn = reading.temporary('.csv');
    const showing = { ...settings, asWritten: source.read?.asWritten };
    sample.context = withStructure(table, rows, showing, (it) => privateContext(table, rows, it));
    await writeFile(sample.standIn, csv);
  }
  if (table.rows > 0) {
    sample.varied = reading.temporary('.csv');
    await writeVaried(sample.standIn ?? sample.path, sample.varied, table.columns, settings.signal);
  }
  return sample;
}

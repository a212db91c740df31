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
import { Reading } from '../reading.js';
import type { Input, Source, Table } from '../types.js';
import { DATA_ONLY, linesWithin, privateContext, tableContext } from './context.js';
import { type FileProfile, fileContext, kindInWords, profileFile } from './excerpts.js';
import { profileWhileReading } from './parallel-profile.js';
import { profileTable, type TableProfile } from './profile.js';
import { madeUpJson, madeUpRows, madeUpText } from './stand-in.js';
import { writeVaried } from './varied.js';

export interface ProfileSettings {
  scratch: string;
  maxSampleRows: number;
  maxTokens: number;
  /** A table that does not meet it has `drift`, and no contract of its own. */
  contract?: TableContract;
  signal?: AbortSignal;
}

export interface Profiled extends Input {
  /** For the model. */
  context: string;
  /** For the user: with privacy it still holds real values. */
  profile: TableProfile | FileProfile;
}

export interface Sample extends Profiled {
  contract?: TableContract;
  /** With privacy: a made-up file of the same columns and types, for tests to run on. */
  standIn?: string;
  /** A changed copy of the table, or of its stand-in, that meets the same contract. */
  varied?: string;
}

/** Given `problems`, what is ambiguous is listed there instead of stopping the reading. */
export async function profileInput(source: Source, settings: ProfileSettings, problems?: string[]): Promise<Profiled> {
  await mkdir(settings.scratch, { recursive: true });
  const pass = readInput(source, settings, problems);
  const early = await profileWhileReading(
    source,
    settings,
    pass.catch(() => undefined),
  );
  const input = await pass;
  if (input.table) {
    const profile = early ?? (await profileTable(input.path, input.table, settings));
    return { ...input, profile, context: tableContext(profile, settings.maxTokens) };
  }
  const reading = new Reading(source, settings);
  const bytes = openBytes(input.path, reading);
  const profile = await profileFile(bytes, reading);
  return { ...input, profile, context: await fileContext(bytes, profile, settings.maxSampleRows, settings.maxTokens) };
}

function madeUpTable({ columns }: Table): { rows: string[][]; csv: string } {
  const rows = madeUpRows(columns);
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
  if (sample.drift) return sample;
  if (!table)
    return settings.privacy && 'bytes' in profile
      ? { ...sample, ...(await hideFile(profile, reading, settings.maxTokens)) }
      : sample;
  sample.contract = contractOf(table, source.read);
  if (settings.privacy) {
    if (table.headerInDoubt)
      throw reading.error(
        `with privacy, the model sees the column names, and nothing shows whether this file's first row is names or data. Say which with ${reading.option('header', true, false)}.`,
      );
    const { rows, csv } = madeUpTable(table);
    sample.standIn = reading.temporary('.csv');
    sample.context = privateContext(table.columns, rows, settings.maxSampleRows, settings.maxTokens);
    await writeFile(sample.standIn, csv);
  }
  if (table.rows > 0) {
    sample.varied = reading.temporary('.csv');
    await writeVaried(sample.standIn ?? sample.path, sample.varied, table.columns, settings.signal);
  }
  return sample;
}

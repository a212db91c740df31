// DuckDB loads a large file while the reader passes over it, on a guess from its start.
import { statSync } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import { withDatabase } from '../duckdb.js';
import { readAt } from '../formats/bytes.js';
import { readInput } from '../read-input.js';
import { Reading } from '../reading.js';
import type { Input, Source, Table } from '../types.js';
import { load, profileLoaded, type TableProfile } from './profile.js';

const LARGE_BYTES = 2 ** 24;
const START_BYTES = 2 ** 17;

type Settings = Parameters<typeof readInput>[1] & { maxSampleRows: number };

/** The table that the file's first rows make, if they are canonical. */
async function guessTable(source: Source, settings: Settings): Promise<Table | undefined> {
  if (statSync(source.path).size < LARGE_BYTES) return undefined;
  const start = readAt(source.path, 0, START_BYTES);
  const path = new Reading(source, settings).temporary('.start');
  await writeFile(path, start.subarray(0, start.lastIndexOf('\n') + 1));
  const guess = await readInput({ ...source, path }, settings, []).finally(() => rm(path));
  if (guess.path === path) return guess.table;
  await rm(guess.path);
  return undefined;
}

const typesOf = ({ columns }: Table): string => columns.map(({ type }) => type).join();

/** The profile of what `reading` gives. Undefined if there was no guess or it was wrong, whatever the cause. */
export async function profileWhileReading(
  source: Source,
  settings: Settings,
  reading: Promise<Input | undefined>,
): Promise<TableProfile | undefined> {
  const guess = await guessTable(source, settings).catch(() => undefined);
  if (!guess) return undefined;
  const wrong = new AbortController();
  const confirmed = reading.then((input) => {
    if (input?.path === source.path && input.table && typesOf(input.table) === typesOf(guess)) return input.table;
    wrong.abort();
    return undefined;
  });
  const signal = AbortSignal.any([wrong.signal, ...(settings.signal ? [settings.signal] : [])]);
  return withDatabase(source.path, { ...settings, signal }, async (database) => {
    await load(database, guess);
    const table = await confirmed;
    return table && profileLoaded(database, table, settings.maxSampleRows);
  }).catch(() => undefined);
}

// What the reader did to a sample, and what else the sample holds. The planner chooses from this how it is read.
import { statSync } from 'node:fs';
import { isBadInput } from '../../../common/errors.js';
import { count, fence } from '../../../common/text.js';
import { csvLine } from '../formats/csv.js';
import { readInput } from '../read-input.js';
import { quoted } from '../reading.js';
import { type Column, type Input, isNumeric, type ReadSettings, type Source } from '../types.js';
import { linesWithin } from './context.js';
import { firstRows } from './first-rows.js';

/** A larger file is not read a second time. */
const LARGEST_BYTES = 2 ** 24;
const ROWS_COMPARED = 20_000;
const SHEETS_SHOWN = 12;
const TOKENS = 1500;

type Settings = ReadSettings & { privacy: boolean; maxSampleRows: number };

function tryReading(source: Source, settings: Settings): Promise<Input | undefined> {
  return readInput(source, settings, []).catch((error: unknown) => {
    if (isBadInput(error)) return undefined;
    throw error;
  });
}

function kindOf(before: string, after: string, { type }: Column): string {
  if (before.trim() === after) return 'spaces were trimmed';
  if (after === '') return 'placeholders became blank';
  if (type === 'date' || type === 'datetime') return 'dates were rewritten';
  return isNumeric(type) ? 'numbers were rewritten' : 'text was respelt';
}

/** A line for each column and kind of change. With privacy it holds no cell and no count. */
async function changedCells(source: Source, input: Input, settings: Settings): Promise<string | undefined> {
  if (input.path === source.path || source.read?.asWritten) return undefined;
  const unknown = 'The reader may have changed cells: spaces, placeholders, dates and numbers.';
  if (statSync(source.path).size > LARGEST_BYTES) return unknown;
  const written = await tryReading({ ...source, read: { ...source.read, asWritten: true } }, settings);
  const columns = input.table?.columns ?? [];
  if (written?.table?.rows !== input.table?.rows || written?.table?.columns.length !== columns.length) return unknown;
  const [before, after] = await Promise.all([written, input].map(({ path }) => firstRows(path, ROWS_COMPARED)));
  const lines = columns.flatMap((column, at) => {
    const kinds = new Map<string, { cells: number; example: string }>();
    for (const [row, cells] of (before ?? []).slice(0, after?.length).entries()) {
      const [was = '', is = ''] = [cells[at], after?.[row]?.[at]];
      if (was === is) continue;
      const kind = kindOf(was, is, column);
      const { cells: seen = 0, example = `${quoted(was)} to ${quoted(is)}` } = kinds.get(kind) ?? {};
      kinds.set(kind, { cells: seen + 1, example });
    }
    return [...kinds].map(([kind, { cells, example }]) => {
      const shown = settings.privacy || settings.maxSampleRows === 0 ? '' : ` in ${count(cells, 'cell')}: ${example}`;
      return `${quoted(column.name)}: ${kind}${shown}`;
    });
  });
  return lines.length > 0 ? `The reader changed cells:\n${fence(linesWithin(lines, TOKENS).join('\n'))}` : undefined;
}

async function otherSheets(source: Source, input: Input, settings: Settings): Promise<string | undefined> {
  const { sheet = '', sheets } = input.table?.dialect ?? {};
  if (!sheets || source.read?.sheet) return undefined;
  const { privacy, maxSampleRows } = settings;
  const others = sheets.filter((name) => name !== sheet);
  const described = statSync(source.path).size > LARGEST_BYTES ? 0 : SHEETS_SHOWN;
  const parts: string[] = [];
  for (const [index, name] of others.entries()) {
    const other =
      index < described ? await tryReading({ ...source, read: { ...source.read, sheet: name } }, settings) : undefined;
    parts.push(`Sheet ${JSON.stringify(name)}`);
    if (!other?.table || (privacy && other.table.headerInDoubt)) continue;
    const columns = other.table.columns.map((column) => `${quoted(column.name)}: ${column.type}`);
    const rows = privacy ? [] : await firstRows(other.path, Math.min(3, maxSampleRows));
    const lines = [columns.slice(0, 40).join(', '), ...rows.map((cells) => csvLine(cells).trimEnd())];
    parts.push(...linesWithin(lines, (2 * TOKENS) / Math.min(others.length, SHEETS_SHOWN)));
  }
  const list = fence(linesWithin(parts, 3 * TOKENS).join('\n'));
  return `Only the sheet ${JSON.stringify(sheet)} of this workbook was read. The others are:\n${list}`;
}

export async function describeReading(source: Source, input: Input, settings: Settings): Promise<string | undefined> {
  const parts = [await changedCells(source, input, settings), await otherSheets(source, input, settings)];
  return parts.filter(Boolean).join('\n') || undefined;
}

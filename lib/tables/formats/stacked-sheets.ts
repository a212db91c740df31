// Several sheets of a workbook as one table, so that one contract, one baseline and one CSV file serve them all.
import { createReadStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import type { TableContract } from '../../../common/contracts/tables.js';
import { nameKey } from '../names.js';
import { quoted, type Reading, some } from '../reading.js';
import type { Grid, Input, ReadSettings, Source } from '../types.js';
import { convertedRows } from './converted-grid.js';
import { CANONICAL, csvLine, parseCsv, writePieces } from './csv.js';

/** The first column of the stack, which names each row's sheet. */
const SHEET_COLUMN = 'sheet';

/** A sheet must have those of the script's columns that it had in the sample. */
function contractFor(sheet: string, { contract }: Reading): TableContract | undefined {
  if (!contract) return undefined;
  const had = Object.entries(contract.sheets ?? {});
  const own = had.find(([name]) => nameKey(name) === nameKey(sheet))?.[1];
  const columns = contract.columns
    .slice(1)
    .filter(({ name }) => own?.includes(name) ?? true)
    .map(({ name, unused }) => ({
      name,
      type: 'str' as const,
      nullable: true,
      unused: unused || !(own ?? had.every(([, names]) => names.includes(name))),
    }));
  const mappings = contract.mappings?.filter(({ column }) => column === undefined);
  return { columns, mappings, layout: contract.layout && { format: 'excel', width: columns.length } };
}

/** `present` are the workbook's sheets. Each chosen one has its own titles, header and footer, so `read` finds those. */
export async function stackedSheets(
  present: string[],
  reading: Reading,
  read: (source: Source, settings: ReadSettings) => Promise<Input>,
): Promise<Grid> {
  const { sheets: wanted = [], ...options } = reading.options;
  const chosen = wanted.includes('*') ? present : wanted;
  const left = present.filter((name) => !chosen.some((sheet) => nameKey(sheet) === nameKey(name)));
  if (left.length > 0) reading.notes.push(`These sheets were not read: ${some(left.map(quoted))}.`);
  const parts: { sheet: string; path: string; columns: string[] }[] = [];
  const names = new Map<string, string>();
  const fractions = new Set<string>();
  try {
    for (const sheet of chosen) {
      const name = `${reading.source.name}, sheet ${quoted(sheet)}`;
      const {
        path,
        table,
        notes,
        drift,
        cure,
        renamed = [],
        anomalies = [],
      } = await read(
        { ...reading.source, name, read: { tidy: true, ...options, format: 'excel', sheet, asWritten: true } },
        { scratch: reading.settings.scratch, signal: reading.signal, contract: contractFor(sheet, reading) },
      );
      const columns = (table?.columns ?? []).map((column) => {
        const key = nameKey(column.name);
        return names.get(key) ?? (names.set(key, column.name) && column.name);
      });
      parts.push({ sheet, path, columns });
      if (drift) throw reading.error(`${drift.replace(`${reading.source.name}, `, '')}\n${cure}`);
      reading.renamed.push(...renamed);
      if (new Set(columns).size < columns.length)
        throw reading.error(`two columns of sheet ${quoted(sheet)} differ only in case or spacing. Rename one.`);
      reading.notes.push(...notes.map((note) => `Sheet ${quoted(sheet)}: ${note}`));
      for (const { kind, message, column } of anomalies)
        reading.anomaly(kind, `Sheet ${quoted(sheet)}: ${message}`, column);
      for (const column of table?.fractions ?? []) fractions.add(nameKey(column));
    }
    const all = [...names.values()];
    async function* lines(): AsyncGenerator<string> {
      for (const { sheet, path, columns } of parts) {
        const places = all.map((name) => columns.indexOf(name));
        for await (const rows of parseCsv(createReadStream(path, 'utf8'), CANONICAL))
          yield rows
            .map(({ cells, line }) => (line === 1 ? '' : csvLine([sheet, ...places.map((at) => cells[at] ?? '')])))
            .join('');
      }
    }
    const target = reading.temporary('.csv');
    await writePieces(target, lines());
    return {
      dialect: {
        format: 'excel',
        sheetColumns: Object.fromEntries(parts.map(({ sheet, columns }) => [sheet, columns])),
      },
      unit: 'record',
      names: [SHEET_COLUMN, ...all],
      stored: { fractions: new Set(all.flatMap((name, at) => (fractions.has(nameKey(name)) ? [at + 1] : []))) },
      batches: convertedRows(target, reading),
    };
  } finally {
    for (const { path } of parts) if (path !== reading.source.path) await rm(path, { force: true });
  }
}

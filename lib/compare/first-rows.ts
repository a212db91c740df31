import type { Json } from '../../common/contracts/values.js';
import { type Format, formatOf, Malformed, readTable } from './read-table.js';

export interface TableStart {
  columns: string[];
  rows: string[][];
  /** The rows of the whole table. */
  total: number;
}

const spell = (cell: Json): string => (typeof cell === 'string' ? cell : cell === null ? '' : JSON.stringify(cell));

/** The start of a table, with its cells as they are written. Undefined for any other file. */
export async function firstRows(
  path: string,
  most: number,
  format: Format | undefined = formatOf(path),
): Promise<TableStart | undefined> {
  if (!format) return undefined;
  try {
    const table = await readTable(path, format);
    const start: TableStart = { columns: table.columns, rows: [], total: 0 };
    for await (const row of table.rows(table.columns)) if (start.total++ < most) start.rows.push(row.map(spell));
    return start.columns.length > 0 ? start : undefined;
  } catch (error) {
    if (error instanceof Malformed) return undefined;
    throw error;
  }
}

import { stat } from 'node:fs/promises';
import type { Json } from '../../common/contracts/values.js';
import { type Format, formatOf, Malformed, readTable } from './read-table.js';

export interface TableStart {
  columns: string[];
  rows: string[][];
  /** The rows of the whole table. Those of a large file are not counted. */
  total?: number;
}

const COUNTED_BYTES = 8 * 2 ** 20;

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
    const { columns } = table;
    const isLarge = (await stat(path)).size > COUNTED_BYTES;
    const rows: string[][] = [];
    let total = 0;
    for await (const row of table.rows(columns)) {
      if (total++ < most) rows.push(row.map(spell));
      else if (isLarge) return { columns, rows };
    }
    return columns.length > 0 ? { columns, rows, total } : undefined;
  } catch (error) {
    if (error instanceof Malformed) return undefined;
    throw error;
  }
}

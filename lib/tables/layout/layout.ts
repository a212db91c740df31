// Settles a table's layout from its first rows alone, and compares it with the sample's.
import type { SampleLayout } from '../../../common/contracts/tables.js';
import { hashOf } from '../../../common/hash.js';
import { cleanName } from '../names.js';
import type { Reading } from '../reading.js';
import type { Grid, Row } from '../types.js';
import { extent } from './columns.js';
import { findLayout, HEAD_ROWS, type Layout } from './header.js';

async function firstRows(grid: Grid, most: number): Promise<Row[]> {
  let rows: Row[] = [];
  for await (const batch of grid.batches()) {
    rows = rows.concat(batch.slice(0, most));
    if (rows.length >= most) break;
  }
  return rows.slice(0, most);
}

export async function layoutOf(grid: Grid, reading: Reading): Promise<Layout> {
  const skipRows = reading.options.skipRows ?? reading.sample?.given?.skipRows ?? 0;
  const rows = await firstRows(grid, HEAD_ROWS + skipRows);
  if (grid.names)
    return { names: grid.names.map(cleanName), start: 0, certain: true, inDoubt: false, titles: [], head: rows };
  const sepLine = grid.unit === 'line' && /^sep=.?$/i.test(rows[0]?.cells.join('') ?? '');
  return findLayout(rows, Number(sepLine), grid.merges ?? [], reading);
}

/** What a task remembers of how a file is laid out. It holds no cell. */
export function describeLayout({ dialect, names: stated }: Grid, layout: Layout): SampleLayout {
  const { names, header, titles, skipsData } = layout;
  const { format, encoding, delimiter, quote, escape: escaper } = dialect;
  const width = header ? extent(names) : names.length;
  return {
    format,
    width,
    ...((header || stated) && { header: hashOf(names.slice(0, width)).slice(0, 16) }),
    ...(titles.length > 0 && { titled: true }),
    ...(skipsData && { skipsData }),
    ...(encoding && encoding !== 'utf-8' && { encoding }),
    ...(delimiter && { delimiter }),
    ...(quote && quote !== '"' && { quote }),
    ...(escaper && { escape: escaper }),
  };
}

/** Whether two files have one format and delimiter, the same header to the letter, and both or neither a title. */
export function laidOutAlike(a: SampleLayout, b: SampleLayout): boolean {
  const parted = a.delimiter === b.delimiter || a.width === 1;
  return a.format === b.format && parted && a.width === b.width && a.header === b.header && a.titled === b.titled;
}

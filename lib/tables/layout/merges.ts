// A workbook stores a merged cell's value once. Each row that it covers is given it.
import { count } from '../../../common/text.js';
import { namesDate, namesId } from '../cells/codes.js';
import { familyOf } from '../cells/kinds.js';
import { nameKey } from '../names.js';
import { quoted, type Reading } from '../reading.js';
import type { Grid, Merge, Row } from '../types.js';
import { extent, isYear, valueKind } from './columns.js';
import type { Layout } from './header.js';

/** The grid with its body's merged cells filled downwards. An amount is not repeated, since it would be summed twice. */
export async function withMergesFilled(grid: Grid, { names, head }: Layout, reading: Reading): Promise<Grid> {
  const starts = new Map<number, Merge[]>();
  for (const merge of grid.merges ?? [])
    if (merge.bottom > merge.top && merge.top >= (head[0]?.line ?? 0))
      starts.set(merge.top, [...(starts.get(merge.top) ?? []), merge]);
  if (starts.size === 0) return grid;
  const columns = new Map(reading.contract?.columns.map((column) => [nameKey(column.name), column]));
  const fills = new Map<number, [at: number, cell: string][]>();
  const amounts = new Map<number, { cell: string; line: number }>();
  let open: (Merge & { cell: string })[] = [];
  for await (const rows of grid.batches())
    for (const { cells, line } of rows) {
      open = open.filter(({ bottom }) => bottom >= line);
      for (const { left, top, cell } of extent(cells) > 0 ? open : []) {
        const name = names[left] ?? '';
        // A script of the first release whose sample had blanks here was written for them.
        if (cells[left] || (reading.legacy && columns.get(nameKey(name))?.nullable)) continue;
        const label = left === 0 || isYear(cell) || namesId(name) || namesDate(name) || /^0\d/.test(cell);
        if (label || familyOf(valueKind(cell)) !== 'numbers')
          fills.set(line, [...(fills.get(line) ?? []), [left, cell]]);
        else if (!amounts.has(left)) amounts.set(left, { cell, line: top });
      }
      for (const merge of starts.get(line) ?? [])
        if (cells[merge.left]) open.push({ ...merge, cell: cells[merge.left] as string });
    }
  if (fills.size > 0)
    reading.notes.push(`Merged cells were repeated in the ${count(fills.size, 'row')} that they also cover.`);
  for (const [at, { cell, line }] of amounts) {
    const name = names[at] ?? '';
    const wanted = columns.get(nameKey(name));
    const message = `The number ${quoted(cell)} on ${reading.place(line, name)} is merged over several rows. Only the first of them has it, so that it is summed once. If it holds for each, unmerge the cells and fill them.`;
    if (reading.contract && (!wanted || wanted.unused || wanted.nullable)) reading.notes.push(message);
    else reading.anomaly('mergedNumber', message, name);
  }
  const fill = (row: Row): Row => {
    const own = fills.get(row.line);
    if (!own) return row;
    const cells = [...row.cells];
    for (const [at, cell] of own) cells[at] = cell;
    return { ...row, cells };
  };
  async function* batches(): AsyncGenerator<Row[]> {
    for await (const rows of grid.batches()) yield rows.map(fill);
  }
  return { ...grid, batches };
}

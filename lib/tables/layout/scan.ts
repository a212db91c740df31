// The first pass over a table's body: what kinds of cell each column has.

import type { ContractColumn } from '../../../common/contracts/tables.js';
import { blankOut, isBlock } from '../../blocks/index.js';
import { Amounts } from '../cells/amounts.js';
import { namesDate } from '../cells/codes.js';
import { isCompactDate } from '../cells/dates.js';
import { type Expected, isMissing, Tally } from '../cells/tally.js';
import { BlockTally } from '../fast/block-tally.js';
import { rowsOf } from '../fast/rows.js';
import { nameKey } from '../names.js';
import type { Reading } from '../reading.js';
import { type Grid, isNumeric, type Row } from '../types.js';
import { Body, type Omitted } from './body.js';
import { extent } from './columns.js';
import { FOOTER_ROWS } from './footer.js';
import type { Layout } from './header.js';

export interface Scan {
  body: Body;
  tallies: Tally[];
  /** Cells that the `nulls` option made blank. */
  nulled: number;
  /** The last rows. */
  tail: Row[];
  omitted?: Omitted;
}

function expectedOf(
  at: number,
  { names, head }: Layout,
  wanted: ContractColumn | undefined,
  reading: Reading,
): Expected {
  const { contract, options, fallback } = reading;
  if (!contract) {
    const cells = namesDate(names[at] ?? '')
      ? head.map((row) => row.cells[at] ?? '').filter((cell) => !isMissing(cell))
      : [];
    const digits = cells.filter((cell) => /^\d+$/.test(cell));
    const compactDates = digits.length > 0 && digits.every(isCompactDate);
    return { order: options.dateOrder, compactDates, amounts: new Amounts(true, 0) };
  }
  const dated = wanted?.type === 'date' || wanted?.type === 'datetime';
  const usual = dated ? (wanted.written?.dateOrder ?? fallback.dateOrder ?? 'dmy') : undefined;
  const percent = wanted?.unit === '%';
  const amounts = isNumeric(wanted?.type) ? new Amounts(percent, percent ? 1 : -1) : undefined;
  return { order: options.dateOrder ?? usual, compactDates: dated, amounts };
}

export async function scan(grid: Grid, layout: Layout, reading: Reading, omitted?: Omitted): Promise<Scan> {
  const wanted = new Map(reading.contract?.columns.map((column) => [nameKey(column.name), column]));
  const newTally = (at: number): Tally =>
    new Tally(expectedOf(at, layout, wanted.get(nameKey(layout.names[at] || `column_${at + 1}`)), reading));
  const result: Scan = {
    body: new Body(grid, layout, reading, omitted),
    tallies: layout.names.map((_, at) => newTally(at)),
    nulled: 0,
    tail: [],
    omitted,
  };
  const { tallies } = result;
  const nulls = reading.options.nulls && new Set(reading.options.nulls);
  let index = 0;
  let ofBlocks: BlockTally[] | undefined;
  for await (const rows of result.body.pieces()) {
    result.tail = [...result.tail, ...rowsOf(rows, FOOTER_ROWS)].slice(-FOOTER_ROWS);
    if (isBlock(rows)) {
      if (nulls) result.nulled += blankOut(rows, nulls);
      ofBlocks ??= layout.names.map((_, at) => new BlockTally(tallies[at] as Tally, at, rows.width));
      for (const tally of ofBlocks) tally.add(rows, index);
      index += rows.length;
      continue;
    }
    for (const { cells, line } of rows) {
      const width = cells.length > tallies.length ? extent(cells) : cells.length;
      while (tallies.length < width) tallies.push(newTally(tallies.length));
      for (let at = 0; at < width; at++) {
        const cell = cells[at] as string;
        if (nulls?.has(cell)) result.nulled++;
        else (tallies[at] as Tally).add(cell, line, index);
      }
      index++;
    }
  }
  return result;
}

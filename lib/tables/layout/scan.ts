// The first pass over a table's body: what kinds of cell each column has.

import type { ContractColumn } from '../../../common/contracts/tables.js';
import { Amounts } from '../cells/amounts.js';
import { namesDate } from '../cells/codes.js';
import { isCompactDate } from '../cells/dates.js';
import { isMissing } from '../cells/kind-of.js';
import { type Expected, Tally } from '../cells/tally.js';
import { nameKey } from '../names.js';
import type { Reading } from '../reading.js';
import { type Grid, isNumeric, type Observer } from '../types.js';
import { Body, type Omitted } from './body.js';
import type { Layout } from './header.js';
import { Scanner, showEven } from './scanner.js';

export type Scan = Pick<Scanner, 'body' | 'tallies' | 'nulled' | 'tail'> & { omitted?: Omitted };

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

/** `watch` is shown the rows as they are written. */
export async function scan(
  grid: Grid,
  layout: Layout,
  reading: Reading,
  omitted?: Omitted,
  watch?: Observer,
): Promise<Scan> {
  const wanted = new Map(reading.contract?.columns.map((column) => [nameKey(column.name), column]));
  const newTally = (at: number): Tally =>
    new Tally(expectedOf(at, layout, wanted.get(nameKey(layout.names[at] || `column_${at + 1}`)), reading));
  const body = new Body(grid, layout, reading, omitted);
  const width = layout.names.length;
  const scanner = new Scanner(body, width, newTally, reading.options.nulls);
  for await (const rows of body.pieces(scanner.shared(watch))) {
    scanner.add(rows);
    if (watch) showEven(watch, rows, width);
  }
  const { tallies, nulled, tail } = scanner;
  return { body, tallies, nulled, tail, omitted };
}

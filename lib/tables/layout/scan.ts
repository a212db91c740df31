// The first pass over a grid: where its table is, and what kinds of cell each column has.
import { count } from '../../../common/text.js';
import { Tally } from '../cells/tally.js';
import { cleanName, nameKey } from '../names.js';
import { quoted, type Reading } from '../reading.js';
import { type Grid, isNumeric, type Row } from '../types.js';
import { Amounts } from './amounts.js';
import { Body } from './body.js';
import { FOOTER_ROWS, findFooter } from './footer.js';
import { extent, findLayout, HEAD_ROWS, type Layout } from './header.js';

export interface Scan {
  body: Body;
  tallies: Tally[];
  /** Cells that the `nulls` option made blank. */
  nulled: number;
  /** The last rows. */
  tail: Row[];
  footerLine?: number;
}

export async function layoutOf(grid: Grid, reading: Reading): Promise<Layout> {
  if (grid.names) return { names: grid.names.map(cleanName), start: 0, certain: true, inDoubt: false };
  let rows: Row[] = [];
  for await (const batch of grid.batches()) {
    rows = rows.concat(batch);
    if (rows.length >= HEAD_ROWS + (reading.options.skipRows ?? 0)) break;
  }
  const sepLine = grid.unit === 'line' && /^sep=.?$/i.test(rows[0]?.cells.join('') ?? '');
  const { skipRows = 0, skipAfterHeader = 0 } = reading.options;
  const layout = findLayout(rows.slice(0, HEAD_ROWS + skipRows), Number(sepLine), reading);
  if (skipAfterHeader > 0) reading.notes.push(`Left out below the header: ${count(skipAfterHeader, 'row')}.`);
  return { ...layout, start: layout.start + skipAfterHeader };
}

async function scan(grid: Grid, layout: Layout, reading: Reading, footerLine?: number): Promise<Scan> {
  const measures = new Set(
    reading.contract?.columns.flatMap(({ name, type }) => (isNumeric(type) ? nameKey(name) : [])),
  );
  const newTally = (name = ''): Tally =>
    new Tally(reading.options.dateOrder, measures.has(nameKey(name)) ? new Amounts() : undefined);
  const result: Scan = {
    body: new Body(grid, layout, reading, footerLine),
    tallies: layout.names.map(newTally),
    nulled: 0,
    tail: [],
    footerLine,
  };
  const { tallies } = result;
  const nulls = reading.options.nulls && new Set(reading.options.nulls);
  let index = 0;
  for await (const rows of result.body.batches()) {
    for (const { cells, line } of rows) {
      const width = cells.length > tallies.length ? extent(cells) : cells.length;
      while (tallies.length < width) tallies.push(newTally());
      for (let at = 0; at < width; at++) {
        const cell = cells[at] as string;
        if (nulls?.has(cell)) result.nulled++;
        else (tallies[at] as Tally).add(cell, line, index);
      }
      index++;
    }
    result.tail = [...result.tail, ...rows.slice(-FOOTER_ROWS)].slice(-FOOTER_ROWS);
  }
  return result;
}

export async function scanWithoutFooter(grid: Grid, layout: Layout, reading: Reading): Promise<Scan> {
  const all = await scan(grid, layout, reading);
  const { footer: wish } = reading.options;
  const footer = grid.names || wish === 'keep' ? [] : findFooter(all.tail, all.body.apart, layout.names.length);
  const [first] = footer;
  if (!first) return all;
  const place = reading.place(first.line);
  const text = quoted(first.cells.filter(Boolean).join(' '));
  if (wish === 'skip') {
    reading.notes.push(`Left out as a footer: ${count(footer.length, 'row')}, from ${text} on ${place}.`);
    return scan(grid, layout, reading, first.line);
  }
  const cure = `Leave it out or keep it with ${reading.option('footer', 'skip', 'keep')}.`;
  reading.doubt(`${text} looks like a total or a note below the table, which would be counted as data. ${cure}`, place);
  return all;
}

// Rows in a table's body that are not its data: totals, notes below it, and another table.
import { count } from '../../../common/text.js';
import { Kind } from '../cells/kinds.js';
import type { Tally } from '../cells/tally.js';
import { quoted, type Reading, some } from '../reading.js';
import type { Grid, Observer, Row } from '../types.js';
import { Body } from './body.js';
import { familiesOf, textOf } from './columns.js';
import { FOOTER_ROWS, findFooter, wasAlwaysFooter } from './footer.js';
import type { Layout } from './header.js';
import { Ledger, numberIn } from './ledger.js';
import { type Scan, scan } from './scan.js';
import { findStacked } from './stacked.js';
import { Wording, wordingOf } from './total-words.js';
import { findTotals } from './totals.js';

/** A body of up to so many rows is always searched. */
const SMALL_ROWS = 20_000;

const hasWord = ({ cells }: Row): boolean => cells.some((cell) => wordingOf(cell) !== Wording.none);
const isMixed = (tally: Tally): boolean => tally.count(Kind.text) > 0 && tally.kinds().length > 1;

/**
 * Whether a body must be searched for totals and other tables. In a large one they give themselves away at its start or
 * its end, or by a blank or a text in a column that has none in its first rows.
 */
function mayHoldExtras({ head, names }: Layout, { body: { rows, irregular }, tallies, tail }: Scan): boolean {
  if (rows <= SMALL_ROWS || irregular) return true;
  const ends = [...head, ...tail];
  if (ends.some(hasWord)) return true;
  return familiesOf(head.slice(0, FOOTER_ROWS), names.length).some((family, at) => {
    const tally = tallies[at] as Tally;
    const values = tally.count(...tally.kinds());
    if (family && tally.count(Kind.text) > 0) return true;
    if (family !== 'numbers') return values < rows && values > 0.99 * rows && head.every(({ cells }) => cells[at]);
    const [first = 0, ...sizes] = ends.map(({ cells }) =>
      Math.abs(numberIn(cells[at] ?? '', /,\d\d?$/.test(cells[at] ?? '') ? ',' : '.')),
    );
    const [last = 0, before = 0] = [sizes.pop(), sizes.pop()];
    const outer = [head[0], tail.at(-1)].some((row) => row?.cells.includes('') && row.cells[at]);
    // A total at either end dwarfs the rows beside it, or at least has a blank and outgrows them.
    const middle = sizes.toSorted((a, b) => a - b)[sizes.length >> 1] ?? 0;
    return Math.max(first, last) > (outer ? 1.5 * middle : 5 * Math.max(before, ...sizes.slice(1)));
  });
}

async function rowAt(body: Body, line: number): Promise<Row> {
  for await (const rows of body.batches()) {
    const row = rows.find((candidate) => candidate.line === line);
    if (row) return row;
  }
  throw new Error(`There is no row on line ${line}.`);
}

async function withoutOtherTables(grid: Grid, layout: Layout, reading: Reading, all: Scan): Promise<Scan> {
  // A second header would have put text into a column of numbers or dates.
  const plain = !all.body.irregular && all.tallies.some((tally) => tally.family()) && !all.tallies.some(isMixed);
  if (grid.names || layout.names.length < 2 || plain) return all;
  const { other, captions } = await findStacked(
    new Body(grid, layout, reading),
    layout,
    all.body.gaps.size,
    all.body.rows,
  );
  const cite = (row: Row): string => `${quoted(textOf(row))} on ${reading.place(row.line)}`;
  if (reading.legacy) {
    const row = other?.header ?? captions[0];
    if (row)
      reading.anomaly(
        'secondTable',
        `${cite(row)} seems to begin a second table, which the script gets as rows of the first. Save each table as a file of its own.`,
      );
    return all;
  }
  const fresh = captions.find(
    (row) => !layout.titles.some((title) => textOf(title).replace(/\d+/g, '') === textOf(row).replace(/\d+/g, '')),
  );
  if (fresh && reading.options.footer !== 'skip')
    reading.anomaly(
      'secondTable',
      `${cite(fresh)} begins another table with the same columns. The rows of both tables were joined, without their titles. If that is right, set ${reading.option('footer', 'skip')}.`,
    );
  else if (captions[0])
    reading.notes.push(
      `Left out as titles above a repeat of the header: ${count(captions.length, 'row')}, from ${cite(captions[0])}.`,
    );
  if (other && reading.options.footer === 'skip')
    reading.notes.push(`Left out as another table: all from ${cite(other.top)}.`);
  else if (other) {
    const cures = `Read only the first with ${reading.option('footer', 'skip')}, or the second with ${reading.option('skipRows', other.header.line - 1)}. If it is all one table, set footer=keep.`;
    reading.doubt(
      `${quoted(textOf(other.header))} looks like the header of a second table, whose rows would be counted as data of the first. ${cures}`,
      reading.place(other.header.line),
    );
  }
  if (!other && captions.length === 0) return all;
  return scan(grid, layout, reading, { from: other?.top.line, lines: new Set(captions.map(({ line }) => line)) });
}

async function totalLines(
  grid: Grid,
  layout: Layout,
  reading: Reading,
  { body, tallies, omitted, tail }: Scan,
): Promise<{ lines: Set<number>; doubtful?: number }> {
  const ledger = new Ledger(body.rows, layout.names, tallies, tail.slice(-3).some(hasWord));
  if (ledger.measures.length === 0 || body.rows < 2) return { lines: new Set() };
  const batches = (): AsyncIterable<Row[]> => new Body(grid, layout, reading, omitted).batches();
  await ledger.readNumbers(batches());
  const even = tallies.every((tally) => !isMixed(tally) && [0, body.rows].includes(tally.count(...tally.kinds())));
  if (even && !ledger.hasRunningSum() && !tail.slice(-1).some(hasWord)) return { lines: new Set() };
  await ledger.readMarks(batches());
  const { found, doubtful } = findTotals(ledger);
  return { lines: new Set(found.map((row) => ledger.lines[row] as number)), doubtful: ledger.lines[doubtful ?? -1] };
}

async function withoutTotals(grid: Grid, layout: Layout, reading: Reading, all: Scan): Promise<Scan> {
  const { lines: totals, doubtful } = await totalLines(grid, layout, reading, all);
  const row = (line: number): Promise<Row> => rowAt(new Body(grid, layout, reading, all.omitted), line);
  const footer = grid.names ? [] : findFooter(layout.head, all.tail, all.body.gaps, totals, layout.names.length);
  const lines = [...new Set([...totals, ...footer.map(({ line }) => line)])].sort((a, b) => a - b);
  const [first] = lines;
  if (doubtful !== undefined && !lines.includes(doubtful))
    reading.anomaly(
      'total',
      `${quoted(textOf(await row(doubtful)))} on ${reading.place(doubtful)} may be a total, and was counted as data. If it is one, remove it; if not, set ${reading.option('footer', 'keep')}.`,
    );
  if (first === undefined) return all;
  const [text, place] = [quoted(textOf(await row(first))), reading.place(first)];
  const below = lines.length === footer.length;
  if (reading.options.footer === 'skip') {
    const where = below ? '' : ` (${reading.unit}${lines.length > 1 ? 's' : ''} ${some(lines)})`;
    reading.notes.push(
      `Left out as ${below ? 'a footer' : 'totals'}: ${count(lines.length, 'row')}${where}, from ${text} on ${place}.`,
    );
    return scan(grid, layout, reading, { ...all.omitted, lines: new Set([...(all.omitted?.lines ?? []), ...lines]) });
  }
  const what = totals.has(first) ? 'a total or subtotal, the sum of other rows' : 'a total or a note below the table';
  const more = lines.length > 1 ? `, like ${reading.unit}${lines.length > 2 ? 's' : ''} ${some(lines.slice(1))}` : '';
  const cure = `Leave such rows out or keep them with ${reading.option('footer', 'skip', 'keep')}.`;
  if (reading.legacy && !wasAlwaysFooter(footer, all.body.gaps))
    reading.anomaly('total', `${text} on ${place} looks like ${what}${more}, and the script gets it as data. ${cure}`);
  else reading.doubt(`${text} looks like ${what}, and would be counted as data${more}. ${cure}`, place);
  return all;
}

/** Scans a table's data rows. Whatever else its body holds is refused, left out or kept, as `footer` says. */
export async function scanData(grid: Grid, layout: Layout, reading: Reading, watch?: Observer): Promise<Scan> {
  let scanned = await scan(grid, layout, reading, undefined, watch);
  if (reading.options.footer !== 'keep' && mayHoldExtras(layout, scanned)) {
    scanned = await withoutOtherTables(grid, layout, reading, scanned);
    scanned = await withoutTotals(grid, layout, reading, scanned);
  }
  scanned.body.refuseRagged();
  return scanned;
}

// Finds a second table below the first.
import { nameKey } from '../names.js';
import type { Row } from '../types.js';
import type { Body } from './body.js';
import { extent, familiesOf, filled, isCaption, isText, isValue, isYear } from './columns.js';
import type { Layout } from './header.js';
import { NamePair } from './name-pair.js';

const MOST_CAPTIONS = 5;
const TELLING_ROWS = 5;

export interface Stacked {
  /** The header of a table with other columns, and the row where that table begins, which may be its title. */
  other?: { header: Row; top: Row };
  /** The titles above repeats of the first table's own header. */
  captions: Row[];
}

/** Whether a row could be a header, for all that it shows by itself. */
function couldBeNames(row: Row): boolean {
  const names = row.cells.filter(Boolean);
  const plausible = names.length > 1 && names.every((cell) => cell.length <= 60 && (isText(cell) || isYear(cell)));
  return plausible && new Set(names).size === names.length && names.some(isText);
}

/** `gaps` is the number of empty stretches in the body, of `rows` rows. */
export async function findStacked(body: Body, layout: Layout, gaps: number, rows: number): Promise<Stacked> {
  const width = layout.names.length;
  const keys = new Set(layout.names.filter(Boolean).map(nameKey));
  const spellings = new Set(layout.names.map((name) => name.toLowerCase()));
  const result: Stacked = { captions: [] };
  const first: Row[] = [];
  let typed: number[] = [];
  let captions: Row[] = [];
  let pending: { header: Row; top: Row; sure: (next?: Row) => boolean } | undefined;
  let previous: Row | undefined;
  const pair = new NamePair(layout.names);

  /** What the next row must show for this one to be a header, if it can be one at all. */
  function weigh(row: Row): ((next?: Row) => boolean) | undefined {
    const { cells } = row;
    // Where every other line is empty, an empty line parts nothing.
    const gap = gaps <= Math.max(2, rows / 3) && [row, ...captions].some(({ line }) => body.gaps.has(line));
    const reshaped = cells.length !== previous?.cells.length;
    const odd =
      typed.length > 0
        ? !typed.some((at) => isValue(cells[at]) && !isYear(cells[at]))
        : cells.some((cell) => cell !== '' && spellings.has(cell.toLowerCase()));
    if (!(gap || captions.length > 0 || reshaped || odd) || !couldBeNames(row)) return undefined;
    const shared = cells.filter((cell) => cell !== '' && keys.has(nameKey(cell))).length;
    const clashes = typed.filter((at) => isText(cells[at])).length;
    const heads = (next?: Row): boolean => cells.some((cell, at) => isText(cell) && isValue(next?.cells[at]));
    // A table of text alone may have no header, and then its rows share words with the first.
    const enough = typed.length > 0 ? filled(row) / 2 : Math.max(filled(row), keys.size);
    if (shared >= Math.max(2, enough) && (typed.length > 0 || cells.join() !== layout.header?.cells.join()))
      return () => true;
    if (gap)
      return (next) =>
        shared > 0 || heads(next) || (next !== undefined && (clashes > Number(captions.length === 0) || reshaped));
    if (reshaped) return (next) => next?.cells.length === cells.length && (shared > 0 || heads(next));
    const telling = clashes === typed.length && clashes + captions.length + shared > 1 && filled(row) === extent(cells);
    return telling && first.length > 1 ? heads : undefined;
  }

  function weighPair(row: Row): ((next?: Row) => boolean) | undefined {
    if (!layout.header || !previous || first.length < 2 || extent(row.cells) !== 2) return undefined;
    const heads = pair.weigh(row, [...first, previous]);
    return (next) => heads(next) && couldBeNames(row);
  }

  for await (const batch of body.batches())
    for (const row of batch) {
      if (pending?.sure(row)) return { ...result, other: pending };
      if (body.resumptions.has(row.line)) result.captions.push(...captions.splice(0));
      const sure = first.length > 0 ? (weigh(row) ?? weighPair(row)) : undefined;
      pending = sure && { header: row, top: captions[0] ?? row, sure };
      if (row.cells.at(-1) === '' || row.cells.length === 1 ? isCaption(row, width) : false) {
        captions = [
          ...(body.gaps.has(row.line) && !body.gaps.has(captions[0]?.line ?? 0)
            ? []
            : captions.slice(1 - MOST_CAPTIONS)),
          row,
        ];
        continue;
      }
      if (captions.length > 0) captions = [];
      previous = row;
      pair.passed(row);
      if (first.length >= TELLING_ROWS) continue;
      first.push(row);
      typed = familiesOf(first, width).flatMap((family, at) => (family ? [at] : []));
    }
  return pending?.sure() ? { ...result, other: pending } : result;
}

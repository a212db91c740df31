// Which of a file's other columns a lacking one may have become. A proposal is only ever told, never applied.
import type { ColumnType, ContractColumn } from '../../../common/contracts/tables.js';
import type { Found } from '../cells/tally.js';
import { nameDistance, wordsOf } from '../names.js';
import { type Column, isNumeric, type Row, type Watcher } from '../types.js';

/** A column of the file that the task does not know. `cells` are its first canonical values. */
export interface Spare {
  name: string;
  type: ColumnType;
  at: number;
  cells: string[];
}

export interface Proposal {
  lacking: string;
  /** Absent if no column stands out. */
  match?: string;
  /** The columns that are not ruled out, the likeliest first. */
  candidates: string[];
}

/** How far a match must lead every rival for either of its two columns. */
const MARGIN = 0.15;
const LEAST_SCORE = 0.45;

const ROWS_COMPARED = 300;
/** Pairs are compared each with each, so a table with very many new names gets its proposals in several rounds. */
const MOST_COMPARED = 60;

/** `columns` describe `found`, and `batches` are the canonical rows. */
export async function sparesOf(found: Found[], columns: Column[], batches: AsyncIterable<Row[]>): Promise<Spare[]> {
  const rows: Row[] = [];
  for await (const batch of batches)
    if (rows.push(...batch.slice(0, ROWS_COMPARED - rows.length)) >= ROWS_COMPARED) break;
  return found.flatMap(({ name, at, wanted }, place) => {
    if (wanted) return [];
    const cells = rows.map((row) => row.cells[place]?.slice(0, 200) ?? '').filter(Boolean);
    return { name, at, type: (columns[place] as Column).type, cells };
  });
}

/** Whether `short` is `long` with letters left out, as `qty` is `quantity`. */
function abbreviates(short: string, long: string): boolean {
  let at = 0;
  for (const letter of long) if (letter === short[at]) at++;
  return short.length >= 3 && short[0] === long[0] && at >= short.length;
}

/** From 0 to 1. */
function nameLikeness(a: string, b: string): number {
  const [x = [], y = []] = [a, b].map((name) => wordsOf(name).split(' ').slice(0, 20));
  const shared = x.filter((word) => y.some((it) => it === word || abbreviates(it, word) || abbreviates(word, it)));
  const words = Math.min(1, (2 * shared.length) / (x.length + y.length));
  const letters = 1 - nameDistance(a, b);
  return Math.max(words, letters > 0.5 ? letters : 0);
}

/** Undefined if the task would refuse the one for the other. */
function typeLikeness(wanted: ColumnType, found: ColumnType): number | undefined {
  if (wanted === found) return 0.4;
  if (isNumeric(wanted) && isNumeric(found)) return 0.2;
  if (wanted === 'datetime' && found === 'date') return 0.2;
  return wanted === 'empty' || found === 'empty' || wanted === 'str' ? -0.3 : undefined;
}

/** `columns` are all the task's, in the sample's order. */
export function propose(
  lacking: ContractColumn[],
  columns: ContractColumn[],
  spares: Spare[],
  watcher?: Watcher,
): Proposal[] {
  const pairs = lacking.slice(0, MOST_COMPARED).flatMap((wanted) =>
    spares.slice(0, 5 * MOST_COMPARED).flatMap((spare) => {
      const type = typeLikeness(wanted.type, spare.type);
      if (type === undefined) return [];
      const values = watcher?.likeness?.(wanted.name, spare.cells) ?? 0;
      const place = columns.indexOf(wanted) === spare.at ? 0.25 : 0;
      const score = type + place + 1.5 * nameLikeness(wanted.name, spare.name) + values;
      return { wanted, spare, score };
    }),
  );
  const possible = new Map<ContractColumn, number>();
  for (const { wanted, score } of pairs) if (score > 0) possible.set(wanted, (possible.get(wanted) ?? 0) + 1);
  // To be the only column that could be the lacking one is a clue too.
  const scored = pairs.map((pair) => {
    const isAlone = possible.get(pair.wanted) === 1;
    return { ...pair, score: pair.score + (isAlone ? 0.1 : 0) };
  });
  let open = scored.sort((a, b) => b.score - a.score);
  const matches = new Map<ContractColumn, string>();
  for (const pair of scored) {
    if (pair.score < LEAST_SCORE || !open.includes(pair)) continue;
    const competes = (it: typeof pair): boolean => it.wanted === pair.wanted || it.spare === pair.spare;
    if (open.some((it) => it !== pair && competes(it) && it.score > pair.score - MARGIN)) continue;
    matches.set(pair.wanted, pair.spare.name);
    open = open.filter((it) => !competes(it));
  }
  return lacking.map((wanted) => ({
    lacking: wanted.name,
    match: matches.get(wanted),
    candidates: open.flatMap((it) => (it.wanted === wanted && it.score > 0 ? it.spare.name : [])),
  }));
}

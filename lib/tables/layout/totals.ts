// Finds totals and subtotals: rows whose numbers are the sums of the rows above or below them. The less a row stands out
// by a word or by blanks, the less likely its sums must be to have come about by chance.
import { Block, type Match } from './block.js';
import type { Ledger } from './ledger.js';
import { Wording } from './total-words.js';

/** 1 for a total that follows its rows, and -1 for one that heads them. */
type Direction = 1 | -1;
const DIRECTIONS: Direction[] = [1, -1];
const MOST_PATTERNS = 20;
/** After so many rows with a word have proved to be data, the others are compared only with the rows near them. */
const MOST_MISSES = 20;
const NEAR = 100;

export interface Totals {
  /** Places among the data rows, in order. */
  found: number[];
  /** A row that may be a total, but is not shown to be one. */
  doubtful?: number;
}

class Search {
  private readonly found = new Set<number>();
  private doubtful?: number;
  private readonly worded: number[] = [];
  /** The rows with no word, by their pattern of blanks. */
  private readonly patterns = new Map<number, number[]>();

  constructor(private readonly ledger: Ledger) {
    for (let row = 0; row < ledger.rows; row++) {
      const blanks = ledger.blanks[row] as number;
      if (!(ledger.wording[row] || blanks) || !this.hasNumbers(row)) continue;
      if (ledger.wording[row]) this.worded.push(row);
      else if (!this.patterns.get(blanks)?.push(row)) this.patterns.set(blanks, [row]);
    }
  }

  private hasNumbers(row: number): boolean {
    return this.ledger.measures.some(({ values }) => values[row] !== 0);
  }

  private edge(direction: Direction): number {
    return direction > 0 ? this.ledger.rows - 1 : 0;
  }

  /** The shortest block beside a row that it is the total of, by the lights of `accepts`. */
  private blockOf(
    row: number,
    direction: Direction,
    accepts: (match: Match) => boolean,
    reach: number,
    also?: Set<number>,
    loose = true,
  ): Match | undefined {
    const { rows, blanks, wording, measures } = this.ledger;
    const block = new Block(measures);
    const isTotal = (at: number): boolean => this.found.has(at) || also?.has(at) === true;
    for (let at = row - direction; at >= 0 && at < rows && block.rows < reach; at -= direction) {
      if (isTotal(at)) continue;
      block.add(at);
      const next = at - direction;
      const standsOut = wording[next] !== 0 || (blanks[next] !== 0 && (loose || !this.hasNumbers(next)));
      const match = block.match(row, next < 0 || next >= rows || standsOut || isTotal(next));
      if (match && accepts(match)) return match;
    }
    return undefined;
  }

  private byWords(direction: Direction): void {
    const { blanks, wording, rows } = this.ledger;
    let misses = 0;
    for (const row of direction > 0 ? this.worded : this.worded.toReversed()) {
      if (this.found.has(row)) continue;
      const [sparse, alone] = [blanks[row] !== 0, wording[row] === Wording.alone];
      const accepts = ({ whole, addends, most, largest, strength, rows: summed }: Match): boolean => {
        if (!whole) return sparse && most && strength >= 3;
        if (addends >= 2) return largest >= 10 || (most && (sparse || alone));
        return most && (sparse || this.found.size > 0 || (alone && summed === row && (row > 1 || row === rows - 1)));
      };
      const far = misses < MOST_MISSES || Math.abs(this.edge(direction) - row) < MOST_MISSES;
      if (this.blockOf(row, direction, accepts, far ? rows : NEAR, undefined, sparse)) this.found.add(row);
      else misses++;
    }
  }

  /** Rows with the same blanks are totals if nearly all of them add up. */
  private byBlanks(pattern: number[], direction: Direction): void {
    const members = (direction > 0 ? pattern : pattern.toReversed()).filter((row) => !this.found.has(row));
    const sums = new Set<number>();
    const sure: number[] = [];
    let [strength, misses] = [0, 0];
    for (const row of members) {
      const last = row === this.edge(direction);
      if (misses > 2 + sums.size / 4 && !last) continue;
      const match = this.blockOf(
        row,
        direction,
        ({ whole, most }) => whole && most,
        this.ledger.rows,
        sums,
        members.length > 1,
      );
      if (!match) misses++;
      if (!match) continue;
      sums.add(row);
      // A total has few labels, and a record with one gap has many.
      const own =
        match.strength + Number(last && match.strength > 0) - Math.max(0, (this.ledger.labels[row] as number) - 3);
      strength += own;
      if (own >= 5) sure.push(row);
    }
    const all = sums.size >= 0.8 * members.length && strength >= Math.max(2, sums.size / 2);
    for (const row of all ? sums : sure) this.found.add(row);
  }

  /** With no word and no blank: a sum of everything at the table's edge, or subtotals that cover it from end to end. */
  private bySums(direction: Direction): void {
    const { rows, measures, labels, wording } = this.ledger;
    const isLeft = (row: number): boolean => !this.found.has(row) && this.hasNumbers(row);
    let end = this.edge(direction);
    while (end >= 0 && end < rows && !isLeft(end)) end -= direction;
    let start = this.edge(-direction as Direction);
    // The grand total of a pivot table, whose subtotals head their rows, is not yet known as one.
    if (wording[start] === Wording.alone && direction < 0) start += direction;
    if (end < 0 || end >= rows) return;
    const [everything, details] = [new Block(measures), new Block(measures)];
    let block = new Block(measures);
    let chain: number[] = [];
    const strengths = new Map<number, number>();
    for (let row = start; row * direction <= end * direction; row += direction) {
      if (!isLeft(row)) continue;
      const match = block.rows > 0 && labels[row] !== 0 ? block.match(row) : undefined;
      if (match?.most && match.addends > 1) {
        chain.push(row);
        // Data that goes round in a cycle proves nothing by adding up again.
        strengths.set(match.largest, match.strength);
        block = new Block(measures);
      } else if (row !== end) for (const sums of [block, details]) sums.add(row);
      else if (block.rows === 0 && details.match(row)?.most) chain.push(row);
      else chain = [];
      if (row !== end) everything.add(row);
    }
    const single = everything.match(end);
    const evidence =
      chain.length > 1
        ? [...strengths.values()].reduce((sum, value) => sum + value)
        : single?.most
          ? single.strength
          : 0;
    // A row with a date, or with several labels of its own, looks like data.
    const strength = evidence - ((labels[end] as number) >= 2 ? (chain.length > 1 ? 1 : 3) : 0);
    const needed = chain.length > 1 && strengths.size > 1 ? 3 : 4;
    // With no label at all, nothing but the sum speaks for it.
    if (labels[end] === 0) this.doubtful ??= strength > 3 ? end : undefined;
    else if (strength >= needed) for (const row of chain.length > 1 ? chain : [end]) this.found.add(row);
    else if (strength === 3) this.doubtful ??= end;
  }

  /** Rows that say they are totals and do not add up: a filter may have hidden rows, or they hold averages. */
  private byLooks(): void {
    const { blanks, wording, labels, measures, rows } = this.ledger;
    const proven = new Set([...this.found].map((row) => blanks[row]));
    // A total that is 0, or that stands in another column, has no sum to be known by.
    const end = rows - 1;
    const bare = blanks[end] !== 0 && (labels[end] as number) <= 2 && !this.hasNumbers(end);
    if (bare && wording[end] === Wording.alone) this.found.add(end);
    const rest = this.worded.filter((row) => !this.found.has(row));
    if (rest.length === 0) return;
    const worded = new Set(this.worded);
    const others = measures.map(({ values }) => values.filter((_, row) => !worded.has(row) && !this.found.has(row)));
    const ranges = others.map((values) => ({
      most: values.reduce((most, value) => Math.max(most, Math.abs(value)), 0),
      sum: values.reduce((sum, value) => sum + value, 0),
      size: values.length,
      signed: values.some((value) => value < 0) && values.some((value) => value > 0),
    }));
    const has = (row: number, test: (value: number, range: (typeof ranges)[number]) => boolean): boolean =>
      ranges.some((range, at) => test(measures[at]?.values[row] as number, range));
    const isMean = (row: number): boolean =>
      has(row, (value, { sum, size }) => Math.abs((value * size) / sum - 1) < 0.006);
    for (const row of rest) {
      const [alone, last] = [wording[row] === Wording.alone, row === rows - 1];
      const own = blanks[row] !== 0 && !this.patterns.has(blanks[row] as number);
      const large = has(row, (value, { most }) => Math.abs(value) > most);
      const fits = large || (last && (isMean(row) || ranges.some(({ signed }) => signed)));
      if (own && labels[row] === 1 && (proven.has(blanks[row]) || ((alone || last) && fits && (alone || large))))
        this.found.add(row);
      else if (large && this.found.has(row - 1) && wording[row - 1] && row >= rows - 3) this.found.add(row);
      else if (alone && last && labels[row] === 1 && rows > 3)
        if (own || isMean(row) || has(row, (value, { sum }) => Math.abs(value / sum - 1) < 0.03 || value / sum > 1.5))
          this.doubtful ??= row;
    }
  }

  run(): Totals {
    const few = [...this.patterns.values()].filter((rows) => rows.length <= this.ledger.rows / 2 + 1);
    const patterns = few.sort((a, b) => a.length - b.length).slice(0, MOST_PATTERNS);
    // Totals of totals add up only once the ones that they cover are known.
    for (let round = 0, known = -1; round < 4 && this.found.size > known; round++) {
      known = this.found.size;
      for (const direction of DIRECTIONS) {
        this.byWords(direction);
        for (const pattern of patterns.toReversed()) this.byBlanks(pattern, direction);
      }
      if (this.found.size === known) for (const direction of DIRECTIONS) this.bySums(direction);
    }
    this.byLooks();
    const [only = 0] = this.found;
    const { blanks, labels, rows } = this.ledger;
    // One full row among the others, with a date of its own, may be a payee called Total.
    if (this.found.size === 1 && only > 0 && only < rows - 1 && !blanks[only] && (labels[only] as number) > 2)
      return { found: [], doubtful: only };
    const doubtful = this.doubtful === undefined || this.found.has(this.doubtful) ? undefined : this.doubtful;
    return { found: [...this.found].sort((a, b) => a - b), doubtful };
  }
}

export const findTotals = (ledger: Ledger): Totals => new Search(ledger).run();

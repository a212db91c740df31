// A table's numbers and blanks, row by row, in the compact form that the search for totals needs.
import { parseAmount } from '../cells/amounts.js';
import { namesId } from '../cells/codes.js';
import { POINTS } from '../cells/conventions.js';
import { isMissing } from '../cells/kind-of.js';
import { type Family, Kind } from '../cells/kinds.js';
import { asciiNumber, type DecimalMark, plainNumber } from '../cells/numbers.js';
import type { Tally } from '../cells/tally.js';
import { unwrap } from '../names.js';
import type { Row } from '../types.js';
import { isText } from './columns.js';
import { Wording, wordingOf } from './total-words.js';

const MOST_MEASURES = 16;
const MOST_NUMBERS = 16_000_000;
const DURATION = /^(\d+):([0-5]\d)(?::([0-5]\d))?$/;

/** A column of numbers that may be summed. Its blanks are 0. */
export interface Measure {
  values: Float64Array;
  /** The largest power of ten that divides every value. */
  step: number;
}

function mainFamily(tally: Tally): Family | undefined {
  const values = tally.count(...tally.kinds());
  return (['numbers', 'dates'] as const).find((family) => values > 0 && tally.outside(family).others <= values / 2);
}

/** Good enough for sums: if every number has the mark, they add up under either reading. */
function likelyMark(tally: Tally): DecimalMark {
  if (tally.count(Kind.comma) > 0) return ',';
  return tally.count(...POINTS) === 0 && tally.count(Kind.onePoint) > 0 && tally.count(Kind.int) > 0 ? ',' : '.';
}

export function numberIn(cell: string, mark: DecimalMark): number {
  let value = Number(mark === '.' ? cell : cell.includes('.') ? Number.NaN : cell.replace(',', '.'));
  if (Number.isNaN(value)) {
    const [, hours, minutes, seconds = 0] = DURATION.exec(cell) ?? [];
    if (hours) return 60 * Number(hours) + Number(minutes) + Number(seconds) / 60;
    const bare = asciiNumber(unwrap(cell.trim()));
    value = Number(plainNumber(parseAmount(bare)?.number ?? bare, mark));
  }
  return Number.isFinite(value) ? value : 0;
}

function stepOf(values: Float64Array): number {
  let power = 6;
  for (const value of values)
    while (
      power > -9 &&
      Math.abs(value / 10 ** power - Math.round(value / 10 ** power)) >
        1e-4 * Math.min(1, Math.abs(value) / 10 ** power)
    )
      power--;
  return 10 ** power;
}

export class Ledger {
  readonly measures: Measure[];
  readonly lines: Float64Array;
  /** One bit for each column that is usually filled and is blank in this row, or has text in place of its value. */
  readonly blanks: Uint32Array;
  readonly wording: Uint8Array;
  /** How many different labels and dates a row has. A date counts double. */
  readonly labels: Uint8Array;
  private size = 0;
  private readonly sources: { at: number; mark: DecimalMark }[];
  private readonly columns: { at: number; family?: Family; usual: boolean; mixed: boolean }[];

  constructor(
    readonly rows: number,
    names: string[],
    tallies: Tally[],
    /** Whether `7:30` may be a length of time, and so be summed. */
    durations: boolean,
  ) {
    const isTimed = (tally: Tally): boolean => durations && DURATION.test(tally.first(Kind.text)?.cell ?? '');
    const all = tallies.map((tally, at) => ({
      tally,
      at,
      family: isTimed(tally) ? ('numbers' as const) : mainFamily(tally),
      id: namesId(names[at] ?? ''),
    }));
    this.sources = all
      .filter(({ family, tally, id }) => family === 'numbers' && !id && tally.count(Kind.code) === 0)
      .slice(-Math.max(1, Math.min(MOST_MEASURES, Math.floor(MOST_NUMBERS / rows))))
      .map(({ at, tally }) => ({ at, mark: likelyMark(tally) }));
    this.columns = all
      .filter(({ tally }) => tally.filled > 0)
      .map(({ tally, at, family, id }) => ({
        at,
        family,
        // Debits and credits take turns being blank.
        usual: tally.filled >= rows * (family === 'numbers' && at > 0 && !id ? 0.9 : 0.4),
        mixed: tally.count(Kind.text) > 0 && !isTimed(tally),
      }));
    this.measures = this.sources.map(() => ({ values: new Float64Array(rows), step: 1 }));
    this.lines = new Float64Array(rows);
    this.blanks = new Uint32Array(rows);
    this.wording = new Uint8Array(rows);
    this.labels = new Uint8Array(rows);
  }

  private mark({ cells, line }: Row): void {
    const row = this.size++;
    let [blanks, wording, labels, label] = [0, Wording.none as number, 0, ''];
    for (const { at, family, usual, mixed } of this.columns) {
      const cell = cells[at] ?? '';
      const missing = cell === '' || (cell.length < 5 && isMissing(cell));
      const text = !missing && (family ? mixed && isText(cell) : true);
      if (missing ? usual || at >= cells.length : text && family) blanks |= 1 << (at % 31);
      if (text) wording = Math.max(wording, wordingOf(cell));
      if (text && cell !== label) [labels, label] = [labels + 1, cell];
      else if (!text && !missing && family === 'dates') labels += 2;
    }
    this.lines[row] = line;
    this.blanks[row] = blanks;
    this.wording[row] = wording;
    this.labels[row] = Math.min(labels, 255);
  }

  async readNumbers(batches: AsyncIterable<Row[]>): Promise<void> {
    let done = 0;
    for await (const rows of batches) {
      for (const [index, { at, mark }] of this.sources.entries()) {
        const { values } = this.measures[index] as Measure;
        for (let row = 0; row < rows.length; row++)
          values[done + row] = numberIn((rows[row] as Row).cells[at] ?? '', mark);
      }
      done += rows.length;
    }
  }

  /** Whether a number is about the sum of all before it, or of all after it, as the first of any totals is. */
  hasRunningSum(): boolean {
    return this.measures.some(({ values }) => {
      const all = values.reduce((sum, value) => sum + value, 0);
      let before = 0;
      return values.some((value) => {
        const slack = Math.abs(value) * 1e-3;
        const found = Math.abs(before - value) < slack || Math.abs(all - before - 2 * value) < slack;
        before += value;
        return found;
      });
    });
  }

  /** The costlier half, which an ordinary table does not need. */
  async readMarks(batches: AsyncIterable<Row[]>): Promise<void> {
    for await (const rows of batches) for (const row of rows) this.mark(row);
    for (const measure of this.measures) measure.step = stepOf(measure.values);
  }
}

import type { ColumnBaseline } from '../../common/contracts/baseline.js';
import { type Block, cellAt, Dictionary, isBlock, numberAt } from '../blocks/index.js';
import type { Piece } from '../tables/index.js';
import { BlockPatterns, patternOf } from './patterns.js';
import {
  binOf,
  type ColumnSummary,
  emptySummary,
  isPlaceholder,
  LONGEST_PLACEHOLDER,
  LONGEST_VALUE,
  MOST_PATTERNS,
  MOST_VALUES,
  tally,
  yearOf,
} from './summary.js';

/** While a column has few values, a cell costs one look-up, and each value is examined once at the end. */
export class ColumnCounter {
  private readonly summary: ColumnSummary;
  private dictionary?: Dictionary;
  private blockPatterns?: BlockPatterns;
  /** By their numbers in the dictionary: cells of blocks, and how often each came again after it was added. */
  private readonly known: { cell: string; again: number }[] = [];

  constructor(
    readonly column: ColumnBaseline,
    readonly at: number,
  ) {
    this.summary = emptySummary(column);
  }

  add(rows: Piece): void {
    if (isBlock(rows)) this.addBlock(rows);
    else for (const { cells } of rows) this.addCell(cells[this.at] as string);
  }

  private addCell(cell: string): void {
    const { summary } = this;
    if (cell === '') {
      summary.blanks++;
      return;
    }
    const { values } = summary;
    const times = values?.get(cell);
    if (times) values?.set(cell, times + 1);
    // A copy, because a slice would keep its whole chunk of the file in memory.
    else if (values && values.size < MOST_VALUES && cell.length <= LONGEST_VALUE) values.set(` ${cell}`.slice(1), 1);
    else {
      if (values) this.examineValues().values = undefined;
      this.examine(cell, 1);
    }
  }

  private addBlock(block: Block): void {
    const { summary, known } = this;
    const { codes, starts, ends, width, length } = block;
    const dates = this.column.holds === 'dates';
    this.dictionary ??= new Dictionary(width);
    for (let index = this.at; index < length * width; index += width) {
      const from = starts[index] as number;
      const to = ends[index] as number;
      if (from === to) {
        summary.blanks++;
        continue;
      }
      if (!summary.values && this.measureInPlace(block, index)) continue;
      // With the values given up, only the day of a date matters.
      const entry = this.dictionary.find(codes, from, dates && !summary.values ? Math.min(to, from + 10) : to);
      if (entry >= 0 && entry < known.length) {
        (known[entry] as { again: number }).again++;
        continue;
      }
      const cell = cellAt(block, index);
      this.addCell(cell);
      if (entry >= 0) known.push({ cell: ` ${cell}`.slice(1), again: 0 });
    }
  }

  /** What `examine` does, if that needs no string. */
  private measureInPlace(block: Block, index: number): boolean {
    const { holds } = this.column;
    if (holds === 'numbers') {
      const value = numberAt(block, index);
      if (Number.isNaN(value)) return false;
      this.measure(value, 1);
      return true;
    }
    const from = block.starts[index] as number;
    const to = block.ends[index] as number;
    const last = block.codes[to - 1] as number;
    // No placeholder ends in a digit.
    if (holds !== 'text' || (to - from <= LONGEST_PLACEHOLDER && (last < 48 || last > 57))) return false;
    this.measure(to - from, 1);
    if (!this.summary.patterns) return true;
    this.blockPatterns ??= new BlockPatterns(block.width);
    this.countPattern(this.blockPatterns.of(block.codes, from, to) ?? patternOf(cellAt(block, index)), 1);
    return true;
  }

  finish(): ColumnSummary {
    const { values } = this.summary;
    for (const { cell, again } of this.known)
      if (values) tally(values, cell, again);
      else if (again > 0) this.examine(cell, again);
    return this.examineValues();
  }

  private examineValues(): ColumnSummary {
    for (const [cell, times] of this.summary.values ?? []) this.examine(cell, times);
    return this.summary;
  }

  private examine(cell: string, times: number): void {
    const { summary } = this;
    const { holds } = this.column;
    const value = holds === 'numbers' ? Number(cell) : holds === 'dates' ? yearOf(cell) : cell.length;
    if (holds === 'numbers' ? !Number.isFinite(value) : isPlaceholder(holds, cell)) {
      summary.placeholders += times;
      return;
    }
    this.measure(value, times);
    if (holds === 'text' && summary.patterns) this.countPattern(patternOf(cell), times);
  }

  private countPattern(pattern: string, times: number): void {
    const { patterns } = this.summary;
    if (patterns) tally(patterns, pattern, times);
    if (patterns && patterns.size > MOST_PATTERNS) this.summary.patterns = undefined;
  }

  private measure(value: number, times: number): void {
    const { summary } = this;
    const { holds } = this.column;
    if (value < summary.least) summary.least = value;
    if (value > summary.greatest) summary.greatest = value;
    if (!Number.isInteger(value)) summary.fractions += times;
    if (holds !== 'text') tally(summary.bins, holds === 'numbers' ? binOf(value) : value, times);
  }
}

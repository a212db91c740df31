// Runs a contract's column checks over canonical cells.
import { createContext, Script } from 'node:vm';
import type { ColumnCheck, ContractColumn } from '../../../common/contracts/tables.js';
import { count } from '../../../common/text.js';
import { quoted, type Reading, some } from '../reading.js';
import { isNumeric, type Row } from '../types.js';

/** Values that a `unique` check keeps in memory. */
const MOST_REMEMBERED = 4_000_000;
const PATTERN_MILLISECONDS = 2000;

let timed: { script: Script; context: { work?: () => void } } | undefined;

/** Only a script's timeout can interrupt a regular expression. */
function withinTime(work: () => void): boolean {
  timed ??= { script: new Script('work()'), context: createContext({}) };
  timed.context.work = work;
  try {
    timed.script.runInContext(timed.context, { timeout: PATTERN_MILLISECONDS });
    return true;
  } catch (error) {
    if ((error as { code?: string }).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return false;
    throw error;
  } finally {
    timed.context.work = undefined;
  }
}

/** A cell or a bound, in a form that compares rightly. A time with no zone counts as UTC. */
function comparable(text: string, { type }: ContractColumn): string | number | bigint {
  if (isNumeric(type))
    return /^-?\d{16,}$/.test(text) && !Number.isSafeInteger(Number(text))
      ? BigInt(text)
      : Number(text.replace(/inf(inity)?/i, 'Infinity'));
  if (type === 'bool') return text.toLowerCase();
  if (type !== 'date' && type !== 'datetime') return text;
  return Date.parse(text.length > 10 && !/(Z|[+-]\d\d:\d\d)$/.test(text) ? `${text.replace(' ', 'T')}Z` : text);
}

export class Checker {
  private readonly examples: string[] = [];
  private broken = 0;
  private unfinished?: string;
  private stopped = false;
  private readonly passes: (cell: string) => boolean;

  constructor(
    private readonly check: ColumnCheck,
    private readonly column: ContractColumn,
    /** The column's place in the canonical rows. */
    private readonly at: number,
    private readonly reading: Reading,
  ) {
    this.passes = this.test();
  }

  private test(): (cell: string) => boolean {
    const { check, column } = this;
    const value = (cell: string): ReturnType<typeof comparable> => comparable(cell, column);
    switch (check.kind) {
      case 'notNull':
        return () => true;
      case 'unique': {
        const seen = new Set<unknown>();
        return (cell) => {
          const key = value(cell);
          if (seen.has(key)) return false;
          if (seen.size < MOST_REMEMBERED) seen.add(key);
          else this.unfinished = `rows were compared only with the first ${MOST_REMEMBERED} values`;
          return true;
        };
      }
      case 'oneOf': {
        const allowed = new Set(check.values.map(value));
        return (cell) => allowed.has(value(cell));
      }
      case 'matches': {
        const pattern = new RegExp(`^(?:${check.pattern})$`);
        return (cell) => pattern.test(cell);
      }
      case 'minLength':
        return (cell) => [...cell].length >= check.value;
      case 'maxLength':
        return (cell) => cell.length <= check.value || [...cell].length <= check.value;
      default: {
        const bound = value(String(check.value));
        if (check.kind === 'ge') return (cell) => value(cell) >= bound;
        if (check.kind === 'gt') return (cell) => value(cell) > bound;
        return check.kind === 'le' ? (cell) => value(cell) <= bound : (cell) => value(cell) < bound;
      }
    }
  }

  add(rows: Row[]): void {
    const work = (): void => {
      for (const { cells, line } of rows) {
        const cell = cells[this.at] as string;
        if (cell === '' ? this.check.kind !== 'notNull' : this.passes(cell)) continue;
        if (this.broken++ < 10) this.examples.push(`${this.reading.place(line)} (${cell ? quoted(cell) : 'blank'})`);
      }
    };
    if (this.stopped || rows.length === 0) return;
    if (this.check.kind !== 'matches') work();
    else if (!withinTime(work)) {
      this.stopped = true;
      this.unfinished = 'its pattern takes too long to match';
    }
  }

  /** The broken constraint in words, if it is broken. A check that could not finish leaves a note. */
  violation(): string | undefined {
    const subject = `${JSON.stringify(this.check.constraint)} in column ${quoted(this.column.name)}`;
    if (this.unfinished)
      this.reading.notes.push(`The constraint ${subject} was not checked in full: ${this.unfinished}.`);
    if (this.broken === 0) return undefined;
    return `The constraint ${subject} is broken by ${count(this.broken, 'row')}: ${some(this.examples, this.broken, 10)}.`;
  }
}

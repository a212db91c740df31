import type { Anomaly } from '../../common/contracts/anomaly.js';
import type {
  ColumnType,
  ContractColumn,
  Mapping,
  ReadOptions,
  SampleLayout,
  TableContract,
} from '../../common/contracts/tables.js';
import type { Block } from '../blocks/index.js';

export interface Source {
  /** It may have no extension. */
  path: string;
  /** The user's file name, for the format and for messages. */
  name: string;
  read?: ReadOptions;
  /** The task's name for this input, so that messages can spell out the flag. */
  input?: string;
}

export interface ReadSettings {
  /** A folder for a rewritten file. Many calls may share it. */
  scratch: string;
  contract?: TableContract;
  watcher?: Watcher;
  /** Both ways give the same result. By default, all but small CSV files go the fast way. */
  way?: 'fast' | 'careful';
  /** Whether other work on the file goes on meanwhile, and needs a core. */
  sparesCore?: boolean;
  /** Has threads read ranges of so many bytes, however small the file is, and is told who read each. */
  ranges?: { bytes: number; onRead?(byThread: boolean): void };
  /** Is told of the canonical table once nothing can refuse it, which may be well before its anomalies are known. */
  onReady?(file: Pick<Input, 'path' | 'name'>): void;
  signal?: AbortSignal;
}

/** Work on a table's rows that threads can do, each for a range of them. Jobs and parts are plain data. */
export interface SharedWork<Job = unknown, Part = unknown> {
  /** The address of a module whose `startRange(job)` gives a `RangeWork`. */
  module: string;
  /** It may hold guesses about the rows above the range. */
  job(): Job;
  /** Whether merging the part gives just what reading its rows would, now that the rows above it are known. */
  admits?(part: Part): boolean;
  /** Parts come in order. A part's own lines count from 1, and so many `lines` are above it. */
  merge(part: Part, lines: number): void;
  /** Whether the script runs meanwhile, and needs a core. */
  besideScript?: boolean;
}

/** A thread's side of that work. */
export interface RangeWork<Part = unknown> {
  add(rows: Piece): void;
  finish(): Part;
}

/** Takes a table's canonical rows in order, or what threads made of them. It must not rely on their lines. */
export interface Observer extends SharedWork {
  add(rows: Piece): void;
}

/** Is shown every canonical row of a table, and says how the table differs from the ordinary. */
export interface Watcher {
  /** For a table with these columns. Each start forgets the rows of the one before. */
  start(names: string[]): Observer | undefined;
  /** How much these cells look like those of a column that the table lacks, from -1 to 1. */
  likeness?(column: string, cells: string[]): number;
  /** Called only for a table that fits its contract. `rows` reads it again, to find examples. */
  finish(rows: () => AsyncIterable<Row[]>, unit: Grid['unit']): Promise<Anomaly[]>;
}

/** How the source was written. */
export interface Dialect {
  format: 'csv' | 'json' | 'jsonl' | 'parquet' | 'excel';
  encoding?: string;
  delimiter?: string;
  quote?: string;
  escape?: string;
  sheet?: string;
  /** The sheets with data, when the workbook has more than one. */
  sheets?: string[];
  /** When several sheets were read as one table: the columns of each. */
  sheetColumns?: Record<string, string[]>;
}

export interface Row {
  cells: string[];
  /** Where the row starts in its source, from 1. */
  line: number;
  /** What the parser had to do to it, as `Mark` bits. */
  marks: number;
}

export type Piece = Row[] | Block;

/** Cells of a sheet that are joined. Rows count from 1 and columns from 0, and both ends belong to it. */
export interface Merge {
  top: number;
  bottom: number;
  left: number;
  right: number;
}

/** What a format with a number type knows of its columns, by their places. */
export interface Stored {
  /** Those that hold a number with a fraction, as opposed to text that looks like one. */
  fractions: Set<number>;
  /** The currency, `%` or nothing that numbers are shown with, and the first and the last row of each. */
  units?: Map<number, { unit: string; first: number; last: number }[]>;
  /** The address of the first whole number that has more digits than a spreadsheet keeps. */
  rounded?: Map<number, string>;
}

/** The rows of a source, titles and header included. They can be read more than once. */
export interface Grid {
  dialect: Dialect;
  /** What a row's `line` counts. */
  unit: 'line' | 'row' | 'record';
  /** The column names of a format that states them. Every row is then data. */
  names?: string[];
  /** The source's text, if it has commas and doubled quotes, and so may be canonical already. */
  text?: Text;
  merges?: Merge[];
  stored?: Stored;
  batches(): AsyncIterable<Row[]>;
  /**
   * The same rows, the fast way: below the first `above`, ordinary rows of `width` cells come as blocks. Rows that
   * threads have done the `work` on do not come at all.
   */
  pieces?(width: number, above: number, work?: SharedWork): AsyncIterable<Piece>;
}

export interface Example {
  cell: string;
  line: number;
  /** Its place among the data rows, from 0. */
  row: number;
}

export interface Column {
  name: string;
  type: ColumnType;
  nulls: number;
  /** Characters in its longest cell. */
  longest: number;
  spelling?: ContractColumn['spelling'];
  unit?: string;
  written?: ContractColumn['written'];
  /** For text that is mostly something else: how many cells are not, and the first of them. */
  mostly?: { kind: 'numbers' | 'dates' | 'booleans'; others: number; first: Example };
  /** For text: the first cell that a careless reader would change, such as `00501` or `NA`. */
  fragile?: Example;
}

export interface Table {
  dialect: Dialect;
  columns: Column[];
  rows: number;
  /** Whether the names could be a row of data, for all that the file shows. */
  headerInDoubt: boolean;
  layout: SampleLayout;
  /** The columns in which the source's format stores a number with a fraction. */
  fractions?: string[];
}

export interface Input {
  /** The canonical file: the source's own path when it needed no change. */
  path: string;
  /** The source's name, with the extension of the canonical form. */
  name: string;
  /** All that was handled and must be said. They may quote cells, so they are for the user, not the model. */
  notes: string[];
  table?: Table;
  /** How the file differs from the contract. The caller refuses the file. */
  drift?: string;
  /** What to do about the drift: a line for each command, with DIR for the task's folder. */
  cure?: string;
  /** The mappings of names that the file needed. */
  renamed?: Mapping[];
  /** Broken constraints, with their rows. */
  violations: string[];
  /** How the table differs from what is ordinary for the task. Absent when there are none. */
  anomalies?: Anomaly[];
}

export function isNumeric(type: ColumnType | undefined): boolean {
  return type === 'int' || type === 'bigint' || type === 'float';
}

export interface Text {
  encoding: string;
  /** Whether the source's bytes are this very text in UTF-8, with no byte-order mark. */
  plain: boolean;
  /** Its file, if any range of it that begins after a line feed can be decoded alone. */
  file?: { path: string; size: number };
  chunks(range?: Range): AsyncIterable<string>;
}

/** Of a file's bytes. `to` is the first that does not belong to it. */
export interface Range {
  from: number;
  to: number;
}

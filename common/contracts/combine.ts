// What a batch is asked to combine, and what it says of the table.
import type { Fields } from './values.js';

/** One table that the out folder holds. */
export interface CombinedTable {
  /** The output that it gathers. Its files are `<output>.csv` and `<output>.parquet`. */
  output: string;
  key: string[];
  rows: number;
  /** The input files that it was made from. */
  files: number;
  /** What a reader of the table should know, such as rows that the key replaced. */
  notes: string[];
  /** Why it lacks some files, or could not be brought up to date. */
  error?: string;
}

export function tableFiles(output: string): [csv: string, parquet: string] {
  return [`${output}.csv`, `${output}.parquet`];
}

/** Why this output cannot be combined, if it cannot. */
export function whyNotCombined(output: string, outputs: Fields): string | undefined {
  const tables = Object.keys(outputs).filter((name) => ['file', 'json'].includes(outputs[name]?.type ?? ''));
  if (output.toLowerCase() === 'results')
    return `an output named "${output}" cannot be combined, since results.csv is taken. Give the output another name`;
  if (tables.includes(output)) return undefined;
  const type = Object.hasOwn(outputs, output) && outputs[output]?.type;
  const problem = type ? `"${output}" is of type ${type}, not a table` : `the task has no output "${output}"`;
  return `${problem}. ${tables.length > 0 ? `Name one of: ${tables.join(', ')}` : 'A table is an output of type file or json'}`;
}

// A row as people and programs read it: a line of results.jsonl, and a line of results.csv.

import type { Anomaly } from '../../common/contracts/anomaly.js';
import type { FileStatus } from '../../common/contracts/batch.js';
import { isContent } from '../../common/contracts/scalars.js';
import type { DirValue, Fields, FileValue, Json, TypeName } from '../../common/contracts/values.js';
import { type BatchStorage, LAYOUT, outputPath, type Row, readRows } from '../../lib/batch-folder/index.js';
import { safeCell } from '../../lib/combine/index.js';

const BEFORE = ['file', 'status'];
const AFTER = ['version', 'error', 'notes'];
export const NUMERIC: TypeName[] = ['int', 'bigint', 'float', 'timedelta'];

export interface Result {
  file: string;
  status: FileStatus;
  /** A file or a folder is its path under `out`. */
  outputs: Record<string, Json> | null;
  error: string | null;
  version: string | null;
  notes: string[];
  /** Absent when there are none. */
  anomalies?: Anomaly[];
  delivery?: number;
  duplicateOf?: string;
  /** When the result was made, when its content first came, and when that was last modified. Release 0.1.0 kept none. */
  time: string | null;
  received: string | null;
  modified: string | null;
  /** Of the file's content. Null if it could not be read. */
  sha256: string | null;
  /** The fixed inputs. A file or a folder is its name and its hash. */
  inputs: Record<string, Json> | null;
}

export function resultOf(row: Row, fields: Fields, inputs: Result['inputs'] = null): Result {
  const outputs: Result['outputs'] = row.outputs ? { ...row.outputs } : null;
  for (const name in outputs) {
    const field = fields[name];
    if (field && isContent(field)) outputs[name] = outputPath(row, name, outputs[name] as FileValue | DirValue);
  }
  return {
    file: row.file,
    status: row.status,
    outputs,
    error: row.error ?? null,
    version: row.version ?? null,
    notes: row.notes ?? [],
    anomalies: row.anomalies,
    delivery: row.delivery,
    duplicateOf: row.duplicateOf,
    time: row.time ?? null,
    received: row.received ?? null,
    modified: row.modified ?? null,
    sha256: row.content?.sha256 ?? null,
    inputs,
  };
}

/** The lines of results.jsonl, which are the folder's current results. */
export function readResults(storage: BatchStorage): AsyncIterable<Result> {
  return readRows(storage, [LAYOUT.jsonl]) as AsyncIterable<unknown> as AsyncIterable<Result>;
}

/** What the report's counts and charts take from a result. */
export interface Figures {
  version: string | null;
  noted: boolean;
  duplicate: boolean;
  /** In milliseconds; NaN when it is not known. `time` is the file's own, if it has one. */
  time: number;
  received: number;
  /** One for each numeric output. */
  values: (number | undefined)[];
}

export function numericOutputs(fields: Fields): string[] {
  return Object.entries(fields).flatMap(([name, { type }]) => (NUMERIC.includes(type) ? name : []));
}

export function figuresOf(result: Result, numeric: string[]): Figures {
  const { version, notes, duplicateOf, modified, received, outputs } = result;
  return {
    version,
    noted: notes.length > 0,
    duplicate: duplicateOf !== undefined,
    time: Date.parse(modified ?? received ?? ''),
    received: Date.parse(received ?? ''),
    values: numeric.map((name) => (outputs?.[name] === undefined ? undefined : Number(outputs[name]))),
  };
}

export function textOf(value: Json | undefined, type: TypeName): string {
  if (value === undefined) return '';
  return type === 'json' || typeof value === 'object' ? JSON.stringify(value) : String(value);
}

export function csvHeader(fields: Fields): string {
  const outputs = Object.keys(fields).map((name) => ([...BEFORE, ...AFTER].includes(name) ? `outputs.${name}` : name));
  return `${[...BEFORE, ...outputs, ...AFTER].join(',')}\n`;
}

/** An error is its first line here, so that a traceback does not swamp the sheet. */
export function csvLine(result: Result, fields: Fields): string {
  const { file, status, error, version, duplicateOf } = result;
  // A duplicate's cells are empty, so that the sum of a column is right.
  const outputs = duplicateOf === undefined ? result.outputs : null;
  const notes = [
    ...(result.anomalies ?? []).map(({ message }) => `Anomaly: ${message}`),
    ...(duplicateOf === undefined ? [] : [`A duplicate of ${duplicateOf}.`]),
    ...(result.delivery ? [`Delivery ${result.delivery} under this name.`] : []),
    ...result.notes,
  ];
  const values = Object.entries(fields).map(([name, { type }]) => {
    const text = textOf(outputs?.[name], type);
    return safeCell(text, NUMERIC.includes(type) || type === 'json');
  });
  const reason = error?.split('\n', 1)[0] ?? '';
  return `${[safeCell(file), status, ...values, version ?? '', safeCell(reason), safeCell(notes.join(' '))].join(',')}\n`;
}

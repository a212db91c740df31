// A row as people and programs read it: a line of results.jsonl, and a line of results.csv.

import type { Anomaly } from '../../common/contracts/anomaly.js';
import type { FileStatus } from '../../common/contracts/batch.js';
import { isContent } from '../../common/contracts/scalars.js';
import type { DirValue, Fields, FileValue, Json, TypeName } from '../../common/contracts/values.js';
import { outputPath, type Row } from '../../lib/batch-folder/index.js';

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
}

export function resultOf(
  { file, status, outputs, error, version, notes = [], anomalies }: Row,
  fields: Fields,
): Result {
  const shown = Object.entries(outputs ?? {}).map(([name, value]) => {
    const field = fields[name];
    return [name, field && isContent(field) ? outputPath(file, name, value as FileValue | DirValue) : value];
  });
  const values = outputs ? Object.fromEntries(shown) : null;
  return { file, status, outputs: values, error: error ?? null, version: version ?? null, notes, anomalies };
}

export function textOf(value: Json | undefined, type: TypeName): string {
  if (value === undefined) return '';
  return type === 'json' || typeof value === 'object' ? JSON.stringify(value) : String(value);
}

/** An apostrophe keeps a spreadsheet from running text as a formula. Some split at semicolons or tabs too. */
function cell(text: string, isNumber = false): string {
  const safe = !isNumber && /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

export function csvHeader(fields: Fields): string {
  const outputs = Object.keys(fields).map((name) => ([...BEFORE, ...AFTER].includes(name) ? `outputs.${name}` : name));
  return `${[...BEFORE, ...outputs, ...AFTER].join(',')}\n`;
}

/** An error is its first line here, so that a traceback does not swamp the sheet. */
export function csvLine({ file, status, outputs, error, version, notes }: Result, fields: Fields): string {
  const values = Object.entries(fields).map(([name, { type }]) => {
    const text = textOf(outputs?.[name], type);
    return cell(text, (NUMERIC.includes(type) || type === 'json') && /^-?\d[\d.]*(e[+-]?\d+)?$/.test(text));
  });
  const reason = error?.split('\n', 1)[0] ?? '';
  return `${[cell(file), status, ...values, version ?? '', cell(reason), cell(notes.join(' '))].join(',')}\n`;
}

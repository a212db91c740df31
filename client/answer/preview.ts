// The outputs on the samples, in the form that the terminal and the page both show.
import { createReadStream } from 'node:fs';
import { mkdir, mkdtemp, readdir, rm, stat } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { AutoCoderError } from '../../common/errors.js';
import type { Settings } from '../../common/settings.js';
import { count } from '../../common/text.js';
import { firstRows, type TableStart } from '../../lib/compare/index.js';
import type { AnyValues } from '../types.js';
import { StoredDir, StoredFile } from '../values/stored.js';
import { spellOutput } from './spell-output.js';

const ROWS = 10;
const FILES_LISTED = 20;
const CONVERTED_BYTES = 16 * 2 ** 20;
const KEPT_MS = 7 * 86_400_000;

export interface Preview {
  name: string;
  /** The value itself, or for a file and a folder its path. */
  value: string;
  table?: TableStart;
  /** The start of a text file, or the paths of a folder's files. */
  lines?: string[];
  /** The path of each file, for the pictures among them. */
  files?: string[];
}

export function rowsShown({ rows, total }: TableStart): string {
  if (total === rows.length) return count(total, 'row');
  return `the first ${rows.length} ${total === undefined ? '' : `of ${total} `}rows`;
}

/** A new folder in the home, for files that the user may want to open. Those of a week ago are removed. */
export async function previewFolder({ home }: Settings): Promise<string> {
  const root = join(home, 'previews');
  await mkdir(root, { recursive: true, mode: 0o700 });
  for (const name of await readdir(root)) {
    const { mtimeMs = Date.now() } = (await stat(join(root, name)).catch(() => undefined)) ?? {};
    if (Date.now() - mtimeMs > KEPT_MS) await rm(join(root, name), { recursive: true, force: true });
  }
  return mkdtemp(join(root, 'run-'));
}

/** The reader turns a workbook or a Parquet file into CSV. */
async function tableIn(path: string, folder: string): Promise<TableStart | undefined> {
  if (!/^\.(xlsx?|ods|parquet)$/i.test(extname(path))) return firstRows(path, ROWS);
  if ((await stat(path)).size > CONVERTED_BYTES) return undefined;
  const { readInput } = await import('../../lib/tables/index.js');
  const scratch = await mkdtemp(join(folder, 'table-'));
  try {
    const read = await readInput({ path, name: path }, { scratch }, []);
    return read.table && (await firstRows(read.path, ROWS, 'csv'));
  } catch (error) {
    if (error instanceof AutoCoderError) return undefined;
    throw error;
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

async function firstLines(path: string): Promise<string[] | undefined> {
  // `stream` holds back a character that the cut has split.
  const text = new TextDecoder().decode(await buffer(createReadStream(path, { end: 4000 })), { stream: true });
  if (/[\0\ufffd]/.test(text) || /^\.(svg|pdf|html?)$/i.test(extname(path))) return undefined;
  const lines = text.trimEnd().split(/\r?\n/);
  return text.trim() ? [...lines.slice(0, ROWS), ...(lines.length > ROWS ? ['…'] : [])] : ['(empty)'];
}

/** A JSON list of objects is a table too. */
function tableOf(value: unknown): TableStart | undefined {
  const isRow = (row: unknown): boolean => Boolean(row) && typeof row === 'object' && !Array.isArray(row);
  if (!Array.isArray(value) || value.length === 0 || !value.every(isRow)) return undefined;
  const columns = [...new Set(value.slice(0, ROWS).flatMap(Object.keys))];
  const rows = value
    .slice(0, ROWS)
    .map((row) => columns.map((name) => (row[name] == null ? '' : spellOutput(row[name]))));
  return { columns, rows, total: value.length };
}

async function previewOf(name: string, value: unknown, folder: string): Promise<Preview> {
  if (value instanceof StoredFile) {
    const path = await value.save(`${folder}/`);
    const table = await tableIn(path, folder);
    return { name, value: path, files: [path], ...(table ? { table } : { lines: await firstLines(path) }) };
  }
  if (value instanceof StoredDir) {
    const path = await value.save(join(folder, name));
    const files = Object.keys(value.files).map((file) => join(path, file));
    const more = files.length > FILES_LISTED ? [`… and ${files.length - FILES_LISTED} more`] : [];
    return {
      name,
      value: path,
      files,
      lines: files.length > 0 ? [...files.slice(0, FILES_LISTED), ...more] : ['(empty)'],
    };
  }
  const table = tableOf(value);
  return table ? { name, value: '', table } : { name, value: spellOutput(value) || '(empty)' };
}

/** Files and folders among the outputs are written into `folder`. */
export function previewOutputs(outputs: AnyValues, folder: string): Promise<Preview[]> {
  return Promise.all(Object.entries(outputs).map(([name, value]) => previewOf(name, value, join(folder, 'outputs'))));
}

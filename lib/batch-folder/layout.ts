// The out folder. This is a stored format: a later release must be able to go on from what this one writes.
import { basename } from 'node:path';
import type { Anomaly } from '../../common/contracts/anomaly.js';
import type { FileStatus } from '../../common/contracts/batch.js';
import type { DirValue, Fields, FileValue, Ref, Values } from '../../common/contracts/values.js';
import { AutoCoderError } from '../../common/errors.js';
import { hashOf } from '../../common/hash.js';
import type { BatchStorage } from './storage.js';

/** Format 2 adds only optional fields, but a release that reads format 1 would lose deliveries and history. */
export const FORMAT_VERSION = 2;

export const STATE_FOLDER = '.batch';

export const LAYOUT = {
  csv: 'results.csv',
  jsonl: 'results.jsonl',
  history: 'history.jsonl',
  report: 'report.html',
  outputs: 'outputs',
  versions: 'versions',
  /** The format's version, and every version of the task. */
  manifest: '.batch/manifest.json',
  /** The latest row of each delivery, sorted by file and delivery. */
  rows: '.batch/rows.jsonl',
  /** In a schedule's folder: what spares a run from reading the rows that stay as they are. It may be deleted. */
  index: '.batch/index',
  /** The rows of each finished chunk, until they are merged into `rows`. */
  parts: '.batch/parts',
  /** What a schedule has learned from its ordinary files, and the baselines of those that it has yet to take in. */
  learned: '.batch/learned.json',
  lessons: '.batch/lessons',
  /** The rows that each combined table was last built from. */
  tables: '.batch/tables',
  /** The problems that each address has been told of. */
  alerts: '.batch/alerts',
} as const;

export const RESULT_FILES = [LAYOUT.jsonl, LAYOUT.csv, LAYOUT.history, LAYOUT.report];
export const RESULT_FOLDERS = [LAYOUT.outputs, LAYOUT.versions];

/** The columns of a file that no version fits. */
export interface Shape {
  columns: string;
  /** Equal for files whose columns also hold the same kinds of value. */
  kinds: string;
  /** How well the file would serve as a sample. */
  merit: number;
}

/** What became of one delivery of a file. */
export interface Row {
  file: string;
  /** Its real address, when it was last listed. */
  path?: string;
  /** 2 and up, for new content that came under an old name and was kept beside the old. */
  delivery?: number;
  /** The file that counts in its place, since it has the same content. */
  duplicateOf?: string;
  /** When the run that made the row began, and when the one that first saw this content under this name did. */
  time?: string;
  received?: string;
  /** The source's modification time when its content was first read. */
  modified?: string;
  status: FileStatus;
  outputs?: Values;
  error?: string;
  /** The error without what is particular to the file, to group by. */
  cause?: string;
  notes?: string[];
  anomalies?: Anomaly[];
  version?: string;
  shape?: Shape;
  mapped?: Mapped;
  /** Its generation was cut short or never began, so a schedule's next run takes it up again. */
  postponed?: boolean;
  /** The run that made the row, and a hash of all else that the result depends on. */
  run: string;
  job: string;
  /** How the file was listed, and its content when it was read. */
  stamp: string;
  content?: Ref;
  /** In a part only: the file may turn out to be a duplicate. */
  twin?: true;
  /** In a part only: the file whose `ok` result this one corrects. It is another only if that file was moved here. */
  replaces?: string;
}

/** What tells one row from all others. */
export type Delivery = Pick<Row, 'file' | 'delivery'>;

/** Whether a row, or a line of the results, belongs in sums and combined tables. */
export function isCounted({ status, duplicateOf }: Pick<Row, 'status' | 'duplicateOf'>): boolean {
  return status === 'ok' && duplicateOf === undefined;
}

/** The hash tells apart files of one name in different folders, and names that differ only in case. */
export function outputFolder({ file, delivery }: Delivery): string {
  const readable = basename(file).replace(/[^\w.-]+|^[.-]/g, '_');
  return `${LAYOUT.outputs}/${readable.slice(0, 60)}-${hashOf(file).slice(0, 12)}${delivery ? `-${delivery}` : ''}`;
}

/** Where a file or folder output lies under `out`. Its own name comes from generated code. */
export function outputPath(row: Delivery, output: string, value: FileValue | DirValue): string {
  const extension = 'blob' in value ? (/(\.\w{1,16}){1,2}$/.exec(value.name)?.[0] ?? '') : '';
  return `${outputFolder(row)}/${output}${extension}`;
}

/** Every file among a row's outputs, by its path under `out`. */
export function outputFiles(row: Delivery & Pick<Row, 'outputs'>, fields: Fields): [string, Ref][] {
  return Object.entries(row.outputs ?? {}).flatMap(([name, output]): [string, Ref][] => {
    const type = fields[name]?.type;
    if (type !== 'file' && type !== 'dir') return [];
    const value = output as FileValue | DirValue;
    const path = outputPath(row, name, value);
    return 'blob' in value
      ? [[path, value.blob]]
      : Object.entries(value.files).map(([inner, blob]) => [`${path}/${inner}`, blob]);
  });
}

/** A batch may replace the results of an earlier batch, and nothing else. */
export async function checkOutFolder(storage: BatchStorage, out: string): Promise<void> {
  const has = async (path: string): Promise<boolean> => (await storage.read(path, async () => true)) ?? false;
  storage.checkWritable?.();
  if (await has(LAYOUT.manifest)) return;
  const clashes: string[] = [];
  for (const name of RESULT_FILES) if (await has(name)) clashes.push(name);
  for (const name of RESULT_FOLDERS) if ((await storage.list(name)).length > 0) clashes.push(`${name}/`);
  if (clashes.length === 0) return;
  throw new AutoCoderError(
    'bad_input',
    `${out} holds ${clashes.join(', ')}, which a batch would overwrite, and no record of an earlier batch. Choose another folder.`,
  );
}

/** Short hashes of the mappings that a row depends on. */
export interface Mapped {
  /** Of all that may touch any file. */
  common?: string;
  /** Of each name that its own file needed. */
  names?: string[];
}

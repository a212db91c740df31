import { MAX_TABLE_BYTES } from '../../common/table-size.js';

const MiB = 2 ** 20;
const GiB = 2 ** 30;

/** Limits on tables. A file that passes unchanged has none. */
export const LIMITS = {
  /** Of a file, and of what a gzip or Parquet file unpacks to. */
  fileBytes: MAX_TABLE_BYTES,
  /** How many times its own size a gzip file may unpack to, once past `freelyUnpackedBytes`. */
  unpackRatio: 500,
  freelyUnpackedBytes: 256 * MiB,
  /** Unpacked. A workbook is read in memory. */
  workbookBytes: 500 * MiB,
  columns: 16_384,
  cellCharacters: 16 * MiB,
  rowCharacters: 32 * MiB,
  jsonDepth: 200,
};

export function sizeInWords(bytes: number): string {
  if (bytes < 1024) return `${bytes} bytes`;
  const [unit, size] = bytes < MiB ? ['KiB', 1024] : bytes < GiB ? ['MiB', MiB] : ['GiB', GiB];
  return `${Number((bytes / size).toFixed(1))} ${unit}`;
}

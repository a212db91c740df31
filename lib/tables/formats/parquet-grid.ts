import { dirname } from 'node:path';
import { AutoCoderError, messageOf } from '../../../common/errors.js';
import { type Database, sqlString, withDatabase } from '../duckdb.js';
import { LIMITS, sizeInWords } from '../limits.js';
import type { Reading } from '../reading.js';
import type { Grid } from '../types.js';
import type { Bytes } from './bytes.js';
import { convertedRows } from './converted-grid.js';
import { tidied } from './csv.js';

function asText(name: string, type: string): string {
  const column = `"${name.replaceAll('"', '""')}"`;
  if (/^(STRUCT|MAP|UNION)|\]$/.test(type)) return `to_json(${column})`;
  // In UTC, whatever the machine's zone.
  if (type === 'TIMESTAMP WITH TIME ZONE') return `make_timestamp(epoch_us(${column}))::VARCHAR || 'Z'`;
  return type === 'BLOB' ? `to_base64(${column})` : column;
}

async function copyToCsv(
  { file, query }: Database,
  target: string,
  reading: Reading,
): Promise<Pick<Grid, 'names' | 'stored'>> {
  const [size] = await query<{ bytes: string | null }>(
    `SELECT sum(greatest(total_uncompressed_size, num_values)) AS bytes FROM parquet_metadata(${file})`,
  );
  if (Number(size?.bytes) > LIMITS.fileBytes)
    throw reading.pastLimit(`it unpacks to more than the limit of ${sizeInWords(LIMITS.fileBytes)}`);
  const source = `read_parquet(${file}, hive_partitioning = false)`;
  const columns = await query<{ column_name: string; column_type: string }>(`DESCRIBE FROM ${source}`);
  const cells = columns.map((column) => asText(column.column_name, column.column_type));
  await query(`COPY (SELECT ${cells.join(', ')} FROM ${source}) TO ${sqlString(target)} (FORMAT csv, HEADER false)`);
  const fractions = columns.flatMap(({ column_type }, at) => (/^(FLOAT|DOUBLE|DECIMAL)/.test(column_type) ? [at] : []));
  return { names: columns.map((column) => column.column_name), stored: { fractions: new Set(fractions) } };
}

export async function parquetGrid(bytes: Bytes, reading: Reading): Promise<Grid> {
  const path = reading.temporary('.csv');
  try {
    const columns = await withDatabase(bytes.path, { scratch: dirname(path), signal: reading.signal }, (database) =>
      copyToCsv(database, path, reading),
    );
    const batches = convertedRows(path, reading, reading.tidiesAll ? tidied : undefined);
    return { dialect: { format: 'parquet' }, unit: 'row', ...columns, batches };
  } catch (error) {
    if (error instanceof AutoCoderError || reading.signal?.aborted) throw error;
    const cause = messageOf(error)
      .split('\n')[0]
      ?.replace(/['"][^'"]*duckdb-[^'"]*['"]/, 'it');
    throw reading.error(`this is no readable Parquet file (${cause}). Export it again.`);
  }
}

import { mkdtemp, rm, symlink } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { usableCores } from './threads/cores.js';

export interface Database {
  /** The file that the database was opened on, as an SQL string. */
  file: string;
  query<T>(sql: string): Promise<T[]>;
}

export const sqlString = (text: string): string => `'${text.replaceAll("'", "''")}'`;

/** A private DuckDB over one file. What does not fit in its memory spills into `scratch`. */
export async function withDatabase<T>(
  path: string,
  { scratch, signal }: { scratch: string; signal?: AbortSignal },
  work: (database: Database) => Promise<T>,
): Promise<T> {
  const { DuckDBInstance } = await import('@duckdb/node-api');
  const folder = await mkdtemp(join(resolve(scratch), 'duckdb-'));
  const instance = await DuckDBInstance.create(':memory:', {
    memory_limit: '800MB',
    threads: String(Math.min(4, usableCores())),
    temp_directory: join(folder, 'spill'),
    autoinstall_known_extensions: 'false',
  });
  const connection = await instance.connect();
  const interrupt = (): void => connection.interrupt();
  signal?.addEventListener('abort', interrupt);
  try {
    // DuckDB takes a path as a pattern, and its extension as a format. A link has a name that means neither.
    const link = join(folder, 'source');
    await symlink(resolve(path), link);
    const query = async <R>(sql: string): Promise<R[]> => {
      signal?.throwIfAborted();
      return (await connection.runAndReadAll(sql)).getRowObjectsJson() as R[];
    };
    return await work({ file: sqlString(link.replace(/[*?[]/g, '[$&]')), query });
  } catch (error) {
    signal?.throwIfAborted();
    throw error;
  } finally {
    signal?.removeEventListener('abort', interrupt);
    connection.closeSync();
    instance.closeSync();
    await rm(folder, { recursive: true, force: true });
  }
}

// The files through which rows reach DuckDB and leave it.
import { appendFileSync } from 'node:fs';
import { sqlString } from '../tables/index.js';

/** DuckDB takes a path to read as a pattern. */
const pattern = (path: string): string => sqlString(path.replace(/[*?[]/g, '[$&]'));

export function fromParquet(path: string): string {
  return `read_parquet(${pattern(path)}, hive_partitioning = false)`;
}

/** A row group is held in memory while it is written. */
export function copyToParquet(select: string, path: string): string {
  return `COPY (${select}) TO ${sqlString(path)} (FORMAT parquet, ROW_GROUP_SIZE_BYTES '16MB')`;
}

/** A file of JSON Lines that is written in large pieces. */
export class Lines {
  private text = '';

  constructor(
    private readonly path: string,
    private readonly types: Record<string, string>,
  ) {}

  add(record: object): void {
    this.text += `${JSON.stringify(record)}\n`;
    if (this.text.length > 2 ** 16) this.flush();
  }

  /** Ends the file, and gives the SQL that reads it. */
  close(): string {
    this.flush();
    const columns = Object.entries(this.types).map(([name, type]) => `${name}: '${type}'`);
    return `read_json(${pattern(this.path)}, format = 'newline_delimited', hive_partitioning = false, columns = {${columns}})`;
  }

  private flush(): void {
    appendFileSync(this.path, this.text);
    this.text = '';
  }
}

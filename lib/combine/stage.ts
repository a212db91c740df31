// Puts the rows of every part into one Parquet file of text, which the next combination takes as its cache.
// A row is (part, row, cells), and row 0 of a part holds its columns as JSON.
import { join } from 'node:path';
import type { Database } from '../tables/index.js';
import { Header } from './columns.js';
import { type Cells, readOutput } from './read-output.js';
import { copyToParquet, fromParquet, Lines } from './sql-files.js';

export interface Part {
  /** Equal for equal content. */
  id: string;
  /** The file that it was made from. */
  source: string;
  /** From 2, when that file's name has come several times. */
  delivery?: number;
  /** Of parts with the same key, the one with the latest time wins, and then the one that comes last. */
  time: number;
  /** Its content on this machine, and a name whose extension tells the format. A cached part is not opened. */
  open(): Promise<{ path: string; name: string } | undefined>;
}

export class Stage {
  /** Each set of columns once, by its JSON. */
  private readonly byJson = new Map<string, Header>();
  private readonly known = new Map<string, Header>();
  private readonly rows: Lines;
  private cache?: string;

  constructor(private readonly context: { query: Database['query']; scratch: string; signal?: AbortSignal }) {
    this.rows = new Lines(join(context.scratch, 'rows.jsonl'), { part: 'VARCHAR', row: 'INTEGER', cells: 'VARCHAR[]' });
  }

  async readCache(path: string): Promise<void> {
    this.cache = fromParquet(path);
    const found = await this.context.query<{ json: string; parts: string }>(
      `SELECT cells[1] AS json, string_agg(part, ' ') AS parts FROM ${this.cache} WHERE row = 0 GROUP BY ALL`,
    );
    for (const { json, parts } of found) for (const id of parts.split(' ')) this.known.set(id, this.headerOf(json));
  }

  /** The part's columns, or why it is no table. */
  async add(part: Part): Promise<Header | string> {
    const known = this.known.get(part.id);
    if (known) return known;
    const file = await part.open();
    if (!file) return 'it has been deleted';
    let row = 0;
    const addRow = (cells: Cells): void => this.rows.add({ part: part.id, row: ++row, cells });
    const columns = await readOutput(file.path, file.name, { ...this.context, addRow });
    if (typeof columns === 'string') return columns;
    const json = JSON.stringify(columns);
    this.rows.add({ part: part.id, row: 0, cells: [json] });
    this.known.set(part.id, this.headerOf(json));
    return this.headerOf(json);
  }

  /** Keeps the rows of the parts that the table `members` names. */
  async writeTo(path: string): Promise<void> {
    const sources = [this.rows.close(), ...(this.cache ? [this.cache] : [])];
    const rows = sources.map((source) => `SELECT part, row, cells FROM ${source} SEMI JOIN members USING (part)`);
    await this.context.query(copyToParquet(rows.join(' UNION ALL '), path));
  }

  private headerOf(json: string): Header {
    const header = this.byJson.get(json) ?? new Header(JSON.parse(json));
    this.byJson.set(json, header);
    return header;
  }
}

// Writes the rows, results.jsonl and results.csv, and their index. The lines of rows that were not opened are copied.
import { createReadStream, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { mapLimited } from '../../../common/map-limited.js';
import { type BatchStorage, LAYOUT, type Row, Splice } from '../../../lib/batch-folder/index.js';
import type { BatchSpec } from '../batch-spec.js';
import { csvHeader, csvLine, type Figures, type Result } from '../results.js';
import { byName, figuresAt, INDEXED, type Indexed, NextColumns } from '../row-index/columns.js';
import type { Opened } from '../row-index/open-rows.js';
import { writeIndex } from '../row-index/stored.js';
import { Spool } from './spool.js';

export class ResultFiles {
  private readonly columns: NextColumns;
  private readonly files: Record<Indexed, { spool: Spool; splice: Splice }>;
  /** The first row of the old index that has been neither kept nor dropped. */
  private at = 0;

  constructor(
    private readonly spec: BatchSpec,
    scratch: string,
    private readonly old: Opened | undefined,
    private readonly onKept: (file: string, figures: Figures) => void,
  ) {
    this.files = byName(INDEXED, (name) => ({ spool: new Spool(join(scratch, name)), splice: new Splice() }));
    this.columns = new NextColumns(spec);
    this.files.csv.splice.drop(this.put('csv', csvHeader(spec.outputs)));
  }

  /** Takes the rows in order of file. A row that is not among the results has no `result`. */
  add(row: Row, result?: Result): void {
    const { spec, columns } = this;
    this.keepUntil(row.file);
    const bytes = {
      rows: this.put('rows', `${JSON.stringify(row)}\n`),
      jsonl: result ? this.put('jsonl', `${JSON.stringify(result)}\n`) : 0,
      csv: result ? this.put('csv', csvLine(result, spec.outputs)) : 0,
    };
    if (spec.growing) columns.add(row, result, bytes);
  }

  async write(storage: BatchStorage): Promise<void> {
    const { spec, columns } = this;
    this.keepUntil();
    if (this.isUnchanged()) return;
    const stamps = await mapLimited([...INDEXED], INDEXED.length, async (name) => {
      await this.writeOne(storage, name);
      return spec.growing ? storage.stamp(LAYOUT[name]) : undefined;
    });
    if (spec.growing) await writeIndex(storage, spec, { run: spec.run, stamps, columns: columns.join() });
  }

  private put(name: Indexed, text: string): number {
    const bytes = Buffer.byteLength(text);
    this.files[name].spool.add(text);
    this.files[name].splice.add(bytes);
    return bytes;
  }

  /** Goes through the old rows that come before this file. Those that were opened are added anew, if they stay. */
  private keepUntil(end?: string): void {
    if (!this.old) return;
    const { columns: old, isOpen } = this.old;
    const isBefore = (): boolean =>
      this.at < isOpen.length && (end === undefined || (old.file[this.at] as string) < end);
    while (isBefore()) {
      const from = this.at;
      while (isBefore() && isOpen[this.at] === isOpen[from]) this.at++;
      for (const name of INDEXED) {
        const bytes = old[name].subarray(from, this.at).reduce((sum, own) => sum + own, 0);
        this.files[name].splice[isOpen[from] ? 'drop' : 'keep'](bytes);
      }
      if (isOpen[from]) continue;
      this.columns.keep(old, from, this.at);
      for (let at = from; at < this.at; at++) this.onKept(old.file[at] as string, figuresAt(old, at));
    }
  }

  /** The rows are as they were, and the same ones are among the results. */
  private isUnchanged(): boolean {
    const { old, columns, files } = this;
    const lengths = columns.numbers(({ jsonl }) => jsonl);
    if (old?.isOpen.length !== lengths.length) return false;
    const isListedAlike = lengths.every((bytes, at) => bytes === old.columns.jsonl[at]);
    return isListedAlike && readFileSync(files.rows.spool.flush()).equals(old.lines);
  }

  private async writeOne(storage: BatchStorage, name: Indexed): Promise<void> {
    const [path, { spool, splice }] = [LAYOUT[name], this.files[name]];
    const added = createReadStream(spool.flush(), { highWaterMark: 2 ** 20 });
    if (!this.old) return storage.write(path, added);
    const stamp = this.old.stamps[INDEXED.indexOf(name)];
    // The next attempt finds the index stale.
    const changed = new Error(`${path} in the results was changed while the batch wrote it.`);
    async function* spliced(old: Readable): AsyncGenerator<Buffer> {
      yield* splice.apply(old, added);
      if ((await storage.stamp(path)) !== stamp) throw changed;
    }
    const write = (old: Readable): Promise<true> =>
      storage.write(path, Readable.from(spliced(old), { objectMode: false })).then(() => true);
    if (!(await storage.read(path, write).finally(() => added.destroy()))) throw changed;
  }
}

// What the summary and the report say of all the results, gathered one result at a time.
import type { Counts, FileStatus } from '../../../common/contracts/batch.js';
import type { Fields } from '../../../common/contracts/values.js';
import { clip } from '../../../common/text.js';
import { BARS_BY_FILE, type Series } from '../../../lib/report/index.js';
import { NUMERIC, type Result, textOf } from '../results.js';

const MAX_CAUSES = 50;
const FILES_A_CAUSE = 20;
const ROWS_SHOWN = 100;

export interface Cause {
  status: FileStatus;
  cause: string;
  files: number;
  examples: { file: string; error: string }[];
}

export class Tally {
  readonly counts: Counts = { ok: 0, failed: 0, drifted: 0 };
  readonly series = new Map<string, Series>();
  /** Files by the version that ran them. */
  readonly versions = new Map<string, number>();
  readonly first: (Pick<Result, 'file' | 'status' | 'version'> & { cells: string[]; remark: string })[] = [];
  /** Files with remarks on how they were read. */
  noted = 0;
  anomalous = 0;
  private readonly byCause = new Map<string, Cause>();

  constructor(readonly fields: Fields) {
    for (const [name, { type }] of Object.entries(fields))
      if (NUMERIC.includes(type)) this.series.set(name, { values: [], files: [], notFinite: 0 });
  }

  get total(): number {
    return this.counts.ok + this.counts.failed + this.counts.drifted;
  }

  /** Commonest first. */
  get causes(): Cause[] {
    return [...this.byCause.values()].sort((a, b) => b.files - a.files);
  }

  add(result: Result, cause = ''): void {
    const { file, status, outputs, version, notes } = result;
    this.counts[status]++;
    if (notes.length > 0) this.noted++;
    if (result.anomalies && !result.duplicateOf) this.anomalous++;
    if (version) this.versions.set(version, (this.versions.get(version) ?? 0) + 1);
    if (status !== 'ok') this.addCause(result, cause);
    if (this.first.length < ROWS_SHOWN) {
      const cells = Object.entries(this.fields).map(([name, { type }]) => clip(textOf(outputs?.[name], type), 200));
      this.first.push({ file, status, version, cells, remark: cause || clip(notes.join(' '), 400) });
    }
    for (const [name, series] of this.series) {
      if (outputs?.[name] === undefined) continue;
      const value = Number(outputs[name]);
      if (!Number.isFinite(value)) series.notFinite++;
      else if (series.values.push(value) <= BARS_BY_FILE) series.files.push(file);
    }
  }

  private addCause({ file, status, error }: Result, own: string): void {
    const cause = this.byCause.has(status + own) || this.byCause.size < MAX_CAUSES ? own : 'Other causes';
    const group = this.byCause.get(status + cause) ?? { status, cause, files: 0, examples: [] };
    this.byCause.set(status + cause, group);
    if (group.files++ < FILES_A_CAUSE) group.examples.push({ file, error: clip(error ?? '', 3000) });
  }
}

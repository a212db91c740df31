// What the summary and the report say of all the results, gathered one result at a time.
import type { Counts, FileStatus } from '../../../common/contracts/batch.js';
import type { Fields } from '../../../common/contracts/values.js';
import { clip } from '../../../common/text.js';
import type { Point, Series } from '../../../lib/report/index.js';
import { groupOf } from '../anomaly-groups.js';
import { type Figures, figuresOf, numericOutputs, type Result } from '../results.js';

const MAX_GROUPS = 50;
const FILES_A_GROUP = 20;
export const ROWS_SHOWN = 100;
export const OTHER_CAUSES = 'Other causes';

/** The files that have one cause, or one kind of anomaly in one column. */
export interface Group {
  status: FileStatus;
  cause: string;
  files: number;
  examples: { file: string; error: string }[];
}

class Groups {
  private readonly byKey = new Map<string, Group>();

  /** Commonest first. */
  get sorted(): Group[] {
    return [...this.byKey.values()].sort((a, b) => b.files - a.files);
  }

  add(status: FileStatus, own: string, file: string, error: string): void {
    const cause = this.byKey.has(status + own) || this.byKey.size < MAX_GROUPS ? own : OTHER_CAUSES;
    const group = this.byKey.get(status + cause) ?? { status, cause, files: 0, examples: [] };
    this.byKey.set(status + cause, group);
    if (group.files++ < FILES_A_GROUP) group.examples.push({ file, error: clip(error, 3000) });
  }
}

export function labelOf({ file, delivery }: Result): string {
  return delivery ? `${file} (delivery ${delivery})` : file;
}

export class Tally {
  readonly counts: Counts = { ok: 0, failed: 0, drifted: 0 };
  /** The numeric outputs of the files that count, and the files that have none. */
  readonly series: (Series & { name: string })[];
  readonly missing: Point[] = [];
  /** Files by the version that ran them. */
  readonly versions = new Map<string, number>();
  /** Files with remarks on how they were read. */
  noted = 0;
  anomalous = 0;
  /** When the last new file came, in milliseconds. */
  lastReceived?: number;
  private readonly numeric: string[];
  private rows: { result: Result; time: number }[] = [];
  private readonly byCause = new Groups();
  private readonly byAnomaly = new Groups();
  private readonly byFault = new Groups();

  /** `byTime` is for a schedule's folder, where the latest results matter more than the first names. */
  constructor(
    readonly fields: Fields,
    readonly byTime = false,
  ) {
    this.numeric = numericOutputs(fields);
    this.series = this.numeric.map((name) => ({ name, values: [], points: [], notFinite: 0 }));
  }

  get total(): number {
    return this.counts.ok + this.counts.failed + this.counts.drifted;
  }

  /** Of all files that are not `ok`. */
  get causes(): Group[] {
    return this.byCause.sorted;
  }

  /** Anomalies, then drift, then failures. A file that was refused for its anomalies is only among the first. */
  get problems(): { anomalies: Group[]; drift: Group[]; failures: Group[] } {
    const withStatus = (wanted: FileStatus): Group[] => this.byFault.sorted.filter(({ status }) => status === wanted);
    return { anomalies: this.byAnomaly.sorted, drift: withStatus('drifted'), failures: withStatus('failed') };
  }

  /** The results for the report's table. */
  get shown(): Result[] {
    this.trimRows();
    return this.rows.map(({ result }) => result);
  }

  add(result: Result, cause = ''): void {
    const { file, status, error } = result;
    const figures = figuresOf(result, this.numeric);
    const { time, duplicate } = figures;
    const anomalies = duplicate ? [] : (result.anomalies ?? []);
    const label = labelOf(result);
    this.count(label, figures, status, anomalies.length > 0 ? 'anomaly' : undefined);
    if ((this.byTime || this.total <= ROWS_SHOWN) && this.rows.push({ result, time: time || 0 }) > 10 * ROWS_SHOWN)
      this.trimRows();

    if (anomalies.length > 0) this.anomalous++;
    for (const anomaly of anomalies) this.byAnomaly.add(status, groupOf(anomaly), label, anomaly.message);
    if (status !== 'ok') {
      const isRefused = status === 'drifted' && anomalies.length > 0;
      this.byCause.add(status, cause, file, error ?? '');
      if (!isRefused) this.byFault.add(status, cause, label, error ?? '');
      this.missing.push({ label, time, flag: isRefused ? 'anomaly' : status });
    }
  }

  /** This is all that `add` would do with a result that has no problem and is not shown. */
  count(label: string, figures: Figures, status: FileStatus = 'ok', flag?: Point['flag']): void {
    const { version, noted, duplicate, time, received, values } = figures;
    this.counts[status]++;
    if (noted) this.noted++;
    if (version) this.versions.set(version, (this.versions.get(version) ?? 0) + 1);
    if (!duplicate && received > (this.lastReceived ?? 0)) this.lastReceived = received;
    if (duplicate || status !== 'ok') return;
    const point = { label, time, flag };
    this.series.forEach((series, at) => {
      const value = values[at];
      if (value === undefined) return;
      if (!Number.isFinite(value)) series.notFinite++;
      else {
        series.values.push(value);
        series.points.push(point);
      }
    });
  }

  private trimRows(): void {
    if (this.byTime) this.rows = this.rows.sort((a, b) => b.time - a.time).slice(0, ROWS_SHOWN);
  }
}

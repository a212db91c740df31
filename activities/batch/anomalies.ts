// What a chunk does about anomalies: it puts them on a file's row, refuses the file if asked to, or learns from it.
import type { Anomaly } from '../../common/contracts/anomaly.js';
import { REFUSED, refusalOf, type Watch } from '../../lib/baseline/index.js';
import type { Row } from '../../lib/batch-folder/index.js';
import type { BatchSpec } from './batch-spec.js';
import { withCures } from './cures.js';
import type { Lesson } from './learned.js';

/** Adds anomalies to a row, and tells whether that refused its file. */
export function flag(spec: BatchSpec, row: Row, anomalies: Anomaly[]): boolean {
  const { request } = spec;
  if (anomalies.length === 0) return false;
  const spelled = anomalies.map((it) => ({ ...it, message: withCures(spec, it.message, row.file, row.version) }));
  row.anomalies = [...(row.anomalies ?? []), ...spelled];
  if (request.onAnomaly !== 'refuse') return false;
  Object.assign(row, { status: 'drifted', outputs: undefined, error: refusalOf(row.anomalies), cause: REFUSED });
  return true;
}

export function lessonOf({ request, run }: BatchSpec, row: Row, watch?: Watch): Lesson | undefined {
  const { file, status, anomalies, version, content } = row;
  if (!request.schedule || !watch?.judges || status !== 'ok' || anomalies || !version || !content) return undefined;
  return { run, file, version, sha256: content.sha256, seen: watch.seen() };
}

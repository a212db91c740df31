// What a new row is to the file's earlier one: the same content again, a correction, or another delivery.
import { hashOf } from '../../common/hash.js';
import { LAYOUT, type Row } from '../../lib/batch-folder/index.js';
import type { BatchSpec, Earlier, Listed } from './batch-spec.js';

const REPLACED = `It replaces the result of earlier content, which stays in ${LAYOUT.history}.`;

function digestOf({ job, content, status, version, outputs, error, anomalies }: Row): string {
  return hashOf([job, content, status, version, outputs, error, anomalies]).slice(0, 16);
}

export function earlierOf(row: Row, movedFrom?: string): Earlier {
  const { delivery, status, time, received, modified, content } = row;
  return { delivery, status, time, received, modified, sha256: content?.sha256, digest: digestOf(row), movedFrom };
}

/** Gives a finished row its delivery and its times. They depend on the listing and the content alone. */
export function placeRow({ time, request }: BatchSpec, { earlier, modifiedAt, twin }: Listed, row: Row): void {
  const modified = modifiedAt === undefined ? undefined : new Date(modifiedAt).toISOString();
  Object.assign(row, { delivery: earlier?.delivery, time, received: time, modified, twin });
  if (!earlier) return;
  if (earlier.sha256 === row.content?.sha256) {
    row.received = earlier.received;
    row.modified = earlier.modified ?? modified;
    // A file that fails again in the same way has no new result for the history.
    if (earlier.digest === digestOf(row)) row.time = earlier.time;
  } else if (earlier.status === 'ok' && request.onChange === 'keep') row.delivery = (earlier.delivery ?? 1) + 1;
  else if (earlier.status === 'ok') {
    row.replaces = earlier.movedFrom ?? row.file;
    row.notes = [...(row.notes ?? []), REPLACED];
  }
}

// What an alert can tell of. A problem keeps its id for as long as it lasts, so that it is told once.

import { basename } from 'node:path';
import type { CombinedTable } from '../../../common/contracts/combine.js';
import type { ErrorCode } from '../../../common/errors.js';
import { hashOf } from '../../../common/hash.js';
import type { Version } from '../../../lib/batch-folder/index.js';
import { moment } from '../../../lib/report/index.js';
import { groupOf } from '../anomaly-groups.js';
import { causeOf } from '../intake.js';
import { whyUnconfirmed } from '../publish/remarks.js';
import type { Result } from '../results.js';

export interface Problem {
  id: string;
  kind: 'runFailed' | 'noFile' | 'anomaly' | 'drifted' | 'failed' | 'unconfirmed' | 'table';
  file?: string;
  column?: string;
  /** Equal for problems that one message can stand for. */
  group: string;
  /** It may quote cells. */
  message: string;
  /** What is said in its place under `privacy`. */
  withoutCells: string;
}

export interface RunFailure {
  code: ErrorCode;
  message: string;
}

const idOf = (...parts: unknown[]): string => hashOf(parts).slice(0, 16);

/** A long list of differences must not push the cures, on the lines below it, out of an alert. */
function driftInBrief(error: string): string {
  const [what = '', ...cures] = error.split('\n');
  const brief = what.length > 250 && cures.length > 0 ? `${what.slice(0, 250)}…` : what;
  return [brief, cures.join('. ')].join(' ').trim();
}

export function problemsOfFile(result: Result): Problem[] {
  const { file, sha256, received, status, error, anomalies, duplicateOf } = result;
  if (status === 'ok' && (duplicateOf || !anomalies)) return [];
  const name = basename(file);
  // The same by whatever path a run names the file, and new when the same bad content comes again.
  const arrival = sha256 ? [name, sha256, received] : [file];
  if (anomalies?.length && status !== 'failed') {
    const refused = status === 'ok' ? '' : 'The file was refused. ';
    return anomalies.map(({ kind, column, message }) => ({
      id: idOf(arrival, groupOf({ kind, column, message })),
      kind: 'anomaly',
      file,
      column,
      group: `${groupOf({ kind, column, message })} ${status}`,
      message: refused + message,
      withoutCells: `${refused}An anomaly of the kind "${kind}"${column === undefined ? '' : ` in column "${column}"`}.`,
    }));
  }
  if (status === 'ok') return [];
  const message = status === 'failed' ? (error?.split('\n', 1)[0] ?? '') : driftInBrief(error ?? '');
  const group = status === 'failed' ? causeOf(message, name) : message.replaceAll(name, '').replace(/\d+/g, '');
  const withoutCells = status === 'failed' ? 'The task gave no result.' : 'The columns do not fit the task.';
  return [{ id: idOf(arrival, status), kind: status, file, group, message, withoutCells }];
}

export function problemsOfVersion(version: Version): Problem[] {
  const { name, lineage } = version;
  const message = whyUnconfirmed(version);
  return message ? [{ id: idOf(name, lineage), kind: 'unconfirmed', group: name, message, withoutCells: message }] : [];
}

export function problemsOfTable({ output, error }: CombinedTable): Problem[] {
  if (!error) return [];
  const withoutCells = `The combined table ${output}.csv lacks some files.`;
  return [{ id: idOf(output, error), kind: 'table', group: output, message: error, withoutCells }];
}

/** The names of scratch folders and Jobs differ from run to run, and the fault is the same. */
export function problemOfRun({ code, message }: RunFailure, workflowId: string): Problem {
  const id = idOf(code, causeOf(message, '').replace(/\S*[\d/]\S*/g, ''));
  const withoutCells = `Its error is of the kind "${code}". \`autocoder show ${workflowId}\` gives it in full.`;
  return { id, kind: 'runFailed', group: '', message, withoutCells };
}

/** `since` is when the last new file came, or when the watch began. */
export function problemOfSilence(since: number, expected: number): Problem {
  const [unit, seconds] = Object.entries({ d: 86_400, h: 3600, m: 60 }).find(([, size]) => expected % size === 0) ?? [];
  const every = unit && seconds ? `${expected / seconds}${unit}` : `${expected}s`;
  const message = `No new file has come since ${moment(since)} UTC, and one is expected every ${every}.`;
  return { id: idOf(since), kind: 'noFile', group: '', message, withoutCells: message };
}

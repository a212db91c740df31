// What the checks of one column share, and how they word what they find.
import type { ColumnBaseline, ShareName, TableBaseline } from '../../common/contracts/baseline.js';
import { count } from '../../common/text.js';
import { chanceOf } from './chance.js';
import type { ColumnSummary } from './summary.js';

/** One column of one file, beside its baseline. */
export interface Subject {
  table: TableBaseline;
  usual: ColumnBaseline;
  summary: ColumnSummary;
  counts: Record<ShareName, number>;
  rows: number;
  /** Cells that are not blank. */
  filled: number;
  /** The values that the script compares the column with. */
  compared: string[];
  /** A chance below this is no longer luck. */
  rare: number;
  /** `the sample`, or `ordinary files` once the baseline has seen more. */
  past: string;
}

/** An anomaly that still lacks its example. */
export interface Suspicion {
  kind: string;
  /** Picks the cells to count, of which the first is the example. */
  test?: (cell: string) => boolean;
  /** Absent when the summary does not tell it exactly. */
  count?: number;
  /** What the column has, given `3 cells`. */
  has: (cells: string) => string;
  /** What the sample had. */
  had: string;
  cure?: string;
}

export const ACCEPT = 'If that is ordinary, run: autocoder accept DIR FILE';
export const ACCEPT_OR_REFINE =
  'If the script should allow for that, run: autocoder refine DIR CHANGE. If it is ordinary, run: autocoder accept DIR FILE';

export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

export function listed(items: string[], total = items.length): string {
  const shown = items.slice(0, 6);
  return `${shown.join(', ')}${total > shown.length ? ` and ${count(total - shown.length, 'other')}` : ''}`;
}

export function percent(share: number): string {
  return share > 0 && share < 0.01 ? 'under 1%' : `${Math.round(100 * share)}%`;
}

export const rounded = (value: number): string => String(Number(value.toPrecision(Math.abs(value) < 1e3 ? 3 : 6)));

/** What share of the baseline's cells were of a kind. */
export function usualShare({ table, usual }: Subject, name: ShareName): number {
  return (usual.shares[name]?.count ?? 0) / ((name === 'blank' ? table.rows : usual.filled) || 1);
}

/** `none`, or `12%`. */
export function shareInWords(subject: Subject, name: ShareName): string {
  const share = usualShare(subject, name);
  return share > 0 ? percent(share) : 'none';
}

/** Whether a share is much higher than ever, by at least `margin`, and by more than luck would explain. */
export function hasJumped(subject: Subject, name: ShareName, margin: number, prior?: number): boolean {
  const { table, usual, counts, rare } = subject;
  const [m, n] = name === 'blank' ? [subject.rows, table.rows] : [subject.filled, usual.filled];
  const before = Math.max(usual.shares[name]?.most ?? 0, usualShare(subject, name));
  const now = counts[name] / m;
  if (!(now > before + margin) || n === 0) return false;
  const odds = (share: number): number => share / (1 - share);
  if (odds(now) < 2.5 * odds(before)) return false;
  return chanceOf(counts[name], m, usual.shares[name]?.count ?? 0, n, prior) < rare;
}

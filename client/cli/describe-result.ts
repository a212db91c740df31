// A result, as a person reads it.
import type { Findings, HistoryEntry, Usage } from '../../common/contracts/outcome.js';
import { diffOf } from '../../common/diff.js';
import { count } from '../../common/text.js';
import { EVIDENCE_MARKS, VERDICT_MEANINGS } from '../../lib/saved-task/index.js';
import { colors, plain } from './output.js';

const PAINT = { passed: colors.green, failed: colors.red, warning: colors.yellow };

export function describeEvidence({ verdict, evidence }: Pick<Findings, 'verdict' | 'evidence'>): string {
  const paint = PAINT[verdict === 'verified' ? 'passed' : verdict === 'failed' ? 'failed' : 'warning'];
  const lines = evidence.map(
    ({ status, detail }) => `  ${PAINT[status](EVIDENCE_MARKS[status])} ${plain(detail).replaceAll('\n', '\n    ')}`,
  );
  return [`${colors.bold(paint(verdict))}: ${VERDICT_MEANINGS[verdict]}`, ...lines].join('\n');
}

export function describeUsage({ calls, totalTokens, estimated, dollars, fallbackModel }: Usage): string {
  const to = fallbackModel ? ` to ${plain(fallbackModel)} (the endpoint does not serve the default model)` : '';
  return `${count(calls, 'model call')}${to}, ${estimated ? 'about ' : ''}${totalTokens} tokens${dollars === undefined ? '' : `, $${dollars.toFixed(4)}`}`;
}

export function paintDiff(diff: string): string {
  const paint = (line: string): string =>
    line.startsWith('+') ? colors.green(line) : line.startsWith('-') ? colors.red(line) : line;
  return plain(diff).replace(/\n$/, '').split('\n').map(paint).join('\n');
}

export function describeHistory(history: HistoryEntry[]): string {
  return history
    .map((entry) =>
      [
        colors.bold(
          `Attempt ${entry.attempt}, ${entry.action}: ${plain(entry.summary)}${entry.rolledBack ? ' (rolled back)' : ''}`,
        ),
        entry.diagnosis?.rootCause && `Diagnosis (${entry.diagnosis.category}): ${plain(entry.diagnosis.rootCause)}`,
        paintDiff(diffOf(history, entry)),
        entry.error && plain(entry.error),
      ]
        .filter(Boolean)
        .join('\n'),
    )
    .join('\n\n');
}

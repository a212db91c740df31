// A debugging result, as a person reads it.

import { clip } from '../../common/text.js';
import { EVIDENCE_MARKS } from '../../lib/saved-task/index.js';
import type { DebugResult } from '../debug/debug.js';
import { paragraphs, titled } from './describe-answer.js';
import { describeUsage, paintDiff } from './describe-result.js';
import { colors, plain } from './output.js';

const section = (title: string, body: string | false | undefined): string =>
  titled(title, body && plain(body).trimEnd());

export function describeDebug(result: DebugResult): string {
  const { success, failure, rootCause, rounds, diff, packages, systemPackages, evidence, usage } = result;
  const [summary = '', ...reasons] = (result.error ?? result.summary).split('\n');
  const told = rounds.map(
    ({ fix, summary: outcome, rolledBack }, index) =>
      `${index + 1}. ${fix}\n   Then: ${outcome}${rolledBack ? ' (rolled back)' : ''}`,
  );
  const checks = evidence.map(
    ({ status, detail }) => `  ${EVIDENCE_MARKS[status]} ${detail.replaceAll('\n', '\n    ')}`,
  );
  return paragraphs(
    section('Failure', failure && clip(failure, 2400)),
    section('Root cause', rootCause !== result.summary && rootCause),
    section('Rounds', told.join('\n')),
    diff && paintDiff(diff),
    section('Packages', [...packages, ...systemPackages.map((name) => `${name} (Debian)`)].join(' ')),
    [colors.bold((success ? colors.green : colors.red)(plain(summary))), ...[...reasons, ...checks].map(plain)].join(
      '\n',
    ),
    `${result.cached ? 'From the cache, with no model call' : describeUsage(usage)}.`,
  );
}

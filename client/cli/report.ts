// A result, as a person reads it.
import { createTwoFilesPatch } from 'diff';
import type { Findings, HistoryEntry, Usage } from '../../common/contracts/outcome.js';
import { clip, count } from '../../common/text.js';
import { EVIDENCE_MARKS, VERDICT_MEANINGS } from '../../lib/saved-task/index.js';
import type { GenerateResult } from '../result.js';
import { StoredDir, StoredFile } from '../stored.js';
import type { AnyValues } from '../types.js';
import { colors, columns, plain, toJson } from './output.js';

const PAINT = { passed: colors.green, failed: colors.red, warning: colors.yellow };

export function describeEvidence({ verdict, evidence }: Pick<Findings, 'verdict' | 'evidence'>): string {
  const paint = PAINT[verdict === 'verified' ? 'passed' : verdict === 'failed' ? 'failed' : 'warning'];
  const lines = evidence.map(
    ({ status, detail }) => `  ${PAINT[status](EVIDENCE_MARKS[status])} ${plain(detail).replaceAll('\n', '\n    ')}`,
  );
  return [`${colors.bold(paint(verdict))}: ${VERDICT_MEANINGS[verdict]}`, ...lines].join('\n');
}

export function describeValues(values: AnyValues): string {
  const describe = (value: unknown): string => {
    if (value instanceof StoredFile) return `${value.name} (${value.size} bytes)`;
    if (value instanceof StoredDir) return `a folder of ${count(Object.keys(value.files).length, 'file')}`;
    return value instanceof Date ? value.toISOString() : typeof value === 'object' ? toJson(value) : String(value);
  };
  return columns(Object.entries(values).map(([name, value]) => [name, plain(describe(value))]));
}

export function describeUsage({ calls, totalTokens, estimated, dollars, fallbackModel }: Usage): string {
  const to = fallbackModel ? ` to ${plain(fallbackModel)} (the endpoint does not serve the default model)` : '';
  return `${count(calls, 'model call')}${to}, ${estimated ? 'about ' : ''}${totalTokens} tokens${dollars === undefined ? '' : `, $${dollars.toFixed(4)}`}`;
}

export function describeResult(result: GenerateResult): string {
  const { solution, sampleOutputs = {}, error, attempts, cached, usage } = result;
  return [
    solution.source && `${colors.bold('solution.py')}\n${plain(solution.source).trimEnd()}`,
    describeEvidence(result),
    error && plain(error),
    Object.keys(sampleOutputs).length > 0 &&
      `${colors.bold('Outputs for the samples')}\n${clip(describeValues(sampleOutputs), 4000)}`,
    `${count(attempts, 'attempt')}; ${cached ? 'from the cache, with no model call' : describeUsage(usage)}.`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

/** What an attempt changed in the code that it built on. */
export function diffOf(history: HistoryEntry[], { basedOn, source }: HistoryEntry): string {
  const before = basedOn === undefined ? '' : (history[basedOn]?.source ?? '');
  return before === source
    ? ''
    : createTwoFilesPatch('a/solution.py', 'b/solution.py', before, source).replace(/^=+\n/, '');
}

export function describeHistory(history: HistoryEntry[]): string {
  const paint = (line: string): string =>
    line.startsWith('+') ? colors.green(line) : line.startsWith('-') ? colors.red(line) : line;
  return history
    .map((entry) =>
      [
        colors.bold(
          `Attempt ${entry.attempt}, ${entry.action}: ${plain(entry.summary)}${entry.rolledBack ? ' (rolled back)' : ''}`,
        ),
        entry.diagnosis?.rootCause && `Diagnosis (${entry.diagnosis.category}): ${plain(entry.diagnosis.rootCause)}`,
        plain(diffOf(history, entry)).trimEnd().split('\n').map(paint).join('\n'),
        entry.error && plain(entry.error),
      ]
        .filter(Boolean)
        .join('\n'),
    )
    .join('\n\n');
}

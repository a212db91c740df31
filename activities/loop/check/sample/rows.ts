// Where the sample's rows went: one more run, in which each filter and join is counted.
import { z } from 'zod';
import type { Step, StepResult } from '../../../../common/contracts/execution.js';
import type { Values } from '../../../../common/contracts/values.js';
import { count } from '../../../../common/text.js';
import type { TaskSpec } from '../../task-spec.js';
import { type Findings, merge, noted, warned } from '../findings.js';
import { pythonFile, pythonModules } from '../python-files.js';

const MOST_SHOWN = 10;
const number = z.int().nonnegative();

const passageSchema = z.object({
  kind: z.enum(['filter', 'join']),
  line: number,
  /** With those on which its mask is made. */
  lines: z.array(number),
  /** It looks for bad rows, to refuse, report or mend them. */
  guard: z.boolean(),
  /** The counts are sums over all the times that it ran. */
  runs: number,
  before: number,
  after: number,
  /** The rows of the table that is joined on. */
  other: number,
});
/** The way of the rows through one filter or join. */
export type Passage = z.infer<typeof passageSchema>;

export function traceStep(spec: TaskSpec, source: string, inputs: Values): Step | undefined {
  if (Object.keys(spec.samples).length === 0 || !/pandas|polars|DictReader|json\.load/.test(source)) return undefined;
  const script = 'autocoder_trace.py';
  const files = { [script]: pythonFile('trace_rows.py'), ...pythonModules('guards.py') };
  return { kind: 'script', script, inputs, files, keepFiles: true, onlyIfPassed: true };
}

/** Undefined if the traced run did not get to its end. */
export function passagesOf(result: StepResult | undefined): Passage[] | undefined {
  if (!result) return [];
  try {
    const all = z
      .array(passageSchema)
      .parse(JSON.parse(result.exitCode === 0 ? (result.files?.['rows.json'] ?? '') : ''));
    return all.filter(({ guard, before }) => !guard && before > 0).sort((a, b) => a.line - b.line);
  } catch {
    return undefined;
  }
}

/** One row for each of the other table's is an ordinary join from one to many. */
const multiplies = ({ kind, before, after, other }: Passage): boolean =>
  kind === 'join' && after > before && after !== other;

function describe({ kind, line, runs, before, after }: Passage): string {
  const times = runs > 1 ? ` over ${runs} runs` : '';
  return kind === 'join' && after > before
    ? `line ${line} joins ${count(before, 'row')} into ${after}${times}`
    : `${kind === 'join' ? 'the join on ' : ''}line ${line} keeps ${after} of ${count(before, 'row')}${times}`;
}

export function judgeRows(passages: Passage[] | undefined): Findings {
  if (!passages) return warned('rows', 'Where the rows of the sample went could not be traced.');
  const plain = passages.filter((passage) => !multiplies(passage));
  const telling = plain.length > MOST_SHOWN ? plain.filter(({ before, after }) => before !== after) : plain;
  const more = telling.length > MOST_SHOWN ? `; and ${telling.length - MOST_SHOWN} more` : '';
  const list = telling.slice(0, MOST_SHOWN).map(describe).join('; ');
  return merge(
    list ? noted('rows', `On the sample, ${list}${more}.`) : undefined,
    ...passages
      .filter(multiplies)
      .slice(0, MOST_SHOWN)
      .map((join) =>
        warned(
          'rows',
          `A join multiplies rows: ${describe(join)}. If a key repeats in the other table, sums count it twice.`,
        ),
      ),
  );
}

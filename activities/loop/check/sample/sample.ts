// The real sample is the third witness: tests show only that the code and the tests agree.
import type { StepResult } from '../../../../common/contracts/execution.js';
import type { Values } from '../../../../common/contracts/values.js';
import { type ColumnUse, type Comparison, columnUse } from '../../../../lib/analysis/index.js';
import type { Dependencies } from '../../../dependencies.js';
import { contractsOf, type TaskSpec } from '../../task-spec.js';
import { type Findings, merge, noted, warned } from '../findings.js';
import { type AbsentValue, absentValues } from './absent-values.js';
import { ALL_EMPTY, doubtsOf, holding, quote } from './doubts.js';
import { emptyOutputs } from './empty-outputs.js';
import { judgeRows, passagesOf } from './rows.js';

const MOST_NAMES = 30;

function list(names: string[]): string {
  return `${names.slice(0, MOST_NAMES).join(', ')}${names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : ''}`;
}

function judgeColumns(columns: string[], { named, readsOthers }: ColumnUse, where: string): Findings | undefined {
  const others = columns.filter((name) => !named.includes(name));
  if (others.length === 0 || named.length === 0) return undefined;
  return readsOthers
    ? noted(
        'columns',
        `Never names: ${list(others)}${where}. The script also handles whole rows, so it may copy or use them.`,
      )
    : warned('columns', `Never reads: ${list(others)}${where}.`);
}

function judgeAbsent(spec: TaskSpec, absent: AbsentValue[]): Findings[] {
  const firsts = absent.filter((value, at) => absent.findIndex(({ column }) => column === value.column) === at);
  return firsts.slice(0, MOST_NAMES).map((first) => {
    const values = new Set(absent.filter(({ column }) => column === first.column).map(({ value }) => quote(value)));
    const detail = `Line ${first.line} compares ${quote(first.column)} with ${list([...values])}, which no cell of the sample has${holding(spec, first)}.`;
    return warned('compared values', detail);
  });
}

const CURE =
  'If that is wrong, say in the request how the data writes such values (autocoder profile FILE shows them). If it is right, add an example that expects these outputs, or use a sample with such rows.';

/** `outputs` are those of the real run, if there was one, and `trace` the result of `traceStep`. */
export async function judgeSample(
  { settings, store }: Pick<Dependencies, 'settings' | 'store'>,
  spec: TaskSpec,
  source: string,
  outputs: Values | undefined,
  trace: StepResult | undefined,
): Promise<Findings & { doubts?: string[] }> {
  const contracts = contractsOf(spec);
  const uses = Object.entries(await columnUse(settings, source, contracts));
  const unread = uses.map(([input, use]) =>
    judgeColumns(contracts[input]?.columns.map(({ name }) => name) ?? [], use, uses.length > 1 ? ` (of ${input})` : ''),
  );
  if (!outputs || Object.keys(spec.samples).length === 0) return merge(...unread);

  const found = await Promise.all(
    uses.map(async ([input, { compared }]) => {
      const table = spec.samples[input]?.canonical;
      return table && 'blob' in table ? absentValues(await store.localPath(table.blob), compared) : [];
    }),
  );
  // A Polars expression does not say which table it is for, so another table may have its value.
  const isSame = (a: Comparison, b: Comparison): boolean =>
    a.column === b.column && a.value === b.value && a.line === b.line;
  const absent = found
    .flat()
    .filter((value) =>
      uses.every(
        ([, { compared }], at) =>
          !compared.some((it) => isSame(it, value)) || found[at]?.some((it) => isSame(it, value)),
      ),
    );
  const passages = passagesOf(trace);
  const empty = await emptyOutputs(store, spec.signature.outputs, outputs);
  const doubts = doubtsOf(spec, source, { passages: passages ?? [], absent, empty });
  const remark = doubts.length > 0 ? `${doubts.join(' ')} ${CURE}` : empty.all && ALL_EMPTY;
  const reason = remark ? warned('sample', remark) : undefined;
  return {
    ...merge(reason, ...unread, judgeRows(passages), ...judgeAbsent(spec, absent)),
    ...(doubts.length > 0 && { doubts }),
  };
}

// Further inputs for a script: changed samples, parts of them, and other values for its scalar inputs.
import type { Step } from '../../../common/contracts/execution.js';
import { isContent } from '../../../common/contracts/scalars.js';
import type { FileValue, Values } from '../../../common/contracts/values.js';
import { show } from '../../../lib/compare/index.js';
import type { Store } from '../../../lib/store/index.js';
import { csvLine } from '../../../lib/tables/index.js';
import type { Dependencies } from '../../dependencies.js';
import { failureOf } from '../../loop/check/results.js';
import { sampleTables } from '../../loop/check/sample-tables.js';
import { sampleValues, type TaskSpec } from '../../loop/task-spec.js';
import { type Column, nearbyValues } from './nearby-values.js';
import { type Draft, runDrafts, type Trials } from './trial.js';

const MOST_INPUTS = 10;
/** Parts keep the order of the rows, on which a job may rely. */
const PARTS: Record<string, (rows: string[][]) => string[][]> = {
  'every second row': (rows) => rows.filter((_, at) => at % 2 === 0),
  'the later rows': (rows) => rows.slice(Math.ceil(rows.length / 3)),
};

async function furtherInputs(store: Store, spec: TaskSpec, trial: Values): Promise<[label: string, inputs: Values][]> {
  const base = { ...trial, ...sampleValues(spec, ({ canonical }) => canonical) };
  const tables = await sampleTables(store, spec);
  const columns = tables.flatMap(({ header, rows }) =>
    header.map((name, at): Column => ({ name, cells: rows.map((row) => row[at] ?? '') })),
  );
  // A large sample is slow to run many times, and its changed copy is small.
  const changed = { ...trial, ...sampleValues(spec, ({ varied, canonical }) => varied ?? canonical) };
  const [start, where] = tables.every(({ whole }) => whole)
    ? [base, '']
    : [changed, ' and a changed copy of the sample'];
  const scalars = Object.entries(spec.signature.inputs)
    .filter(([, field]) => !isContent(field))
    .flatMap(([name, field]) =>
      nearbyValues(name, field, trial[name], columns).map((value, rank) => ({ name, value, rank })),
    )
    .sort((a, b) => a.rank - b.rank)
    .map(({ name, value }): [string, Values] => [`${name} = ${show(value)}${where}`, { ...start, [name]: value }]);

  const files: [string, Values][] = [];
  if (Object.values(spec.samples).some(({ varied }) => varied)) files.push(['a changed copy of the sample', changed]);
  // Only the longest table is cut, so that what it refers to in the others is still there.
  const [longest] = tables.toSorted((a, b) => b.rows.length - a.rows.length);
  if (longest && longest.rows.length > 2) {
    const { input, header, rows } = longest;
    for (const [label, part] of Object.entries(PARTS)) {
      const blob = await store.put([header, ...part(rows)].map(csvLine).join(''));
      files.push([`${label} of ${input}`, { ...base, [input]: { name: (base[input] as FileValue).name, blob } }]);
    }
  }
  return [...files, ...scalars].slice(0, MOST_INPUTS);
}

export async function scriptTrials(
  dependencies: Dependencies,
  spec: TaskSpec,
  drafts: Draft[],
  trial: Values,
): Promise<Trials> {
  const { signature, request } = spec;
  const { options } = request;
  const further = await furtherInputs(dependencies.store, spec, trial);
  const steps = further.map(([, inputs]): Step => ({ kind: 'script', inputs }));
  const results = await runDrafts(dependencies, { options, signature, files: {} }, drafts, steps);
  const trials = further.map(([label], at) => ({
    label,
    answers: (results[at] ?? []).map((result) => (result && !failureOf(result, options) ? result.outputs : undefined)),
  }));
  return { fields: signature.outputs, trials };
}

// Catches code whose outputs do not come from its input.
import type { StepResult } from '../../../common/contracts/execution.js';
import { isContent } from '../../../common/contracts/scalars.js';
import type { Json, Values } from '../../../common/contracts/values.js';
import { findPasted } from '../../../lib/analysis/index.js';
import { compareOutputs } from '../../../lib/compare/index.js';
import type { Store } from '../../../lib/store/index.js';
import type { Dependencies } from '../../dependencies.js';
import type { Results, Steps } from '../../run-steps.js';
import { sampleValues, type TaskSpec } from '../task-spec.js';
import { type Findings, failed, succeeded, warned } from './findings.js';
import { failureOf } from './results.js';
import { sampleTables } from './sample-tables.js';

const PROBE = { kind: 'pasted', id: 'changed sample' } as const;
/** The first rows of a table are the ones that a model would copy. */
const ROWS_SEEN = 200;

/** More runs: one on changed samples, and for each sample one in which its file does not exist. */
export function probeSteps(spec: TaskSpec, inputs: Values): Steps {
  const names = Object.keys(spec.samples);
  if (names.length === 0 || Object.keys(spec.signature.outputs).length === 0) return {};
  const changed = sampleValues(spec, (sample) => sample.varied ?? sample.standIn ?? sample.canonical);
  const canChange = !spec.request.options.privacy && Object.values(spec.samples).some(({ varied }) => varied);
  const absent = names.map((name) => [
    `without ${name}`,
    { kind: 'script', inputs, missing: [name], onlyIfPassed: true },
  ]);
  return {
    changed: canChange ? { kind: 'script', inputs: { ...inputs, ...changed }, onlyIfPassed: true } : undefined,
    ...Object.fromEntries(absent),
  };
}

/** The outputs that a second run left as they were. */
async function unchanged(
  store: Store,
  spec: TaskSpec,
  outputs: Values,
  again: StepResult | undefined,
): Promise<string[]> {
  if (!again || again.skipped || failureOf(again, spec.request.options)) return [];
  const same = Object.entries(outputs).map(async ([name, value]) => {
    const differences = await compareOutputs(store, spec.signature.outputs, { [name]: value }, again.outputs ?? {}, {
      tolerance: 0,
    });
    return differences.length === 0 ? [name] : [];
  });
  return (await Promise.all(same)).flat();
}

const FIXED_PATH = /["']\/var\/inputs\b/;
const NOTHING = ['0', 'false', '""', '[]', '{}', 'null'];

/** Whether the script gets its data from anywhere but its arguments. `unread` are the samples that it did without. */
function ignoresInput(spec: TaskSpec, source: string, outputs: Values, unread: string[], stayed: boolean): boolean {
  if (unread.length === 0) return false;
  if (FIXED_PATH.test(source)) return true;
  // A script may rightly find nothing, both in the sample and in a file or folder that is not there.
  const findsNothing =
    Object.values(outputs).every((value) => NOTHING.includes(JSON.stringify(value))) &&
    unread.every((name) => new RegExp(`\\w\\.${name}\\b`).test(source));
  return unread.length === Object.keys(spec.samples).length && stayed && !findsNothing;
}

/** Messages about copies in the source: of the `suspects` among the outputs, and of the rows of these samples. */
async function copiesIn(
  { store, settings }: Dependencies,
  spec: TaskSpec,
  source: string,
  suspects: Values,
  samples: string[],
): Promise<string[]> {
  const { prompt, schema = '', constraints, options } = spec.request;
  // With privacy, the model has seen nothing that it could copy.
  if (options.privacy || samples.length === 0) return [];
  const scalars = Object.entries(spec.signature.outputs).filter(
    ([name, field]) => name in suspects && !isContent(field),
  );
  const tables = (await sampleTables(store, spec)).filter(({ input }) => samples.includes(input));
  return findPasted(settings, source, {
    outputs: Object.fromEntries(scalars.map(([name]) => [name, suspects[name] as Json])),
    sampleRows: tables.flatMap(({ rows }) => rows.slice(0, ROWS_SEEN)),
    requestText: [prompt, schema, ...constraints].join('\n'),
  });
}

/** The changed copy keeps the columns' types, but no rule between cells, so a script may be right to stop on it. */
function judgeStop(source: string, { crash, limit, exitCode }: StepResult, message: string): Findings {
  const line = crash?.frames.findLast(({ file }) => file.endsWith('solution.py'))?.line;
  const raises = line !== undefined && /\b(raise|assert)\b/.test(source.split(/\r\n|\r|\n/)[line - 1] ?? '');
  if (raises || (!crash && !limit && exitCode > 0 && exitCode < 128)) {
    const own = `The script's own validation${raises ? ` on line ${line}` : ''}`;
    return succeeded(
      PROBE,
      `${own} refused a copy of the sample with altered values, so it reads the file that it is given.`,
    );
  }
  const detail = `The script reads the file that it is given. A copy of the sample with altered values stopped it, as a later file might: ${message.split('\n')[0]}`;
  return warned(PROBE.id, detail);
}

/** `results` holds those of `probeSteps`, among others. */
export async function judgePasted(
  dependencies: Dependencies,
  spec: TaskSpec,
  source: string,
  outputs: Values,
  results: Results,
): Promise<Findings | undefined> {
  const { store } = dependencies;
  const samples = Object.keys(spec.samples);
  const probes = samples.map((name) => results[`without ${name}`]);
  if (!probes[0]) return undefined;
  if (probes.some((probe) => probe?.skipped))
    return warned(PROBE.id, 'There was no time to see whether the outputs come from the input.');
  if (
    probes.some((probe) => /No such file.*'\/var\/inputs\/(?!does-not-exist|\d+\/)/.test(probe?.crash?.message ?? ''))
  )
    return failed({ ...PROBE, message: 'The script opens a fixed path. It must read the file that it is given.' });

  const { changed } = results;
  const crash = changed && failureOf(changed, spec.request.options);
  const names = Object.keys(outputs);
  // Without a second answer, any output may be a copy.
  const same = changed && !crash ? await unchanged(store, spec, outputs, changed) : names;
  const kept = await Promise.all(probes.map((probe) => unchanged(store, spec, outputs, probe)));
  const unread = samples.filter((_, at) => kept[at]?.length === names.length);
  const flags = unread.map((name) => `--${name}`).join(', ');
  const ignoring = `The script gives the same outputs when the path in ${flags} does not exist.`;
  if (ignoresInput(spec, source, outputs, unread, same.length === names.length && !crash))
    return failed({ ...PROBE, message: `${ignoring} It must read the file that it is given.` });

  const suspects = Object.fromEntries(Object.entries(outputs).filter(([name]) => same.includes(name)));
  const copies = await copiesIn(dependencies, spec, source, suspects, same.length > 0 ? samples : unread);
  if (copies.length > 0)
    return failed({ ...PROBE, message: `${copies.join('\n')}\nCompute every output from the input.` });

  if (unread.length > 0) return warned(PROBE.id, ignoring);
  if (changed && crash) return judgeStop(source, changed, crash.message);
  if (!changed) return succeeded(PROBE, 'The script depends on the file that it is given.');
  const effect =
    same.length > 0
      ? `${same.join(', ')} stayed the same, and the code holds no copy of the answer.`
      : 'Its outputs changed with it.';
  return succeeded(PROBE, `The script also ran on a changed copy of the sample. ${effect}`);
}

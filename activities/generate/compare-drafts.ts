// Tests show that drafts agree on a few inputs. This asks whether they agree on others.
import type { Evidence } from '../../common/contracts/task.js';
import type { DirValue, Fields, FileValue, Values } from '../../common/contracts/values.js';
import { count } from '../../common/text.js';
import { compareOutputs } from '../../lib/compare/index.js';
import type { Store } from '../../lib/store/index.js';
import type { Dependencies } from '../dependencies.js';
import type { Assignment } from '../loop/assignment.js';
import { loadSpec, type TaskSpec } from '../loop/task-spec.js';
import { functionTrials } from './agreement/function-trials.js';
import { scriptTrials } from './agreement/script-trials.js';
import type { Draft, Trial, Trials } from './agreement/trial.js';
import { type AnswerGroups, QUORUM, vote } from './agreement/vote.js';

/** Files that two right programs would not write byte for byte alike. */
const RENDERED = /\.(png|jpe?g|gif|webp|svg|pdf|html?|xlsx?|docx|pptx|parquet|zip|gz|pkl|pickle|joblib|sqlite3?|db)$/i;

interface Comparison {
  assignment: Assignment;
  tests?: string;
  /** The drafts that passed. */
  drafts: [Draft, ...Draft[]];
  /** Different programs that failed nothing but generated tests. */
  witnesses: Draft[];
}

function comparable(fields: Fields, answer: Values): Values {
  const kept = Object.entries(answer).flatMap(([name, value]) => {
    const type = fields[name]?.type;
    if (type === 'file' && RENDERED.test((value as FileValue).name)) return [];
    if (type !== 'dir') return [[name, value]];
    const files = Object.entries((value as DirValue).files).filter(([path]) => !RENDERED.test(path));
    return [[name, { name, files: Object.fromEntries(files) }]];
  });
  return Object.fromEntries(kept);
}

function differences(store: Store, fields: Fields, a: Values = {}, b: Values = {}): Promise<string[]> {
  return compareOutputs(store, fields, comparable(fields, a), comparable(fields, b));
}

async function groupAnswers(store: Store, fields: Fields, { answers }: Trial): Promise<AnswerGroups> {
  const groups: AnswerGroups = [];
  for (const [draft, answer] of answers.entries()) {
    let group = answer && Object.keys(comparable(fields, answer)).length > 0 ? draft : undefined;
    for (const earlier of new Set(groups)) {
      if (group !== draft || earlier === undefined) continue;
      if ((await differences(store, fields, answers[earlier], answer)).length === 0) group = earlier;
    }
    groups.push(group);
  }
  return groups;
}

/** A script's first trial is its run on the samples. */
async function tryAll(dependencies: Dependencies, spec: TaskSpec, comparison: Comparison): Promise<Trials> {
  const { assignment, tests, drafts, witnesses } = comparison;
  const mayOutvote = witnesses.length >= Math.max(QUORUM, drafts.length + 1);
  const all: Comparison['drafts'] = [...drafts, ...(mayOutvote ? witnesses : [])];
  const fields = spec.signature.outputs;
  const isScript = Object.keys(fields).length > 0;
  const label = Object.keys(spec.samples).length > 0 ? 'the samples' : 'the trial inputs';
  const first = isScript ? [{ label, answers: all.map(({ outputs }) => outputs) }] : [];
  // Code that can reach the network may act on what it is given, so it gets no made-up input.
  if (!spec.request.options.blockNetwork || all.length < 2) return { fields, trials: first };
  if (!isScript) return functionTrials(dependencies, spec, all, tests);
  return { fields, trials: [...first, ...(await scriptTrials(dependencies, spec, all, assignment.trial)).trials] };
}

/** Picks the passing draft that most others agree with. A warning under `agreement` withholds `verified`. */
export async function compareDrafts(
  dependencies: Dependencies,
  comparison: Comparison,
): Promise<{ chosen: number; evidence: Evidence }> {
  const { store } = dependencies;
  const passing = comparison.drafts.length;
  const spec = await loadSpec(store, comparison.assignment.job);
  const { fields, trials } = await tryAll(dependencies, spec, comparison);
  const inputs: AnswerGroups[] = [];
  for (const trial of trials) inputs.push(await groupAnswers(store, fields, trial));
  const { chosen, compared, doubt } = vote(inputs, passing);

  if (doubt) {
    const { label, answers } = trials[doubt.input] as Trial;
    const [difference = ''] = await differences(store, fields, answers[chosen], answers[doubt.rival]);
    const example = ` For ${label}, ${difference.replace(/expected (.*), got /, 'this draft gives $1, another ')}`;
    const detail = doubt.summary + (spec.request.options.privacy ? '' : example);
    return { chosen, evidence: { check: 'agreement', status: 'warning', detail } };
  }
  if (compared.length === 0) {
    const detail =
      passing === 1
        ? 'Only one draft passed, so no other confirms it.'
        : `${passing} drafts passed, but gave nothing that could be compared.`;
    return { chosen, evidence: { check: 'candidates', status: 'warning', detail } };
  }
  const onSamples = Object.keys(spec.signature.outputs).length > 0 && compared[0] === 0;
  const further = compared.length - Number(onSamples);
  const where = [onSamples && trials[0]?.label, further > 0 && count(further, 'further input')].filter(Boolean);
  const detail = `All ${passing} passing drafts give the same outputs on ${where.join(' and on ')}.`;
  return { chosen, evidence: { check: 'agreement', status: 'passed', detail } };
}

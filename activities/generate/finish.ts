// The last step: assemble the result and the task, and cache what succeeded.
import type { CheckReport } from '../../common/contracts/check.js';
import type { Environment } from '../../common/contracts/execution.js';
import type { Outcome, Plan } from '../../common/contracts/outcome.js';
import { isContent } from '../../common/contracts/scalars.js';
import type { TableContract } from '../../common/contracts/tables.js';
import type { Evidence, TaskDefinition } from '../../common/contracts/task.js';
import type { Json, Ref, Values } from '../../common/contracts/values.js';
import { sampleHash } from '../../common/hash.js';
import { tallyToolCalls } from '../../common/tool-calls.js';
import { analyzeSolution, narrowContracts } from '../../lib/analysis/index.js';
import { panderaSchema } from '../../lib/tables/index.js';
import type { Dependencies } from '../dependencies.js';
import { sourcesUsed } from '../loop/grounding.js';
import { preloadOf } from '../loop/packages.js';
import { contractsOf, loadSpec, sampleValues, type TaskSpec } from '../loop/task-spec.js';
import { countVerdict } from '../metrics.js';
import { dataContextOf } from '../prompts/brief.js';
import { sampleBaseline } from '../run/learning.js';

const NO_PLAN: Plan = { description: '', approach: '', functions: [], assumptions: [] };

type FinishInput = Pick<
  Outcome,
  'verdict' | 'evidence' | 'error' | 'revisions' | 'attempts' | 'history' | 'messages' | 'usage'
> & {
  job: Ref;
  plan?: Plan;
  trial?: Values;
  contracts?: Record<string, TableContract>;
  /** The attempt that passed, or else the best one. */
  shown?: {
    code: { source: string; explanation: string };
    tests: string;
    packages: string[];
    systemPackages: string[];
    environment?: Environment;
    report: CheckReport;
  };
  /** False when the run was cut short. */
  complete: boolean;
};

function mapValues<A, B>(record: Record<string, A>, change: (value: A, name: string) => B): Record<string, B> {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, change(value, name)]));
}

/** Such remarks stay in the result, and out of a private task, which is made to be committed. */
function tellsOfData({ check, status }: Evidence): boolean {
  if (check === 'rows') return true;
  return status === 'warning' && (check === 'reading' || check === 'constraints');
}

/** What a later check needs to try the task in the same way. */
function trialOf({ signature, samples }: TaskSpec, trial: Values = {}): TaskDefinition['trial'] {
  const values = Object.entries(signature.inputs).flatMap(([name, field]) =>
    name in trial && !isContent(field) && field.default === undefined ? [[name, trial[name] as Json]] : [],
  );
  const hashes = mapValues(samples, ({ original }) => sampleHash(original));
  return { values: Object.fromEntries(values), samples: hashes };
}

export async function finish(dependencies: Dependencies, ending: FinishInput): Promise<Outcome> {
  const { settings, store } = dependencies;
  const { job: ref, plan = NO_PLAN, trial, contracts: constrained, shown, complete, ...told } = ending;
  const spec = await loadSpec(store, ref);
  const { prompt, schema, constraints, tests: userTests, options } = spec.request;
  const contracts = constrained ?? contractsOf(spec);
  const { source = '', explanation = '' } = shown?.code ?? {};
  const { parts } = await analyzeSolution(settings, source);
  const success = told.verdict !== 'failed';
  const notes = [...Object.values(spec.samples).flatMap((sample) => sample.notes), ...(spec.docs?.notes ?? [])];
  const evidence = [
    ...told.evidence,
    ...notes.map((detail): Evidence => ({ check: 'reading', status: 'warning', detail })),
  ];

  const task: TaskDefinition | undefined =
    success && shown?.environment
      ? {
          name: options.name,
          request: { prompt, schema, constraints },
          ...(options.privacy && { privacy: true }),
          ...spec.signature,
          contracts: await narrowContracts(settings, source, contracts),
          source,
          tests: shown.tests,
          userTests,
          trial: trialOf(spec, trial),
          preload: await preloadOf(settings, source),
          environment: shown.environment,
          verdict: told.verdict,
          evidence: options.privacy ? evidence.filter((piece) => !tellsOfData(piece)) : evidence,
        }
      : undefined;
  const samples = sampleValues(spec, ({ original }) => original);
  if (task) task.baseline = await sampleBaseline(dependencies, task, samples, trial ?? {}, shown?.report.outputs);
  const outcome: Outcome = {
    ...told,
    success,
    evidence,
    toolCalls: tallyToolCalls(told.messages),
    plan,
    solution: { prefix: explanation || plan.description, ...parts, source },
    tests: shown?.tests ?? '',
    output: shown?.report.output ?? '',
    exitCode: shown?.report.exitCode || (success ? 0 : 1),
    image: shown?.environment?.image,
    detectedPackages: shown?.packages ?? [],
    detectedSystemPackages: shown?.systemPackages ?? [],
    generatedSchemas: mapValues(contracts, (contract, name) => panderaSchema(name, contract)),
    dataContext: dataContextOf(spec),
    sources: await sourcesUsed(store, spec),
    cached: false,
    task,
    samples,
    sampleOutputs: shown?.report.outputs,
  };
  if (spec.resultKey && success && complete) await store.setRecord(spec.resultKey, outcome);
  countVerdict(told.verdict);
  return outcome;
}

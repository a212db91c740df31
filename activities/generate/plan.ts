import { z } from 'zod';
import type { Plan } from '../../common/contracts/outcome.js';
import { isContent, parseScalar } from '../../common/contracts/scalars.js';
import type { Evidence } from '../../common/contracts/task.js';
import type { TokenUsage } from '../../common/contracts/usage.js';
import type { Field, Fields, Json, Ref, Value, Values } from '../../common/contracts/values.js';
import { clip } from '../../common/text.js';
import { analyzeTests, replaceTest } from '../../lib/analysis/index.js';
import { packagesFor } from '../../lib/sandbox/index.js';
import type { Store } from '../../lib/store/index.js';
import type { Dependencies } from '../dependencies.js';
import { asJson, askModel } from '../loop/ask-model.js';
import type { Assignment } from '../loop/assignment.js';
import { loadSpec, type TaskSpec } from '../loop/task-spec.js';
import { hasInterface } from '../prompts/brief.js';
import { planPrompt } from '../prompts/steps.js';
import { defaultsOf } from '../run/inputs.js';
import { GUESSES } from './assign.js';
import { applyChoices, choicesSchema } from './reading-choices.js';

// The approach comes before the status, so that the model tries the job before it refuses it.
const replySchema = z.object({
  description: z.string(),
  approach: z.string(),
  status: z.enum(['ready', 'impossible']),
  reason: z.string(),
  functions: z.array(z.object({ signature: z.string(), behaviour: z.string() })),
  assumptions: z.array(z.string()),
  trialInputs: z.array(z.object({ name: z.string(), value: z.string() })),
});

/** The optional fields are asked for only where they apply. */
type Reply = Omit<z.infer<typeof replySchema>, 'status'> & {
  status: Planning['status'];
  reading?: z.infer<typeof choicesSchema>;
  outdatedTests?: string[];
  packages?: string[];
};

/** A plan often names these in its approach, and not in its list. */
const USUAL_PACKAGES =
  /\b(pandas|polars|numpy|scipy|matplotlib|seaborn|scikit-learn|statsmodels|openpyxl|duckdb|pyarrow)\b/g;

function packagesIn({ packages = [], approach }: Reply): string[] {
  const named = [...packages, ...(approach.toLowerCase().match(USUAL_PACKAGES) ?? [])].map((name) =>
    name.trim().toLowerCase(),
  );
  return [...new Set(named.filter((name) => /^[a-z0-9][\w.-]*$/.test(name) && packagesFor([name]).length > 0))].slice(
    0,
    20,
  );
}

/** For an input that the model gave no usable value for. */
const PLAIN_VALUES: Record<string, Json> = { ...GUESSES, str: 'example', datetime: '2024-01-01T00:00:00Z', json: {} };

export interface Planning {
  status: 'ready' | 'impossible' | 'question';
  reason: string;
  assignment: Assignment;
  /** The request's inputs, when the plan has changed how a sample is read. */
  inputs?: Fields;
  evidence: Evidence[];
  usage: TokenUsage;
}

/** The plan goes into every later prompt, so a model that rambles is cut short. */
function bounded({ description = '', approach = '', functions = [], assumptions = [] }: Partial<Plan>): Plan {
  return {
    description: clip(description, 500),
    approach: clip(approach, 3000),
    functions: functions
      .slice(0, 12)
      .map(({ signature, behaviour }) => ({ signature: clip(signature, 400), behaviour: clip(behaviour, 1000) })),
    assumptions: [...new Set(assumptions)]
      .filter((text) => text.trim())
      .slice(0, 20)
      .map((text) => clip(text, 600)),
  };
}

async function trialValue(store: Store, name: string, field: Field, text: string | undefined): Promise<Value> {
  if (field.type === 'dir') return { name, files: {} };
  if (isContent(field)) return { name, blob: await store.put(text ?? '') };
  try {
    if (text !== undefined) return parseScalar(name, field, text);
  } catch {
    // A value that does not fit its type is as good as none.
  }
  return PLAIN_VALUES[field.type] ?? null;
}

/** The spec without the old tests that the change makes wrong. */
async function dropOutdated(
  { settings }: Dependencies,
  spec: TaskSpec,
  names: string[],
): Promise<{ spec: TaskSpec; evidence: Evidence[] }> {
  const { refines } = spec.request;
  if (!refines) return { spec, evidence: [] };
  let { tests } = refines;
  const dropped: string[] = [];
  for (const name of names) {
    const edit = await replaceTest(settings, tests, name, null);
    if ('error' in edit) continue;
    tests = edit.source;
    dropped.push(name);
  }
  const kept = (await analyzeTests(settings, tests)).tests.length;
  const detail = `The change keeps ${kept} of the ${kept + dropped.length} earlier tests${dropped.length > 0 ? `, and outdates ${dropped.join(', ')}` : ''}.`;
  return {
    spec: { ...spec, request: { ...spec.request, refines: { ...refines, tests: kept > 0 ? tests : '' } } },
    evidence: kept + dropped.length > 0 ? [{ check: 'refinement', status: 'passed', detail }] : [],
  };
}

export async function plan(
  dependencies: Dependencies,
  input: { job: Ref; maxTokens?: number; mayAsk: boolean },
): Promise<Planning> {
  const { store } = dependencies;
  const spec = await loadSpec(store, input.job);
  const { refines, options, saved, code } = spec.request;
  const known: Values = {
    ...(!options.privacy && spec.examples[0]?.inputs),
    ...defaultsOf(spec.signature.inputs),
    ...saved?.values,
  };
  const unsampled = Object.entries(spec.signature.inputs).filter(
    // A saved task is not tried on a made-up file: what needs its sample is skipped.
    ([name, field]) => !(name in spec.samples || (saved && isContent(field))),
  );
  const open = unsampled.filter(([name]) => !(name in known)).map(([name]) => name);

  const schema = z.object({
    ...(Object.values(spec.samples).some(({ reading }) => reading) && { reading: choicesSchema }),
    ...replySchema.shape,
    ...(input.mayAsk && { status: z.enum(['ready', 'impossible', 'question']) }),
    ...(refines && { outdatedTests: z.array(z.string()) }),
    ...(options.backend !== 'pipeline' && { packages: z.array(z.string()) }),
  }) as z.ZodType<Reply>;
  const question = { step: 'plan', maxTokens: input.maxTokens, text: () => planPrompt(spec, open, input.mayAsk) };
  const answer = await askModel(dependencies, spec, question, asJson(schema));
  // Code and tests can be written from the request alone, so an unusable plan does not end the run.
  const reply = answer.status === 'ok' ? answer.value : undefined;
  // The planner has not seen the user's script, so tests reach it only as a whole.
  const made = bounded({ ...reply, ...(code !== undefined && hasInterface(spec) && { functions: [] }) });
  if (reply && options.backend !== 'pipeline') made.packages = packagesIn(reply);
  const { assumptions } = made;
  const reason = clip(reply?.reason.trim() ?? '', 1500);

  const trial: Values = {};
  for (const [name, field] of unsampled) {
    const proposed = reply?.trialInputs.find((given) => given.name.replace(/^--/, '') === name)?.value;
    trial[name] = name in known ? (known[name] as Value) : await trialValue(store, name, field, proposed);
  }
  // A refusal with no reason, or a question with no words, would leave the user nothing to act on.
  const status = reply && reason ? reply.status : 'ready';
  const reread = status === 'ready' ? await applyChoices(dependencies, spec, reply?.reading ?? []) : undefined;
  const refined = await dropOutdated(dependencies, reread?.spec ?? spec, reply?.outdatedTests ?? []);
  const evidence = [...(reread?.evidence ?? []), ...refined.evidence];
  if (answer.status !== 'ok')
    evidence.push({ check: 'plan', status: 'warning', detail: `The model gave no usable plan: ${answer.reason}` });
  if (assumptions.length > 0)
    evidence.push({ check: 'assumptions', status: 'warning', detail: `Assumed: ${assumptions.join(' | ')}` });
  return {
    status,
    inputs: reread?.spec.request.inputs,
    reason,
    assignment: {
      job: refines || reread ? await store.put(JSON.stringify(refined.spec)) : input.job,
      plan: made,
      trial,
    },
    evidence,
    usage: answer.usage,
  };
}

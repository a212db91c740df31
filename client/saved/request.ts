// From a saved task's folder to the request that checks or refines it.
import type { SandboxOptions } from '../../common/contracts/options.js';
import { type Request, requestSchema } from '../../common/contracts/request.js';
import { isContent } from '../../common/contracts/scalars.js';
import type { Evidence, TaskDefinition } from '../../common/contracts/task.js';
import { dirValueSchema, fileValueSchema, type Values } from '../../common/contracts/values.js';
import { AutoCoderError } from '../../common/errors.js';
import { sampleHash } from '../../common/hash.js';
import { count } from '../../common/text.js';
import { validate } from '../../common/validate.js';
import {
  assumptionsIn,
  type Contents,
  definitionOf,
  EXAMPLES,
  editedFiles,
  handwrittenLines,
  parseExamples,
  readContents,
} from '../../lib/saved-task/index.js';
import type { Store } from '../../lib/store/index.js';
import type { ClientContext } from '../context.js';
import { type AutoCoderOptions, mergeOptions, parseOptions } from '../options.js';
import type { AnyValues, FieldSpecs, Samples } from '../types.js';
import { describeFields, encodeValues } from '../values/values.js';

/** A saved task, as a check or a refinement finds it. */
export interface Source {
  context: ClientContext;
  folder: string;
  /** The coder's options, and those that the task runs with. */
  options: AutoCoderOptions;
  runOptions: SandboxOptions;
}

export interface Trial {
  /** By input name. What needs a sample that is not given is skipped, and named in the evidence. */
  samples?: Samples;
  /** Values to try the other inputs with. @default their defaults, or those that it was last tried with */
  inputs?: AnyValues;
  /** Aborting cancels the run, and leaves the folder as it was. */
  signal?: AbortSignal;
}

export interface Opened {
  contents: Contents;
  /** As the files hold it now, with the verdict of its last check. */
  task: TaskDefinition;
  request: Request;
  /** The examples that cannot be tried. */
  skipped: Evidence[];
}

function hashesOf(samples: Values): Record<string, string | undefined> {
  const hash = (value: unknown): string | undefined => {
    const content = fileValueSchema.safeParse(value).data ?? dirValueSchema.safeParse(value).data;
    return content && sampleHash(content);
  };
  return Object.fromEntries(Object.entries(samples).map(([name, value]) => [name, hash(value)]));
}

/** The inputs whose sample is given, and is known not to be the `earlier` one. */
export function differing(earlier: Record<string, string> = {}, samples: Values): string[] {
  const given = hashesOf(samples);
  return Object.keys(earlier).filter((name) => given[name] !== undefined && given[name] !== earlier[name]);
}

/** The values that the task was last tried with, for the inputs that it still has and that still lack a default. */
export function triedValues({ trial, inputs }: TaskDefinition): Values {
  const tried = Object.entries(trial?.values ?? {});
  return Object.fromEntries(tried.filter(([name]) => name in inputs && inputs[name]?.default === undefined));
}

async function examplesOf(
  store: Store,
  folder: string,
  contents: Contents,
  samples: Values,
): Promise<{ examples: unknown[]; skipped: Evidence[] }> {
  const { inputs, outputs, unsavedExamples = 0 } = contents.manifest;
  const examples: unknown[] = [];
  const details: string[] = [];
  for (const [index, saved] of (await parseExamples(folder, contents.examples, contents.manifest)).entries()) {
    const { samples: own, ...example } = saved;
    const [other] = differing(own, samples);
    if (other) {
      details.push(
        `Skipped example ${index + 1} of ${EXAMPLES}, which is for another sample of ${other}. Check with that one to run it.`,
      );
      continue;
    }
    examples.push({
      ...example,
      inputs: await encodeValues(store, `Example ${index + 1}: input`, inputs, example.inputs),
      outputs: await encodeValues(store, `Example ${index + 1}: output`, outputs, example.outputs),
    });
  }
  const lacking = unsavedExamples - handwrittenLines(contents, EXAMPLES).length;
  if (lacking > 0)
    details.push(
      `Skipped ${count(lacking, 'example')} of yours that the folder does not hold. Add what is missing to ${EXAMPLES}.`,
    );
  return { examples, skipped: details.map((detail) => ({ check: 'skipped', status: 'warning', detail })) };
}

/** `outputs` are added to the task's own. */
export async function openForTrial(source: Source, trial: Trial, outputs: FieldSpecs = {}): Promise<Opened> {
  const store = await source.context.store();
  const contents = await readContents(source.folder);
  const task = await definitionOf(store, contents);
  if (!task.source.trim()) throw new AutoCoderError('failed', `solution.py in ${source.folder} is empty. Restore it.`);
  const given = await encodeValues(store, 'Input', task.inputs, { ...trial.inputs, ...trial.samples }, task.contracts);
  const having = (content: boolean): Values =>
    Object.fromEntries(
      Object.entries(given).filter(([name]) => isContent(task.inputs[name] ?? { type: 'json' }) === content),
    );
  const samples = having(true);
  const { examples, skipped } = await examplesOf(store, source.folder, contents, samples);
  const own = { name: task.name, privacy: task.privacy, interactive: false };
  const request = {
    ...task.request,
    samples,
    inputs: task.inputs,
    outputs: { ...task.outputs, ...describeFields('outputs', outputs) },
    examples,
    tests: task.userTests?.trim() ? task.userTests : undefined,
    saved: {
      contracts: task.contracts,
      environment: task.environment,
      values: { ...triedValues(task), ...having(false) },
      assumptions: assumptionsIn(task.evidence),
      tests: task.tests,
      edited: editedFiles(contents),
      otherSamples: differing(task.trial?.samples, samples),
    },
    options: parseOptions(mergeOptions<AutoCoderOptions>(source.options, source.runOptions, own)),
  };
  return { contents, task, request: validate(requestSchema, request, 'request'), skipped };
}

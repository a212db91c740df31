// From the caller's batch to the workflow's input.

import { z } from 'zod';
import { variableOf } from '../../common/contracts/alert.js';
import { batchRequestSchema, type BatchRequest as Wire } from '../../common/contracts/batch.js';
import { DEFAULT_NAME } from '../../common/contracts/options.js';
import { AutoCoderError } from '../../common/errors.js';
import { modelVariables } from '../../common/model-variables.js';
import { onAnomalyFor } from '../../common/older-worker.js';
import { validate } from '../../common/validate.js';
import type { ClientContext } from '../context.js';
import { encodeRequest } from '../generate/request.js';
import { type AutoCoderOptions, mergeOptions, nameOfPath, parseOptions, splitOptions } from '../options.js';
import type { Task } from '../task.js';
import type { FieldSpecs, GenerateRequest } from '../types.js';
import { encodeValues } from '../values/values.js';
import { checkPromptBatch, chooseEach } from './each.js';
import { checkOutlets, encodeOutlets } from './outlets.js';
import type { BatchRequest, PromptBatch, TaskBatch } from './types.js';

/** What a batch needs of its coder. */
export interface Host {
  context: ClientContext;
  options: AutoCoderOptions;
  load(folder: string, options: AutoCoderOptions): Promise<Task>;
}

export interface Encoded {
  request: Wire;
  outputSpecs?: FieldSpecs;
}

const SOURCES = 'give a file, a folder or a glob';
const sourceSchema = z.string(SOURCES).min(1, SOURCES);
export const placesSchema = z.object({
  files: z.union([sourceSchema.transform((source) => [source]), z.array(sourceSchema).min(1, SOURCES)], SOURCES),
  out: z.string('name a folder for the results').min(1, 'name a folder for the results'),
});

async function fromTask(
  { context, options: own, load }: Host,
  options: AutoCoderOptions,
  each: string | undefined,
  { task: given, inputs = {}, ...unknown }: Pick<TaskBatch, 'task' | 'inputs'>,
): Promise<{ wire: object; outputSpecs?: FieldSpecs }> {
  validate(z.strictObject({}), mergeOptions(unknown), 'batch of a task');
  const { parts } = typeof given === 'string' ? await load(given, options) : given;
  if (!parts) throw new AutoCoderError('bad_input', 'task must be a task, as from result.asTask(), or a folder.');
  const { definition, samples, outputSpecs } = parts;
  const chosen = chooseEach(each, definition.inputs, inputs);
  const { [chosen]: _, ...fixed } = samples;
  const name = (definition.name === DEFAULT_NAME && parts.folder && nameOfPath(parts.folder)) || definition.name;
  const wire = {
    task: definition,
    taskFolder: parts.folderAsGiven,
    each: chosen,
    onAnomaly: onAnomalyFor(definition, parts.onAnomaly),
    inputs: { ...fixed, ...(await encodeValues(await context.store(), 'Input', definition.inputs, inputs)) },
    options: parseOptions(mergeOptions<AutoCoderOptions>(own, parts.options, { name }, options)),
  };
  return { wire, outputSpecs };
}

async function fromPrompt(
  { context, options: own }: Host,
  given: AutoCoderOptions,
  each: string | undefined,
  asked: GenerateRequest,
): Promise<{ wire: object; outputSpecs?: FieldSpecs }> {
  const options = parseOptions(mergeOptions(own, given));
  const request = await encodeRequest(await context.store(), asked, options);
  const chosen = checkPromptBatch(request, each);
  return { wire: { request, each: chosen, options }, outputSpecs: asked.outputs };
}

export async function encodeBatch(host: Host, batch: BatchRequest): Promise<Encoded> {
  const places = validate(placesSchema, batch, 'batch');
  const { options, rest } = splitOptions(batch as TaskBatch & PromptBatch);
  const {
    files: _,
    out: __,
    each,
    read,
    onDrift,
    onChange,
    onAnomaly,
    maxGenerations,
    concurrency,
    chunkSize,
    isolation,
    ...others
  } = rest;
  const { combine, key, notify, ...what } = others;
  if ((what.task === undefined) === (what.prompt === undefined))
    throw new AutoCoderError('bad_input', 'A batch takes either a task, or a prompt and outputs.');
  const { wire, outputSpecs } = await (what.task === undefined
    ? fromPrompt(host, options, each, mergeOptions(what))
    : fromTask(host, options, each, what));
  const controls = {
    read,
    onDrift,
    onChange,
    ...mergeOptions({ onAnomaly }),
    maxGenerations,
    concurrency,
    chunkSize,
    isolation,
    cwd: process.cwd(),
  };
  const outlets = await encodeOutlets(host.context, { combine, key, notify });
  const request = validate(batchRequestSchema, { ...wire, ...places, ...controls, ...outlets }, 'batch');
  await checkOutlets(request);
  return { request, outputSpecs };
}

export function mayGenerate({ task, onDrift }: Wire): boolean {
  return !task || onDrift === 'regenerate';
}

/** The variables that its activities read. */
export function variablesOf(request: Wire): string[] {
  const model = mayGenerate(request) ? modelVariables(request.options) : [];
  return [model, request.options.secrets, variableOf(request.notify) ?? []].flat();
}

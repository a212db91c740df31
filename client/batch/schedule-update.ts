// A schedule's stored batch, with changes. What is not given stays as it is.

import { resolve } from 'node:path';
import { batchRequestSchema, type BatchRequest as Wire } from '../../common/contracts/batch.js';
import type { TaskDefinition } from '../../common/contracts/task.js';
import { AutoCoderError } from '../../common/errors.js';
import { hashOf } from '../../common/hash.js';
import { onAnomalyFor } from '../../common/older-worker.js';
import { validate } from '../../common/validate.js';
import { absolute } from '../../lib/batch-folder/index.js';
import { checkGrants, loadTask } from '../../lib/saved-task/index.js';
import type { Store } from '../../lib/store/index.js';
import type { ClientContext } from '../context.js';
import { type AutoCoderOptions, mergeOptions, parseOptions, splitOptions } from '../options.js';
import { encodeValues } from '../values/values.js';
import { chooseEach } from './each.js';
import { checkOutlets, encodeOutlets } from './outlets.js';
import { placesSchema } from './request.js';
import { type Origin, planOf, type Stored, timingSchema } from './schedule-plan.js';
import type { ScheduleChanges, TaskBatch } from './types.js';

export async function originOf(store: Store, task: TaskBatch['task'] | undefined): Promise<Origin | undefined> {
  const folder = typeof task === 'string' ? task : task?.parts.folder;
  if (folder === undefined) return undefined;
  // A task that was loaded still serves once its folder has gone.
  const saved = await loadTask(store, folder).catch(() => undefined);
  return saved && { folder: resolve(folder), options: saved.options };
}

/** Objects such as `resources` and `envVars` are merged too. */
function overlay(old: object, changes: object): AutoCoderOptions {
  const isRecord = (value: unknown): value is object =>
    Boolean(value) && Object.getPrototypeOf(value) === Object.prototype;
  const merged = Object.entries(changes).map(([name, value]) => {
    const before = (old as Record<string, unknown>)[name];
    return [name, isRecord(before) && isRecord(value) ? mergeOptions(before, value) : value];
  });
  return mergeOptions(old, Object.fromEntries(merged));
}

/** Of a task's saved options, those that differ from before. The others may have been overridden on purpose. */
function differing(before: object, now: object): object {
  const changed = Object.entries(now).flatMap(([name, value]) => {
    const old = (before as Record<string, unknown>)[name];
    if (hashOf([old]) === hashOf([value])) return [];
    return [[name, typeof value === 'object' && old ? differing(old, value) : value]];
  });
  return Object.fromEntries(changed);
}

async function withTask(
  store: Store,
  stored: Stored,
  given: TaskBatch['task'],
  flags: AutoCoderOptions,
): Promise<Stored> {
  const { request: old, origin: before } = stored;
  if (typeof given !== 'string' && !given?.parts)
    throw new AutoCoderError('bad_input', 'task must be a task, as from result.asTask(), or a folder.');
  const saved = typeof given === 'string' ? await loadTask(store, given) : undefined;
  const task = (typeof given === 'string' ? saved?.definition : given.parts.definition) as TaskDefinition;
  const origin = await originOf(store, given);
  const taken = before && origin ? differing(before.options, origin.options) : {};
  const name = old.options.name === old.task?.name ? task.name : undefined;
  const options = parseOptions(overlay(overlay(old.options, { ...taken, name }), flags));
  if (saved) checkGrants(String(given), saved.needs, options);

  const fields = (old.task ?? old.request)?.inputs ?? {};
  const defaults = Object.entries(old.request?.inputs ?? {}).map(([input, field]) => [input, field.default]);
  const fixed = mergeOptions(Object.fromEntries(defaults), old.request?.samples ?? {}, old.inputs);
  const fits = ([input]: [string, unknown]): boolean => task.inputs[input]?.type === (fields[input]?.type ?? 'file');
  const inputs = Object.fromEntries(Object.entries(fixed).filter(fits)) as Wire['inputs'];
  return {
    ...stored,
    origin,
    request: {
      ...old,
      request: undefined,
      task,
      taskFolder: origin?.folder,
      inputs,
      options,
      onAnomaly: onAnomalyFor(task, old.onAnomaly),
    },
  };
}

export async function updated(
  context: ClientContext,
  id: string,
  before: Stored,
  changes: ScheduleChanges,
): Promise<Stored> {
  const store = await context.store();
  const { options: flags, rest } = splitOptions(mergeOptions(changes));
  const { cron, every, timeZone, settle, expectEvery, task, inputs, each, read, files, out, ...others } = rest;
  const { combine, key, notify, ...controls } = others;
  const stored = task === undefined ? before : await withTask(store, before, task, flags);
  const { request: old, plan } = stored;

  const fields = (old.task ?? old.request)?.inputs ?? {};
  const fixed = { ...old.inputs, ...(await encodeValues(store, 'Input', fields, inputs ?? {})) };
  const kept = fields[old.each]?.type === 'file' ? old.each : undefined;
  // The schedule's relative paths start from where it was created.
  const placed = (address: string): string => (process.cwd() === old.cwd ? address : absolute(process.cwd(), address));
  const places = validate(placesSchema, { files: files ?? old.files, out: out ?? old.out }, 'schedule');
  const silenced = notify === '' && { notify: undefined, schedule: { ...old.schedule, expectEvery: undefined } };
  const request = validate(
    batchRequestSchema,
    {
      ...old,
      ...controls,
      ...mergeOptions(await encodeOutlets(context, { combine, key, notify: notify || undefined })),
      each: old.task ? chooseEach(each ?? kept, fields, fixed) : old.each,
      inputs: fixed,
      read: read ? { ...old.read, ...read } : old.read,
      files: files === undefined ? old.files : places.files.map(placed),
      out: out === undefined ? old.out : placed(places.out),
      options: parseOptions(overlay(old.options, flags)),
      schedule: mergeOptions<object>(old.schedule ?? {}, { id, settle, expectEvery }),
      ...silenced,
    },
    'schedule',
  );
  await checkOutlets(request);
  const when = cron === undefined && every === undefined ? plan : { cron, every };
  const timing = validate(timingSchema, { ...when, id, timeZone: timeZone ?? plan.timeZone }, 'schedule');
  return { ...stored, request, plan: planOf(timing, request) };
}

// What a Temporal Schedule of ours holds: its timing, its batch, and where its task came from.

import { existsSync } from 'node:fs';
import {
  isGrpcServiceError,
  type ScheduleDescription,
  type ScheduleOptions,
  type ScheduleSpec,
} from '@temporalio/client';
import { z } from 'zod';
import type { BatchRequest as Wire } from '../../common/contracts/batch.js';
import type { TaskDefinition } from '../../common/contracts/task.js';
import { secondsSchema } from '../../common/contracts/units.js';
import { AutoCoderError, messageOf } from '../../common/errors.js';
import { hashOf } from '../../common/hash.js';
import { absolute, batchIdOf } from '../../lib/batch-folder/index.js';
import { loadTask } from '../../lib/saved-task/index.js';
import type { Store } from '../../lib/store/index.js';
import type { RunOptions } from '../options.js';

export const WORKFLOW = 'scheduledBatch';
const INVALID_ARGUMENT = 3;
const SOURCES_SHOWN = 20;

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

export const timingSchema = z
  .object({
    id: z.string().regex(/^\w[\w.-]{0,63}$/, 'use up to 64 letters, digits, dots and dashes'),
    cron: z.string().trim().min(1).optional(),
    every: secondsSchema.refine((seconds) => Number.isInteger(seconds), 'expected whole seconds').optional(),
    timeZone: z.string().refine(isTimeZone, 'expected a name such as Europe/Berlin').default('UTC'),
    settle: z.unknown().optional(),
    expectEvery: z.unknown().optional(),
    paused: z.boolean().default(false),
  })
  .refine(({ cron, every }) => !cron !== !every, 'give either cron or every');

export interface Plan {
  cron?: string;
  /** Seconds. */
  every?: number;
  timeZone: string;
  files: string[];
  out: string;
}

/** The folder that the task was read from, and the options that were saved in it then. */
export interface Origin {
  folder: string;
  options: RunOptions;
}

export interface Stored {
  plan: Plan;
  request: Wire;
  origin?: Origin;
}

/** A schedule's own memo never changes, so it only marks the schedule as ours. Release 0.1.0 wrote no other. */
export function storedIn({ memo, action }: ScheduleDescription): Stored {
  const { request } = (action.args?.[0] ?? {}) as { request: Wire };
  return {
    plan: (action.memo?.plan ?? memo?.plan) as Plan,
    request,
    origin: action.memo?.origin as Origin | undefined,
  };
}

export function planOf({ cron, every, timeZone }: Omit<Plan, 'files' | 'out'>, { cwd, files, out }: Wire): Plan {
  const sources = files.slice(0, SOURCES_SHOWN).map((file) => absolute(cwd, file));
  return { cron, every, timeZone, files: sources, out: absolute(cwd, out) };
}

export function specOf({ cron, every, timeZone }: Plan): ScheduleSpec {
  return {
    ...(every ? { intervals: [{ every: 1000 * every }] } : { cronExpressions: [cron ?? ''] }),
    timezone: timeZone,
  };
}

export function actionOf(id: string, taskQueue: string, { plan, request, origin }: Stored): ScheduleOptions['action'] {
  return {
    type: 'startWorkflow',
    workflowType: WORKFLOW,
    workflowId: `schedule-${id}`,
    taskQueue,
    args: [{ batchId: batchIdOf(request), request }],
    memo: { plan, ...(origin && { origin }) },
  };
}

/** Only the server can tell whether a cron expression is valid. */
export function explainTiming(error: unknown): never {
  const cause = error instanceof Error && isGrpcServiceError(error.cause) ? error.cause : undefined;
  if (!(error instanceof TypeError) && cause?.code !== INVALID_ARGUMENT) throw error;
  const example = 'A cron expression is minute, hour, day, month and weekday, such as "0 6 * * 1-5".';
  throw new AutoCoderError('bad_input', `Invalid schedule. ${cause?.details ?? messageOf(error)}. ${example}`);
}

/** All of a task that a run uses. */
function workingPartOf({ tests: _, userTests: __, evidence: ___, verdict: ____, ...task }: TaskDefinition): string {
  return hashOf({ ...task, environment: { ...task.environment, image: undefined } });
}

/** Undefined when the folder is not known, or is not on this machine. */
export async function hasTaskChanged(store: Store, { request, origin }: Stored): Promise<boolean | undefined> {
  if (!origin || !request.task || !existsSync(origin.folder)) return undefined;
  try {
    const { definition, options } = await loadTask(store, origin.folder);
    return workingPartOf(definition) !== workingPartOf(request.task) || hashOf(options) !== hashOf(origin.options);
  } catch (error) {
    if (error instanceof AutoCoderError) return true;
    throw error;
  }
}

// Temporal Schedules that start a batch.
import {
  isGrpcServiceError,
  ScheduleAlreadyRunning,
  type ScheduleDescription,
  type ScheduleHandle,
  ScheduleNotFoundError,
  type ScheduleSpec,
} from '@temporalio/client';
import { z } from 'zod';
import { type BatchSummary, batchRequestSchema } from '../../common/contracts/batch.js';
import { secondsSchema } from '../../common/contracts/units.js';
import { AutoCoderError, messageOf } from '../../common/errors.js';
import { unwrapFailure } from '../../common/failures.js';
import { validate } from '../../common/validate.js';
import { absolute, checkOutFolder, folderStorage, listSources } from '../../lib/batch-folder/index.js';
import { isS3Address } from '../../lib/store/index.js';
import type { AnyValues } from '../types.js';
import { batchIdOf, encodeBatch, type Host } from './request.js';
import type { BatchRequest, PromptBatch, ScheduleTiming, TaskBatch } from './types.js';

const WORKFLOW = 'scheduledBatch';
const INVALID_ARGUMENT = 3;

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

const timingSchema = z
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

export interface ScheduleRun {
  /** For `autocoder show`. */
  id: string;
  startedAt: Date;
  status: 'running' | 'completed' | 'failed';
  summary?: BatchSummary;
  error?: string;
}

/** What the schedule's memo holds. */
interface Plan {
  cron?: string;
  /** Seconds. */
  every?: number;
  timeZone: string;
  files: string[];
  out: string;
}

export interface ScheduleInfo extends Plan {
  id: string;
  paused: boolean;
  /** The next few, or none while it is paused. */
  nextRuns: Date[];
  lastRun?: ScheduleRun;
  /** How many runs it has started. */
  runs: number;
  /** Whether a worker serves it. Without one, a run waits. */
  served: boolean;
}

export class Schedules {
  readonly #host: Host;

  /** @internal */
  constructor(host: Host) {
    this.#host = host;
  }

  /** The task and the fixed inputs are taken as they are now. The sources are listed afresh by each run. */
  async create<A = AnyValues, R = AnyValues>(
    job: ScheduleTiming & (TaskBatch<A, R> | PromptBatch),
  ): Promise<ScheduleInfo> {
    const { id, cron, every, timeZone, paused, settle, expectEvery } = validate(timingSchema, job, 'schedule');
    const batch = Object.fromEntries(Object.entries(job).filter(([name]) => !(name in timingSchema.shape)));
    const encoded = await encodeBatch(this.#host, batch as unknown as BatchRequest);
    const request = validate(
      batchRequestSchema,
      { ...encoded.request, schedule: { id, settle, expectEvery } },
      'schedule',
    );
    const { context } = this.#host;
    const { cwd, files, out } = request;
    // The embedded server's workers share this disk, so a wrong path shows now rather than in the first run.
    if (context.isEmbedded && !isS3Address(out)) await checkOutFolder(folderStorage(absolute(cwd, out)), out);
    if (context.isEmbedded)
      await listSources(context.settings, { ...request, files: files.filter((file) => !isS3Address(file)) });
    const plan: Plan = {
      cron,
      every,
      timeZone,
      files: files.map((file) => absolute(cwd, file)),
      out: absolute(cwd, out),
    };
    const spec: ScheduleSpec = every ? { intervals: [{ every: 1000 * every }] } : { cronExpressions: [cron ?? ''] };
    try {
      await (await context.client()).schedule.create({
        scheduleId: id,
        spec: { ...spec, timezone: timeZone },
        action: {
          type: 'startWorkflow',
          workflowType: WORKFLOW,
          workflowId: `schedule-${id}`,
          taskQueue: context.settings.taskQueue,
          args: [{ batchId: batchIdOf(request), request }],
        },
        // After downtime the first missed run starts, and the others are skipped because it is open.
        policies: { overlap: 'SKIP', catchupWindow: '365 days' },
        state: { paused },
        memo: { plan: { ...plan, files: plan.files.slice(0, 20) } },
      });
    } catch (error) {
      if (error instanceof ScheduleAlreadyRunning)
        throw new AutoCoderError(
          'bad_input',
          `There is already a schedule "${id}". Delete it first, or choose another name.`,
        );
      const cause = error instanceof Error && isGrpcServiceError(error.cause) ? error.cause : undefined;
      if (!(error instanceof TypeError) && cause?.code !== INVALID_ARGUMENT) throw error;
      const example = 'A cron expression is minute, hour, day, month and weekday, such as "0 6 * * 1-5".';
      throw new AutoCoderError('bad_input', `Invalid schedule. ${cause?.details ?? messageOf(error)}. ${example}`);
    }
    return this.#describe(id);
  }

  async list(): Promise<ScheduleInfo[]> {
    const ids: string[] = [];
    for await (const { scheduleId, memo } of (await this.#host.context.client()).schedule.list())
      if (memo?.plan) ids.push(scheduleId);
    // A listing lags, so it may name a schedule that has just been deleted.
    const found = ids.sort().map((id) =>
      this.#describe(id).catch((error: unknown) => {
        if (!(error instanceof AutoCoderError && error.code === 'bad_input')) throw error;
      }),
    );
    return (await Promise.all(found)).filter((info) => info !== undefined);
  }

  /** A run that has started goes on. */
  async pause(id: string): Promise<ScheduleInfo> {
    await this.#with(id, (handle) => handle.pause());
    return this.#describe(id);
  }

  async resume(id: string): Promise<ScheduleInfo> {
    await this.#with(id, (handle) => handle.unpause());
    return this.#describe(id);
  }

  /** Starts a run now, even while paused, or as soon as an open one has ended. */
  async trigger(id: string): Promise<ScheduleInfo> {
    await this.#with(id, (handle) => handle.trigger('BUFFER_ONE'));
    return this.#describe(id);
  }

  /** Its results stay, and a run that has started goes on. One that still waits for a worker is dropped. */
  async delete(id: string): Promise<void> {
    const client = await this.#host.context.client();
    await this.#with(id, async (handle, { info }) => {
      await handle.delete();
      for (const { workflow } of info.runningActions) {
        const run = client.workflow.getHandle(workflow.workflowId);
        const { status, historyLength } = await run.describe();
        // Its first two events are the server's own.
        if (status.name === 'RUNNING' && historyLength <= 2) await run.terminate('Its schedule was deleted.');
      }
    });
  }

  /** The schedules of other programs in the namespace are not ours to touch. */
  async #with<T>(id: string, use: (handle: ScheduleHandle, found: ScheduleDescription) => Promise<T>): Promise<T> {
    const handle = (await this.#host.context.client()).schedule.getHandle(id);
    try {
      const found = await handle.describe();
      if (found.action.workflowType === WORKFLOW) return await use(handle, found);
    } catch (error) {
      if (!(error instanceof ScheduleNotFoundError)) throw error;
    }
    throw new AutoCoderError('bad_input', `There is no schedule "${id}". \`autocoder schedule list\` shows them.`);
  }

  #describe(id: string): Promise<ScheduleInfo> {
    return this.#with(id, async (_, { memo, state, info, action }) => {
      const last = info.recentActions.at(-1);
      const [served, lastRun] = await Promise.all([this.#isServed(action.taskQueue), last && this.#runOf(last)]);
      const nextRuns = state.paused ? [] : info.nextActionTimes.slice(0, 3);
      return {
        id,
        ...(memo?.plan as Plan),
        paused: state.paused,
        nextRuns,
        lastRun,
        runs: info.numActionsTaken,
        served,
      };
    });
  }

  async #runOf({
    takenAt,
    action,
  }: ScheduleDescription['info']['recentActions'][number]): Promise<ScheduleRun | undefined> {
    const { workflowId: id, firstExecutionRunId } = action.workflow;
    const handle = (await this.#host.context.client()).workflow.getHandle(id, firstExecutionRunId);
    const status = (await handle.describe().catch(() => undefined))?.status.name;
    const run = { id, startedAt: takenAt };
    if (!status) return undefined;
    if (status === 'RUNNING') return { ...run, status: 'running' };
    return handle.result().then(
      (summary: BatchSummary) => ({ ...run, status: 'completed', summary }),
      (error: unknown) => ({ ...run, status: 'failed', error: unwrapFailure(error).message }),
    );
  }

  /** Temporal remembers a worker for a few minutes after it has gone. */
  async #isServed(name: string): Promise<boolean> {
    const { workflowService, options } = await this.#host.context.client();
    const { pollers } = await workflowService.describeTaskQueue({ namespace: options.namespace, taskQueue: { name } });
    return pollers.some(({ lastAccessTime }) => Date.now() / 1000 - Number(lastAccessTime?.seconds) < 75);
  }
}

// Temporal Schedules that start a batch.

import {
  ScheduleAlreadyRunning,
  type ScheduleDescription,
  type ScheduleHandle,
  ScheduleNotFoundError,
} from '@temporalio/client';
import { type BatchSummary, batchRequestSchema, type BatchRequest as Wire } from '../../common/contracts/batch.js';
import { AutoCoderError, isBadInput } from '../../common/errors.js';
import { unwrapFailure } from '../../common/failures.js';
import { hashOf } from '../../common/hash.js';
import { explainUnknownField } from '../../common/older-worker.js';
import { validate } from '../../common/validate.js';
import type { AnyValues } from '../types.js';
import { encodeBatch, type Host } from './request.js';
import { checkFolderIsFree, checkRunnable, modelWarningOf, noteFolder, scheduleIds } from './schedule-checks.js';
import {
  actionOf,
  explainTiming,
  hasTaskChanged,
  type Plan,
  planOf,
  specOf,
  storedIn,
  timingSchema,
  WORKFLOW,
} from './schedule-plan.js';
import { originOf, updated } from './schedule-update.js';
import type { BatchRequest, PromptBatch, ScheduleChanges, ScheduleTiming, TaskBatch } from './types.js';

export interface ScheduleRun {
  /** For `autocoder show`. */
  id: string;
  startedAt: Date;
  status: 'running' | 'completed' | 'failed';
  /** Its counts are the folder's. The run's own are in `thisRun`. */
  summary?: BatchSummary;
  error?: string;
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
  /** The folder that its task was read from, and whether that has changed since. Absent where they are not known. */
  taskFolder?: string;
  taskChanged?: boolean;
  /** Set when it may generate with a model that its provider has ended, or is about to. It names the cure. */
  modelWarning?: string;
}

export class Schedules {
  readonly #host: Host;

  /** @internal */
  constructor(host: Host) {
    this.#host = host;
  }

  /** The task and the fixed inputs are taken as they are now. The sources are listed afresh by each run. */
  async create<A = AnyValues, R = AnyValues>(
    given: ScheduleTiming & (TaskBatch<A, R> | PromptBatch),
  ): Promise<ScheduleInfo> {
    const { id, paused, settle, expectEvery, ...timing } = validate(timingSchema, given, 'schedule');
    const batch = Object.fromEntries(Object.entries(given).filter(([name]) => !(name in timingSchema.shape)));
    const encoded = await encodeBatch(this.#host, batch as unknown as BatchRequest);
    const request = validate(
      batchRequestSchema,
      { ...encoded.request, schedule: { id, settle, expectEvery } },
      'schedule',
    );
    const { context } = this.#host;
    await checkRunnable(context, request);
    await checkFolderIsFree(context, id, request);
    const plan = planOf(timing, request);
    const origin = await originOf(await context.store(), batch.task as TaskBatch['task'] | undefined);
    try {
      await (await context.client()).schedule.create({
        scheduleId: id,
        spec: specOf(plan),
        action: actionOf(id, context.settings.taskQueue, {
          plan,
          request: { ...request, taskFolder: origin?.folder },
          origin,
        }),
        // After downtime the first missed run starts, and the others are skipped because it is open.
        policies: { overlap: 'SKIP', catchupWindow: '365 days' },
        state: { paused },
        memo: { plan },
      });
    } catch (error) {
      if (!(error instanceof ScheduleAlreadyRunning)) explainTiming(error);
      const cure = `Change it with \`autocoder schedule update ${id}\`, or choose another name.`;
      throw new AutoCoderError('bad_input', `There is already a schedule "${id}". ${cure}`);
    }
    await noteFolder(context, id, request);
    return this.#describe(id);
  }

  /** From its next run on. With no changes, the task is read again from its folder. */
  async update(id: string, changes: ScheduleChanges = {}): Promise<ScheduleInfo> {
    const { context } = this.#host;
    await this.#with(id, async (handle, found) => {
      const before = storedIn(found);
      const isBare = Object.values(changes).every((value) => value === undefined);
      if (isBare && !before.origin)
        throw new AutoCoderError(
          'bad_input',
          `Say what to change in "${id}": the task's folder, an input or the timing.`,
        );
      const stored = await updated(context, id, before, isBare ? { task: before.origin?.folder } : changes);
      await checkRunnable(context, stored.request);
      if (stored.plan.out !== before.plan.out) await checkFolderIsFree(context, id, stored.request);
      const spec = specOf(stored.plan);
      const isRetimed = hashOf(spec) !== hashOf(specOf(before.plan));
      const action = actionOf(id, found.action.taskQueue, stored);
      await handle.update((now) => ({ ...now, action, spec: isRetimed ? spec : now.spec })).catch(explainTiming);
      await noteFolder(context, id, stored.request);
    });
    return this.#describe(id);
  }

  /** @internal */
  request(id: string): Promise<Wire> {
    return this.#with(id, async (_, found) => storedIn(found).request);
  }

  async list(): Promise<ScheduleInfo[]> {
    // A listing lags, so it may name a schedule that has just been deleted.
    const found = (await scheduleIds(this.#host.context)).map((id) =>
      this.#describe(id).catch((error: unknown) => {
        if (!isBadInput(error)) throw error;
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
    return this.#with(id, async (_, found) => {
      const { state, info, action } = found;
      const stored = storedIn(found);
      const last = info.recentActions.at(-1);
      const [served, lastRun] = await Promise.all([this.#isServed(action.taskQueue), last && this.#runOf(last)]);
      const nextRuns = state.paused ? [] : info.nextActionTimes.slice(0, 3);
      return {
        id,
        ...stored.plan,
        paused: state.paused,
        nextRuns,
        lastRun,
        runs: info.numActionsTaken,
        served,
        taskFolder: stored.origin?.folder,
        taskChanged: await hasTaskChanged(await this.#host.context.store(), stored),
        modelWarning: await modelWarningOf(id, stored.request),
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
      (error: unknown) => ({ ...run, status: 'failed', error: explainUnknownField(unwrapFailure(error)).message }),
    );
  }

  /** Temporal remembers a worker for a few minutes after it has gone. */
  async #isServed(name: string): Promise<boolean> {
    const { workflowService, options } = await this.#host.context.client();
    const { pollers } = await workflowService.describeTaskQueue({ namespace: options.namespace, taskQueue: { name } });
    return pollers.some(({ lastAccessTime }) => Date.now() / 1000 - Number(lastAccessTime?.seconds) < 75);
  }
}

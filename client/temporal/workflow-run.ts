// One workflow run, as the client holds it.

import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  isGrpcServiceError,
  WorkflowExecutionAlreadyStartedError,
  WorkflowFailedError,
  type WorkflowHandle,
  WorkflowNotFoundError,
} from '@temporalio/client';
import type { Payload } from '@temporalio/common';
import { AutoCoderError } from '../../common/errors.js';
import { unwrapFailure } from '../../common/failures.js';
import { explainUnknownField } from '../../common/older-worker.js';
import type { ClientContext, WorkerRequirement } from '../context.js';
import { Queries } from './queries.js';

const CARE_EVERY_MS = 1000;
const WORKER_PATIENCE_MS = 10_000;
/** gRPC's CANCELLED, DEADLINE_EXCEEDED and UNAVAILABLE: the server is restarting, or out of reach for now. */
const PASSING = [1, 4, 14];

export interface StartRequest {
  type: string;
  /** If a run with this id is open, the client attaches to it instead. */
  id: string;
  input: unknown;
  name: string;
  /** Its line, and its description, in the Web UI. */
  summary: string;
  details?: string;
  /** The variables that its activities read: keys, endpoints and secrets. */
  variables: string[];
}

export class WorkflowRun<T> {
  readonly url: string;
  private readonly queries: Queries;

  private constructor(
    readonly context: ClientContext,
    private readonly need: WorkerRequirement,
    readonly runId: string,
    readonly type: string,
    /** Whether the run was already there. */
    readonly attached: boolean,
  ) {
    this.url = context.urlOf(need.workflowId, runId);
    this.queries = new Queries(context, need.workflowId, runId);
  }

  get id(): string {
    return this.need.workflowId;
  }

  static async start<T>(
    context: ClientContext,
    { type, id, input, name, summary, details, variables }: StartRequest,
  ): Promise<WorkflowRun<T>> {
    const need = { workflowId: id, taskQueue: await context.taskQueue(), variables, replace: true };
    const [client] = await Promise.all([context.client(), context.serve(need)]);
    try {
      const { firstExecutionRunId } = await client.workflow.start(type, {
        workflowId: id,
        taskQueue: need.taskQueue,
        args: [input],
        memo: { name, variables },
        staticSummary: summary.replace(/\s+/g, ' ').slice(0, 120),
        staticDetails: details?.slice(0, 4000),
      });
      return new WorkflowRun<T>(context, { ...need, replace: false }, firstExecutionRunId, type, false);
    } catch (error) {
      if (!(error instanceof WorkflowExecutionAlreadyStartedError)) throw error;
      const open = await WorkflowRun.attach<T>(context, id);
      await context.serve({ ...open.need, replace: true });
      return open;
    }
  }

  /** `id` is a workflow id, for its latest run, or `<workflow id>@<run id>`. */
  static async attach<T>(context: ClientContext, id: string): Promise<WorkflowRun<T>> {
    const [, workflowId = id, runId] = /^(.+)@([0-9a-f-]{36})$/.exec(id) ?? [];
    const handle = (await context.client()).workflow.getHandle(workflowId, runId);
    const found = await handle.describe().catch((error: unknown) => {
      if (!(error instanceof WorkflowNotFoundError)) throw error;
      throw new AutoCoderError(
        'bad_input',
        `There is no run "${id}". \`autocoder list\` shows the runs of the last 30 days.`,
      );
    });
    const variables = Array.isArray(found.memo?.variables) ? found.memo.variables.map(String) : [];
    return new WorkflowRun<T>(
      context,
      { workflowId, taskQueue: found.taskQueue, variables, replace: false },
      found.runId,
      found.type,
      true,
    );
  }

  async handle(): Promise<WorkflowHandle> {
    return (await this.context.client()).workflow.getHandle(this.id, this.runId);
  }

  /** Waits for the run. Meanwhile it brings back an embedded server or worker that has died. `cancel` cancels the run. */
  async result(cancel?: AbortSignal): Promise<T> {
    const waiting = new AbortController();
    // Each long poll leaves a listener on it.
    setMaxListeners(0, waiting.signal);
    const onCancel = (): void => void this.cancel().catch(() => {});
    if (cancel?.aborted) onCancel();
    cancel?.addEventListener('abort', onCancel, { signal: waiting.signal });
    try {
      return await Promise.race([this.outcome(waiting.signal), this.care(waiting.signal)]);
    } finally {
      waiting.abort();
    }
  }

  /** What the run was started with. */
  async input(): Promise<unknown> {
    const { workflowService, options } = await this.context.client();
    const execution = { workflowId: this.id, runId: this.runId };
    const { history } = await workflowService.getWorkflowExecutionHistory({
      namespace: options.namespace,
      execution,
      maximumPageSize: 1,
    });
    let payloads: Payload[] = history?.events?.[0]?.workflowExecutionStartedEventAttributes?.input?.payloads ?? [];
    for (const codec of options.loadedDataConverter.payloadCodecs.toReversed()) payloads = await codec.decode(payloads);
    return payloads[0] && options.loadedDataConverter.payloadConverter.fromPayload(payloads[0]);
  }

  /** A query needs a worker, so it may have to wait for one. */
  async query<Q>(name: string, patienceMs = 30_000): Promise<Q> {
    await this.context.serve(this.need);
    return this.queries.ask<Q>(name, patienceMs);
  }

  async update(name: string, argument: unknown): Promise<void> {
    await this.context.serve(this.need);
    await (await this.handle()).executeUpdate(name, { args: [argument] }).catch((error: unknown) => {
      throw error instanceof WorkflowNotFoundError
        ? new AutoCoderError('bad_input', `The run ${this.id} has ended.`)
        : unwrapFailure(error);
    });
  }

  /** Returns once the run has closed and its processes are gone. */
  async cancel(): Promise<void> {
    // Without a run id, this reaches a workflow that has continued as new.
    const handle = (await this.context.client()).workflow.getHandle(this.id, undefined, {
      firstExecutionRunId: this.runId,
    });
    await handle.cancel().catch((error: unknown) => {
      if (!(error instanceof WorkflowNotFoundError)) throw error;
    });
    await this.result().catch(() => {});
  }

  private async outcome(signal: AbortSignal): Promise<T> {
    for (;;) {
      const client = await this.context.client();
      try {
        return await client.withAbortSignal(signal, () => client.workflow.getHandle(this.id, this.runId).result());
      } catch (error) {
        if (error instanceof WorkflowFailedError)
          throw this.attached ? unwrapFailure(error) : explainUnknownField(unwrapFailure(error));
        const cause = error instanceof Error ? error.cause : undefined;
        if (!isGrpcServiceError(cause) || !PASSING.includes(cause.code)) throw error;
        await sleep(CARE_EVERY_MS, undefined, { signal });
      }
    }
  }

  private async care(signal: AbortSignal): Promise<never> {
    let failures = 0;
    for (let waited = CARE_EVERY_MS; ; waited += CARE_EVERY_MS) {
      await sleep(CARE_EVERY_MS, undefined, { signal });
      try {
        await this.context.serve(this.need);
        if (waited === WORKER_PATIENCE_MS) await this.warnIfUnserved();
        failures = 0;
      } catch (error) {
        if (++failures >= 3) throw error;
      }
    }
  }

  private async warnIfUnserved(): Promise<void> {
    const { workflowService, options } = await this.context.client();
    const name = this.need.taskQueue;
    const { pollers } = await workflowService.describeTaskQueue({ namespace: options.namespace, taskQueue: { name } });
    if (pollers.length > 0) return;
    const command = this.context.isEmbedded ? 'autocoder dev' : 'autocoder worker';
    process.emitWarning(
      `No worker serves the task queue "${name}", so ${this.id} waits. Start one with \`${command}\`.`,
      'AutoCoder',
    );
  }
}

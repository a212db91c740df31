// Temporal Cloud bills each query, but not a description of the workflow.
import type { WorkflowHandle } from '@temporalio/client';
import type { ClientContext } from '../context.js';

/** How often a command asks for progress on a server that is not embedded. */
export const REMOTE_POLL_MS = 5000;

/** The queries of one workflow. On a server that is not embedded, an answer is used again until the history grows. */
export class Queries {
  private readonly answers = new Map<string, { at: string; answer: unknown }>();

  /** Without `runId`, they reach a workflow that has continued as new. */
  constructor(
    private readonly context: ClientContext,
    private readonly workflowId: string,
    private readonly runId?: string,
  ) {}

  async ask<T>(name: string, patienceMs: number): Promise<T> {
    const client = await this.context.client();
    const handle = client.workflow.getHandle(this.workflowId, this.runId);
    return client.withDeadline(Date.now() + patienceMs, () =>
      this.context.isEmbedded ? handle.query<T>(name) : this.askIfChanged<T>(handle, name),
    );
  }

  private async askIfChanged<T>(handle: WorkflowHandle, name: string): Promise<T> {
    const { runId, historyLength } = await handle.describe();
    const at = `${runId} ${historyLength}`;
    let known = this.answers.get(name);
    if (known?.at !== at) {
      known = { at, answer: await handle.query<T>(name) };
      this.answers.set(name, known);
    }
    return structuredClone(known.answer) as T;
  }
}

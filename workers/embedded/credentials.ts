import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import type { Variables } from '../../common/settings.js';

/**
 * A command's keys, endpoints and secrets, for one run. They stay in the worker's memory, so they reach neither
 * Temporal nor the disk, and two commands with different keys can share a worker.
 */
export interface RunCredentials {
  workflowId: string;
  variables: Variables;
  /** False for a command that only watches: it does not displace what the run already has. */
  replace: boolean;
}

export class CredentialCache {
  private readonly byRun = new LRUCache<string, Variables>({ max: 10_000 });

  take({ workflowId, variables, replace }: RunCredentials): void {
    if (replace || !this.byRun.has(workflowId)) this.byRun.set(workflowId, variables);
  }

  /** After a restart this waits until a command attaches to the run again. A child's id is `<parent's id>/…`. */
  async variablesFor(workflowId: string, signal: AbortSignal): Promise<Variables> {
    for (;;) {
      const variables = this.byRun.get(workflowId.split('/')[0] ?? '');
      if (variables) return variables;
      await sleep(100, undefined, { signal });
    }
  }
}

// The client's connection to Temporal and the store. In embedded mode it starts whatever is not running.
import { Client, Connection } from '@temporalio/client';
import { readSettings, type Settings, type Variables } from '../common/settings.js';
import { openStore, type Store } from '../lib/store/index.js';
import { dataConverter } from '../workers/codecs/data-converter.js';
import { clientOptions, configuredTarget, type Target, unreachable } from '../workers/temporal-target.js';

/** A workflow that needs a worker, and the variables that it needs from this process. */
export interface WorkerRequirement {
  workflowId: string;
  taskQueue: string;
  variables: string[];
  /** Whether this process's values displace those of an earlier command. */
  replace: boolean;
}

type Embedded = typeof import('../workers/embedded/server.js') &
  typeof import('../workers/embedded/background-worker.js');

async function embedded(): Promise<Embedded> {
  const [server, worker] = await Promise.all([
    import('../workers/embedded/server.js'),
    import('../workers/embedded/background-worker.js'),
  ]);
  return { ...server, ...worker };
}

function uiFor({ connection: { address } }: Target, variables: Variables): string {
  const guess = /\.(tmprl\.cloud|temporal\.io)(:|$)/.test(address)
    ? 'https://cloud.temporal.io'
    : `http://${address.replace(/:\d+$/, '')}:8233`;
  return (variables.AUTOCODER_UI_URL || guess).replace(/\/$/, '');
}

export class ClientContext {
  readonly settings: Settings;
  private readonly configured: Target | undefined;
  private opened?: { address: string; client: Promise<Client> };
  private openedStore?: Promise<Store>;
  /** The namespace's page in the Web UI. Known once `client()` has answered. */
  ui = '';

  constructor(private readonly overrides: Variables = {}) {
    this.settings = readSettings(this.variables);
    this.configured = configuredTarget(this.settings.variables);
  }

  /** Read afresh each time, so that a changed key applies to the next run. */
  get variables(): Variables {
    return { ...process.env, ...this.overrides };
  }

  get isEmbedded(): boolean {
    return !this.configured;
  }

  store(): Promise<Store> {
    this.openedStore ??= openStore(this.settings);
    this.openedStore.catch(() => (this.openedStore = undefined));
    return this.openedStore;
  }

  async client(): Promise<Client> {
    const target = await this.target();
    const { address } = target.connection;
    if (this.opened?.address !== address) {
      const client = this.connect(target);
      this.opened = { address, client };
      client.catch(() => (this.opened = undefined));
      return client;
    }
    return this.opened.client;
  }

  /** The queue for new runs. */
  async taskQueue(): Promise<string> {
    return this.configured ? this.settings.taskQueue : (await embedded()).embeddedQueue(this.settings);
  }

  /** In embedded mode, makes sure that a worker serves the workflow and has its variables. */
  async serve({ workflowId, taskQueue, variables: names, replace }: WorkerRequirement): Promise<void> {
    if (this.configured) return;
    const { ensureServer, ensureWorker, isEmbeddedQueue, sendCredentials } = await embedded();
    if (!isEmbeddedQueue(taskQueue)) return;
    const endpoint = await ensureWorker(this.settings, await ensureServer(this.settings), taskQueue);
    if (names.length === 0) return;
    const all = this.variables;
    await sendCredentials(endpoint, {
      workflowId,
      replace,
      variables: Object.fromEntries(names.map((name) => [name, all[name]])),
    });
  }

  /** The page with a run's details, which tell its story. */
  urlOf(workflowId: string, runId: string): string {
    return `${this.ui}/workflows/${encodeURIComponent(workflowId)}/${runId}/user-metadata`;
  }

  /** A later call connects again. */
  async close(): Promise<void> {
    const client = await this.opened?.client.catch(() => undefined);
    this.opened = undefined;
    await client?.connection.close();
  }

  private async target(): Promise<Target> {
    if (this.configured) {
      this.ui = `${uiFor(this.configured, this.settings.variables)}/namespaces/${this.configured.namespace}`;
      return this.configured;
    }
    const { ensureServer, targetOf, uiOf } = await embedded();
    const server = await ensureServer(this.settings);
    this.ui = `${uiOf(server)}/namespaces/${targetOf(server).namespace}`;
    return targetOf(server);
  }

  private async connect(target: Target): Promise<Client> {
    const options = await clientOptions(target, this.settings.variables);
    const connection = await Connection.connect(options).catch((error: unknown) => {
      throw unreachable(target, error);
    });
    return new Client({
      connection,
      namespace: target.namespace,
      dataConverter: dataConverter(this.settings, await this.store()),
    });
  }
}

// The embedded worker, as commands see it. It outlives them, so that a run goes on when its command exits.

import { statSync } from 'node:fs';
import { request } from 'node:http';
import { fileURLToPath } from 'node:url';
import { EMBEDDED_QUEUE_PREFIX as PREFIX } from '../../common/contracts/temporal.js';
import { checkWritable } from '../../common/disk.js';
import { AutoCoderError } from '../../common/errors.js';
import { hashOf } from '../../common/hash.js';
import type { Settings } from '../../common/settings.js';
import type { RunCredentials } from './credentials.js';
import { end, exclusively, launch, lookUp } from './registry.js';
import type { Ports } from './server.js';

/** The variables that change what a worker does. */
const WORKER_SETTINGS =
  /^(AUTOCODER_|UV_|PIP_|AWS_|DOCKER_|CONTAINER_HOST|KUBECONFIG$|SSL_CERT|NODE_EXTRA_CA|REQUESTS_CA|PATH$|\w+_proxy$)/i;
/** These reach the worker only from a command, for one run. */
const CREDENTIALS = /^(OPENAI|ANTHROPIC)_/;

export interface WorkerEndpoint {
  /** The server that it polls. */
  serverPort: number;
  /** Where it takes messages, on loopback, from whoever can read its token. */
  port: number;
  token: string;
}

export type WorkerMessage = RunCredentials | { prewarm: string };

/** Commands with the same settings and the same build share a worker. Any others get their own queue. */
export function embeddedQueue({ variables, cache, store }: Settings): string {
  const entry = fileURLToPath(new URL('./worker-main.js', import.meta.url));
  const relevant = Object.entries(variables).filter(([name]) => WORKER_SETTINGS.test(name));
  return PREFIX + hashOf([entry, statSync(entry).mtimeMs, cache, store, Object.fromEntries(relevant)]).slice(0, 10);
}

export function isEmbeddedQueue(taskQueue: string): boolean {
  return /^embedded-[0-9a-f]{10}$/.test(taskQueue);
}

const workerName = (taskQueue: string): string => `worker-${taskQueue.slice(PREFIX.length)}`;

export async function ensureWorker(settings: Settings, server: Ports, taskQueue: string): Promise<WorkerEndpoint> {
  // A server whose disk is full takes no step, and reports nothing.
  checkWritable(settings.home, { bytes: 2 ** 18, setting: 'AUTOCODER_HOME' });
  const name = workerName(taskQueue);
  const find = async (): Promise<WorkerEndpoint | undefined> => {
    const endpoint = await lookUp<WorkerEndpoint>(settings, name);
    return endpoint?.serverPort === server.port ? endpoint : undefined;
  };
  const variables = Object.fromEntries(
    Object.entries(settings.variables).filter(([variable]) => !CREDENTIALS.test(variable)),
  );
  const start = async (): Promise<WorkerEndpoint> => {
    await end(settings, name);
    return launch<WorkerEndpoint>(
      settings,
      name,
      './worker-main.js',
      [name, taskQueue, String(server.port)],
      variables,
    );
  };
  return (await find()) ?? exclusively(settings, name, async () => (await find()) ?? start());
}

function post({ port, token }: WorkerEndpoint, message: WorkerMessage, patienceMs: number): Promise<void> {
  return new Promise((resolve, reject) => {
    const headers = { authorization: token };
    const signal = AbortSignal.timeout(patienceMs);
    request({ host: '127.0.0.1', port, method: 'POST', headers, agent: false, signal }, (response) =>
      response.resume().on('end', resolve),
    )
      .on('error', reject)
      .end(JSON.stringify(message));
  });
}

export function sendCredentials(endpoint: WorkerEndpoint, credentials: RunCredentials): Promise<void> {
  return post(endpoint, credentials, 60_000).catch((error: Error) => {
    const cure = 'Run `autocoder stop`, and then this command again.';
    throw new AutoCoderError('setup', `The embedded worker does not answer: ${error.message}. ${cure}`);
  });
}

/** Has the worker, if there is one, start the sandbox of the task that is saved in `folder`. */
export async function requestPrewarm(settings: Settings, folder: string): Promise<void> {
  const endpoint = await lookUp<WorkerEndpoint>(settings, workerName(embeddedQueue(settings)));
  if (endpoint) await post(endpoint, { prewarm: folder }, 200);
}

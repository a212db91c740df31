// The process of an embedded worker.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import type { ActivityInterceptorsFactory } from '@temporalio/worker';
import { messageOf } from '../../common/errors.js';
import { createLog } from '../../common/log.js';
import { readSettings } from '../../common/settings.js';
import { installRuntime, startWorker } from '../worker.js';
import type { WorkerEndpoint, WorkerMessage } from './background-worker.js';
import { CredentialCache } from './credentials.js';
import { idleSeconds, isIdle, register, unregister } from './registry.js';
import { targetOf } from './server.js';

/** Longer than any pause between two steps of a run. */
const MIN_IDLE_SECONDS = 300;

async function main(name: string, taskQueue: string, serverPort: number): Promise<void> {
  const settings = readSettings();
  const log = createLog(settings.variables);
  const credentialCache = new CredentialCache();
  const token = randomUUID();
  let busy = 0;
  let usedAt = Date.now();

  const track: ActivityInterceptorsFactory = () => ({
    inbound: {
      execute(input, next) {
        busy++;
        return next(input).finally(() => {
          busy--;
          usedAt = Date.now();
        });
      },
    },
  });
  installRuntime({ ...settings, variables: {} }, log);
  const worker = await startWorker({
    settings,
    target: targetOf({ port: serverPort }),
    taskQueue,
    log,
    trusted: true,
    embedded: true,
    variablesFor: (workflowId, signal) => credentialCache.variablesFor(workflowId, signal),
    interceptors: [track],
  });
  const endpoint = createServer(async (request, response) => {
    const body = request.headers.authorization === token ? await json(request).catch(() => undefined) : undefined;
    const message = body as WorkerMessage | undefined;
    if (message && 'prewarm' in message) worker.prewarm(message.prewarm);
    else if (message) credentialCache.take(message);
    usedAt = Date.now();
    response.writeHead(message ? 204 : 403).end();
  });
  await once(endpoint.listen(0, '127.0.0.1'), 'listening');

  const stop = (): void => {
    worker.stop();
    // With the server gone, a graceful stop never ends.
    setTimeout(() => process.exit(0), 5000);
  };
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, stop);
  await register(settings, name, {
    serverPort,
    port: (endpoint.address() as AddressInfo).port,
    token,
  } satisfies WorkerEndpoint);

  setInterval(async () => {
    const unused = busy === 0 && Date.now() - usedAt > 1000 * Math.max(idleSeconds(settings), MIN_IDLE_SECONDS);
    if (worker.isRunning() && (unused || (await isIdle(settings)) === undefined))
      await unregister(settings, name).then(stop);
  }, 2000);
  await worker.done;
}

const [name = '', taskQueue = '', serverPort = ''] = process.argv.slice(2);
await main(name, taskQueue, Number(serverPort)).catch((error: unknown) => {
  console.error(messageOf(error));
  process.exit(1);
});
process.exit(0);

// A worker in the foreground: `autocoder worker` and `autocoder dev`.
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { AutoCoderError, messageOf } from '../common/errors.js';
import { createLog } from '../common/log.js';
import { numberSetting, type Settings } from '../common/settings.js';
import { register } from './embedded/registry.js';
import { ensureServer, targetOf, uiOf } from './embedded/server.js';
import { configuredTarget } from './temporal-target.js';
import { installRuntime, type RunningWorker, startWorker } from './worker.js';

export interface Serving {
  address: string;
  namespace: string;
  taskQueue: string;
  /** The embedded server's Web UI. */
  ui?: string;
}

async function serveHealth({ variables }: Settings, worker: RunningWorker): Promise<Server | undefined> {
  const port = numberSetting(variables, 'AUTOCODER_HEALTH_PORT');
  if (!port) return undefined;
  const server = createServer((request, response) => {
    const status =
      request.url === '/healthz' ? 200 : request.url === '/readyz' ? (worker.isRunning() ? 200 : 503) : 404;
    response.writeHead(status).end();
  });
  await once(server.listen(port, variables.AUTOCODER_BIND_ADDRESS || undefined), 'listening').catch(
    (error: unknown) => {
      throw new AutoCoderError('setup', `AUTOCODER_HEALTH_PORT cannot be used: ${messageOf(error)}`);
    },
  );
  return server.unref();
}

/** Serves the task queue until SIGINT or SIGTERM. `trusted` applies only on the embedded server. */
export async function serve(settings: Settings, trusted: boolean, onReady: (serving: Serving) => void): Promise<void> {
  const log = createLog(settings.variables);
  const configured = configuredTarget(settings.variables);
  const server = configured ? undefined : await ensureServer(settings);
  const target = configured ?? targetOf(await ensureServer(settings));
  const { taskQueue } = settings;
  installRuntime(settings, log);
  const worker = await startWorker({
    settings,
    target,
    taskQueue,
    log,
    trusted: trusted && !configured,
    embedded: !configured,
  });
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, worker.stop);
  const health = await serveHealth(settings, worker);
  if (server) {
    await register(settings, `foreground-${process.pid}`, {});
    const keepUp = async (): Promise<unknown> => worker.isRunning() && ensureServer(settings);
    setInterval(
      () => keepUp().catch((error: unknown) => log.warn({ err: error }, 'The embedded server is down')),
      1000,
    ).unref();
  }
  onReady({ address: target.connection.address, namespace: target.namespace, taskQueue, ui: server && uiOf(server) });
  await worker.done.finally(() => health?.close());
}

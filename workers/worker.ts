import { readFile } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { Client } from '@temporalio/client';
import {
  type ActivityInterceptorsFactory,
  DefaultLogger,
  NativeConnection,
  Runtime,
  Worker,
  type WorkerOptions,
} from '@temporalio/worker';
import type { Logger } from 'pino';
import type { Dependencies } from '../activities/dependencies.js';
import { createActivities } from '../activities/index.js';
import { prewarm } from '../activities/run/prewarm.js';
import { modelQueue } from '../common/contracts/temporal.js';
import { numberSetting, type Settings } from '../common/settings.js';
import { readPolicy } from '../lib/policy/index.js';
import { openStore } from '../lib/store/index.js';
import { dataConverter } from './codecs/data-converter.js';
import { heartbeats } from './heartbeats.js';
import { watchSearchAttributes } from './search-attributes.js';
import { workerRoute } from './temporal-route.js';
import { type Target, unreachable } from './temporal-target.js';
import { startUpkeep, storeLimit } from './upkeep/upkeep.js';

export const WORKFLOW_BUNDLE = fileURLToPath(new URL('../workflow-bundle.js', import.meta.url));

export interface WorkerSetup {
  settings: Settings;
  target: Target;
  taskQueue: string;
  log: Logger;
  /** Whether whoever starts a workflow is the worker's own user, as in embedded mode. */
  trusted: boolean;
  /** Whether `target` is the embedded server of this home. */
  embedded: boolean;
  /** By default the worker's own variables serve every workflow. */
  variablesFor?: Dependencies['variablesFor'];
  interceptors?: ActivityInterceptorsFactory[];
}

export interface RunningWorker {
  /** Settles when the worker has stopped. */
  done: Promise<void>;
  stop(): void;
  isRunning(): boolean;
  /** Starts the sandbox of a saved task for a run that is about to come. */
  prewarm(folder: string): void;
}

/** Sends Temporal's logs to pino, and its metrics to Prometheus. Once a process, before its first worker. */
export function installRuntime(settings: Settings, log: Logger): void {
  // On a large machine V8 lets the heap reach four times what is in use, and a long batch fills that with garbage. Less
  // than twice would slow the run of a schedule with many results.
  setFlagsFromString('--heap-growing-percent=100');
  const port = numberSetting(settings.variables, 'AUTOCODER_METRICS_PORT');
  const host = settings.variables.AUTOCODER_BIND_ADDRESS || '0.0.0.0';
  Runtime.install({
    shutdownSignals: [],
    logger: new DefaultLogger(log.isLevelEnabled('debug') ? 'DEBUG' : 'INFO', ({ level, message, meta }) => {
      const { error, taskToken: _, ...fields } = meta ?? {};
      log[level.toLowerCase() as 'info']({ ...fields, err: error }, message);
    }),
    telemetryOptions: {
      logging: { filter: { core: 'ERROR', other: 'ERROR' }, forward: {} },
      ...(port && { metrics: { prometheus: { bindAddress: `${host}:${port}` }, metricPrefix: 'temporal_' } }),
    },
  });
}

export async function startWorker(setup: WorkerSetup): Promise<RunningWorker> {
  const { settings, target, taskQueue, log, embedded } = setup;
  const { variables } = settings;
  const policy = readPolicy(settings, setup.trusted);
  const limit = storeLimit(settings);
  const store = await openStore(settings);
  const route = workerRoute(target.connection, variables);
  const connection = await NativeConnection.connect({ ...target.connection, ...route }).catch((error: unknown) => {
    throw unreachable(target, error);
  });
  const searchable = watchSearchAttributes(connection, target.namespace, log);
  const dependencies: Dependencies = {
    settings,
    store,
    policy,
    searchable,
    variablesFor: setup.variablesFor ?? (async () => variables),
  };
  const activities = createActivities(dependencies);
  const shared = {
    connection,
    namespace: target.namespace,
    dataConverter: dataConverter(settings, store, embedded),
    interceptors: { activity: [heartbeats(connection, embedded), ...(setup.interceptors ?? [])] },
    // The interceptor sets the pace, and a heartbeat that fetches a cancellation must not be held back.
    maxHeartbeatThrottleInterval: '1 second',
    shutdownGraceTime: 1000 * (numberSetting(variables, 'AUTOCODER_SHUTDOWN_SECONDS') ?? (setup.trusted ? 0.1 : 20)),
  } satisfies Partial<WorkerOptions>;
  const workers = await Promise.all([
    Worker.create({
      ...shared,
      taskQueue,
      activities: activities.work,
      workflowBundle: { code: await readFile(WORKFLOW_BUNDLE, 'utf8') },
      maxConcurrentActivityTaskExecutions:
        numberSetting(variables, 'AUTOCODER_CONCURRENCY') ?? Math.max(8, 2 * availableParallelism()),
      maxCachedWorkflows: 200,
      // How long a workflow waits for the worker that has it in memory, which may be dead.
      stickyQueueScheduleToStartTimeout: '3 seconds',
    }),
    Worker.create({
      ...shared,
      taskQueue: modelQueue(taskQueue),
      activities: activities.model,
      maxTaskQueueActivitiesPerSecond: numberSetting(variables, 'AUTOCODER_MODEL_CALLS_PER_SECOND'),
    }),
  ]);
  const upkeep = new AbortController();
  const client = new Client({ connection, namespace: target.namespace });
  startUpkeep({ settings, store, limit, client, log }, upkeep.signal);
  const stop = (): void => {
    upkeep.abort();
    for (const worker of workers) if (worker.getState() === 'RUNNING') worker.shutdown();
  };
  const runs = workers.map((worker) => worker.run().finally(stop));
  const done = Promise.allSettled(runs).then(async () => {
    await connection.close();
    await Promise.all(runs);
  });
  return {
    done,
    stop,
    isRunning: () => workers.every((worker) => worker.getState() === 'RUNNING'),
    prewarm: (folder) =>
      void prewarm(dependencies, folder).catch((error: unknown) =>
        log.debug({ err: error }, 'No sandbox was prewarmed'),
      ),
  };
}

// The process that keeps the embedded server: it starts Temporal's dev server, and stops it once it is idle.
import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Connection } from '@temporalio/client';
import { SEARCH_ATTRIBUTES } from '../../common/contracts/temporal.js';
import { writeAtomically } from '../../common/files.js';
import { numberSetting, readSettings } from '../../common/settings.js';
import { end, exclusively, idleSeconds, isIdle, markUsed, register, registeredNames, unregister } from './registry.js';
import { NAMESPACE, type Ports, targetOf } from './server.js';

const RETENTION_SECONDS = 30 * 86_400;
const settings = readSettings();
const portsFile = join(settings.home, 'temporal', 'ports.json');

/** `preferred` if it is free, else a port below the range that the system hands out. */
async function freePort(preferred?: number): Promise<number> {
  const port = preferred ?? randomInt(12_000, 32_000);
  const probe = createServer();
  try {
    await once(probe.listen(port, '127.0.0.1'), 'listening');
  } catch {
    return freePort();
  }
  await once(probe.close(), 'close');
  return port;
}

/** The ports of the last start, so that links keep working. */
async function choosePorts(): Promise<Ports> {
  const last: Partial<Ports> = await readFile(portsFile, 'utf8')
    .then(JSON.parse)
    .catch(() => ({}));
  const wantedUi = numberSetting(settings.variables, 'AUTOCODER_UI_PORT') ?? last.uiPort;
  const ports = { port: await freePort(last.port), uiPort: await freePort(wantedUi) };
  await writeAtomically(portsFile, JSON.stringify(ports));
  return ports;
}

function serverArguments({ port, uiPort }: Ports): string[] {
  const tuning = [
    // These take a step in a chain of activities from 50 ms to 20 ms.
    'history.transferProcessorMaxPollRPS=1000',
    'matching.numTaskqueueReadPartitions=1',
    'matching.numTaskqueueWritePartitions=1',
    // The same request may start again at once.
    'history.workflowIdReuseMinimalInterval="0s"',
  ];
  return [
    ...[
      'server',
      'start-dev',
      '--ip',
      '127.0.0.1',
      '--port',
      String(port),
      '--ui-port',
      String(uiPort),
      '--ui-disable-news-fetch',
    ],
    ...[
      '--db-filename',
      join(settings.home, 'temporal', 'temporal.db'),
      '--sqlite-pragma',
      'journal_mode=wal',
      '--log-level',
      'error',
    ],
    ...tuning.flatMap((value) => ['--dynamic-config-value', value]),
    ...Object.values(SEARCH_ATTRIBUTES).flatMap(({ name, type }) => [
      '--search-attribute',
      `${name}=${type === 'INT' ? 'Int' : 'Keyword'}`,
    ]),
  ];
}

async function whenReady(connection: Connection): Promise<void> {
  const query = `${SEARCH_ATTRIBUTES.attempts.name} > 0`;
  for (const deadline = Date.now() + 90_000; ; await sleep(50)) {
    try {
      await connection.workflowService.listWorkflowExecutions({ namespace: NAMESPACE, query, pageSize: 1 });
      const config = { workflowExecutionRetentionTtl: { seconds: RETENTION_SECONDS as never } };
      await connection.workflowService.updateNamespace({ namespace: NAMESPACE, config });
      return;
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

/** An open run, or a schedule that is not paused. */
async function hasWork(connection: Connection): Promise<boolean> {
  const query = 'ExecutionStatus = "Running"';
  const { executions } = await connection.workflowService.listWorkflowExecutions({
    namespace: NAMESPACE,
    query,
    pageSize: 1,
  });
  const { schedules } = await connection.workflowService.listSchedules({ namespace: NAMESPACE, maximumPageSize: 1000 });
  return executions.length > 0 || schedules.some(({ info }) => !info?.paused);
}

// A server whose keeper was killed still holds the database and the ports.
await end(settings, 'temporal');
const ports = await choosePorts();
const server = spawn(process.argv[2] ?? 'temporal', serverArguments(ports), { stdio: ['ignore', 'ignore', 'inherit'] });
server.on('exit', (code) => process.exit(code ?? 1));
process.on('exit', () => server.kill('SIGKILL'));
for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => server.kill());
await register(settings, 'temporal', {}, server.pid);

const channelArgs = { 'grpc.initial_reconnect_backoff_ms': 50, 'grpc.max_reconnect_backoff_ms': 50 };
const connection = Connection.lazy({ ...targetOf(ports).connection, channelArgs, interceptors: [] });
await whenReady(connection);
await markUsed(settings);
await register(settings, 'server', ports);

for (let idle = await isIdle(settings); idle !== undefined; idle = await isIdle(settings)) {
  if (idle && (await hasWork(connection).catch(() => true))) await markUsed(settings);
  else if (idle) {
    await exclusively(settings, 'server', async () => {
      if (!(await isIdle(settings))) return;
      await unregister(settings, 'server');
      const workers = (await registeredNames(settings)).filter((name) => name.startsWith('worker-'));
      await Promise.all(workers.map((name) => end(settings, name)));
      await end(settings, 'temporal');
    });
  }
  await sleep(Math.min(2000, 250 * idleSeconds(settings)));
}
// The home was deleted.
process.exit(0);

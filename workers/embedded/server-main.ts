// The process that keeps the embedded server: it starts Temporal's dev server, and stops it once it is idle.

import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, Connection } from '@temporalio/client';
import { SEARCH_ATTRIBUTES } from '../../common/contracts/temporal.js';
import { checkWritable, explainWrite } from '../../common/disk.js';
import { messageOf } from '../../common/errors.js';
import { writeAtomically } from '../../common/files.js';
import { numberSetting, readSettings } from '../../common/settings.js';
import { type ServerProcess, startPrivately } from './private-server.js';
import { end, endAll, exclusively, idleSeconds, isIdle, markUsed, register, unregister } from './registry.js';
import { type EmbeddedServer, NAMESPACE, type Ports, targetOf } from './server.js';
import { startSigning } from './start-signing.js';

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
      await connection.withDeadline(Date.now() + 10_000, () =>
        connection.workflowService.listWorkflowExecutions({ namespace: NAMESPACE, query, pageSize: 1 }),
      );
      const config = { workflowExecutionRetentionTtl: { seconds: RETENTION_SECONDS as never } };
      await connection.workflowService.updateNamespace({ namespace: NAMESPACE, config });
      return;
    } catch (error) {
      if (Date.now() > deadline) throw error;
      checkWritable(settings.home, { bytes: 2 ** 16, setting: 'AUTOCODER_HOME' });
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

/** Starts the server in private if this machine allows it, and otherwise says why it is open. */
async function startServer(ports: Ports): Promise<ServerProcess & Pick<EmbeddedServer, 'access' | 'reason'>> {
  const [temporal = 'temporal', bwrap, lack] = process.argv.slice(2);
  const args = serverArguments(ports);
  let reason = lack;
  try {
    if (bwrap)
      return { ...(await startPrivately(bwrap, [temporal, ...args], Object.values(ports))), access: 'private' };
  } catch (error) {
    reason = messageOf(error);
  }
  const server = spawn(temporal, args, { stdio: ['ignore', 'ignore', 'inherit'] });
  await once(server, 'spawn');
  process.on('exit', () => server.kill('SIGKILL'));
  return { pid: server.pid as number, ended: once(server, 'exit').then(([code]) => code), access: 'open', reason };
}

// The command that waits for this process shows what it prints.
process.on('uncaughtException', (error) => {
  console.error(messageOf(explainWrite(error, settings.home, 'AUTOCODER_HOME')));
  process.exit(1);
});
process.umask(0o077);
// A server whose keeper was killed still holds the database and the ports.
await end(settings, 'temporal');
const ports = await choosePorts();
const { pid, ended, ...privacy } = await startServer(ports);
void ended.then((code) => process.exit(code ?? 1));
for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => process.kill(pid));
await register(settings, 'temporal', {}, pid);

const channelArgs = { 'grpc.initial_reconnect_backoff_ms': 50, 'grpc.max_reconnect_backoff_ms': 50 };
const connection = Connection.lazy({ ...targetOf(ports).connection, channelArgs, interceptors: [] });
await whenReady(connection);
if (privacy.access === 'open') await startSigning(settings, new Client({ connection, namespace: NAMESPACE }));
await markUsed(settings);
await register(settings, 'server', { ...ports, ...privacy } satisfies EmbeddedServer);

for (let idle = await isIdle(settings); idle !== undefined; idle = await isIdle(settings)) {
  if (idle && (await hasWork(connection).catch(() => true))) await markUsed(settings);
  else if (idle) {
    await exclusively(settings, 'server', async () => {
      if (!(await isIdle(settings))) return;
      await unregister(settings, 'server');
      await endAll(settings, /^worker-/);
      await end(settings, 'temporal');
    });
  }
  await sleep(Math.min(2000, 250 * idleSeconds(settings)));
}
// The home was deleted.
process.exit(0);

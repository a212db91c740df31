// deploy/ as an operator uses it: the image from the Dockerfile, and an overlay on the Kustomize base.
// Temporal, S3 and the scripted model run on this machine. The workers share no disk with it or with each other.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { connect, createServer as createRelay } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { Connection } from '@temporalio/client';
import { AutoCoder } from 'temporal-autocoder';
import { startScriptedModel } from 'temporal-autocoder/testing';
import { afterAll, beforeAll, expect, inject, onTestFailed, onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { readSettings } from '../../../common/settings.js';
import { findProgram } from '../../../lib/programs/find-program.js';
import { findEngine, limitFlags } from '../../../lib/sandbox/docker/engine.js';
import { freePorts, startS3 } from '../../support/s3-server.js';
import { kubectl, list, run } from './kubectl.js';
import { BUILD_NETWORK, ENGINE, HOST, INSECURE, NODE_IMAGE, REGISTRY, WORKERS } from './settings.js';
import { until } from './waiting.js';

async function pushWorkerImage() {
  const engine = await findEngine({ ...process.env, AUTOCODER_DOCKER: ENGINE });
  const name = `${REGISTRY}/autocoder-worker`;
  const tls = engine.podman && INSECURE ? ['--tls-verify=false'] : [];
  const flags = [
    ...(NODE_IMAGE ? [`--build-arg=NODE_IMAGE=${NODE_IMAGE}`] : []),
    ...(BUILD_NETWORK ? [`--network=${BUILD_NETWORK}`] : []),
  ];
  const built = await run(ENGINE, [
    'build',
    '-q',
    '-f',
    'deploy/Dockerfile',
    ...flags,
    ...tls,
    ...limitFlags(engine),
    '.',
  ]);
  const id = built.trim().split('\n').at(-1).replace('sha256:', '');
  const newTag = `id-${id.slice(0, 12)}`;
  await run(ENGINE, ['tag', id, `${name}:${newTag}`]);
  await run(ENGINE, ['push', '-q', ...tls, `${name}:${newTag}`]);
  return { name: 'autocoder-worker', newName: name, newTag };
}

async function startTemporal() {
  const [port] = await freePorts(1);
  const tuning = [
    'history.transferProcessorMaxPollRPS=1000',
    'matching.numTaskqueueReadPartitions=1',
    'matching.numTaskqueueWritePartitions=1',
  ].map((value) => `--dynamic-config-value=${value}`);
  const args = ['server', 'start-dev', '--headless', '--ip=127.0.0.1', `--port=${port}`, ...tuning];
  const server = spawn(await findProgram('temporal', readSettings()), args, { stdio: 'ignore' });
  // The server's parts find each other only on loopback, so the pods come through a relay.
  const relay = createRelay({ noDelay: true }, (socket) =>
    pipeline(socket, connect({ host: '127.0.0.1', port, noDelay: true }), socket, () => {}),
  );
  await once(relay.listen(0, HOST), 'listening');
  const connection = await until(() => Connection.connect({ address: `127.0.0.1:${port}` }));
  const stop = () => connection.close().finally(() => relay.close() && server.kill('SIGKILL'));
  return { address: `${HOST}:${relay.address().port}`, connection, stop };
}

/** One address for the pods, which leads to the scripted model of the current test. */
async function startModelDoor() {
  const door = { target: '', origin: '', stop: () => server.close().closeAllConnections() };
  const server = createServer((incoming, response) => {
    const { method, headers } = incoming;
    const forward = request(new URL(incoming.url, door.target), { method, headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    incoming.pipe(forward.on('error', () => response.destroy()));
  });
  await once(server.listen(0, HOST), 'listening');
  door.origin = `http://${HOST}:${server.address().port}`;
  return door;
}

async function applyOverlay(folder: string, image: object, settings: object, secrets: object) {
  const generate = (values: object) => ({
    name: 'autocoder-worker',
    namespace: WORKERS,
    literals: Object.entries(values).map((entry) => entry.join('=')),
  });
  const overlay = {
    resources: ['base'],
    images: [image],
    configMapGenerator: [{ ...generate(settings), behavior: 'merge' }],
    secretGenerator: [generate(secrets)],
    // Without this the namespaces would lose the label by which the tests remove them.
    labels: [{ pairs: { 'autocoder/test': 'true' } }],
  };
  cpSync('deploy/kubernetes', join(folder, 'base'), { recursive: true });
  writeFileSync(join(folder, 'kustomization.yaml'), stringify(overlay));
  await kubectl('apply', '-k', folder);
}

/** The names of both workers' pods, once they are ready. */
export const readyWorkers = () =>
  until(async () => {
    const pods = await list(WORKERS, 'pods');
    const ready = pods.map(
      ({ metadata, status }) => !metadata.deletionTimestamp && status.containerStatuses?.[0].ready,
    );
    expect(ready).toEqual([true, true]);
    return pods.map(({ metadata }) => metadata.name);
  }, 600_000);

/** Two workers that last for the test file. Call it at the top of the file. */
export function deployment(tmp, settings = {}) {
  let [s3, temporal, door, env] = [];
  beforeAll(async () => {
    const image = await pushWorkerImage();
    [s3, temporal, door] = [await startS3(HOST), await startTemporal(), await startModelDoor()];
    const shared = { TEMPORAL_ADDRESS: temporal.address, AUTOCODER_STORE: 's3://tests/store' };
    const keys = { ...s3.variables, AUTOCODER_ENCRYPTION_KEYS: randomBytes(32).toString('base64') };
    env = { ...shared, ...keys, AUTOCODER_HOME: tmp.folder() };
    const endpoints = { OPENAI_BASE_URL: `${door.origin}/v1`, ANTHROPIC_BASE_URL: door.origin };
    const own = { ...shared, ...inject('imageSettings'), ...endpoints, ...settings };
    await applyOverlay(tmp.folder(), image, own, { ...keys, OPENAI_API_KEY: 'scripted-model-needs-no-key' });
    await readyWorkers();
  });
  afterAll(async () => {
    await kubectl('-n', WORKERS, 'delete', 'deployment', '--all', '--cascade=foreground');
    await Promise.all([s3?.stop(), temporal?.stop(), door?.stop()]);
  });

  return {
    /** All that a client has: no model key, and no kubeconfig. */
    env: () => env,
    objects: () => s3.objects,
    /** A scripted model that lasts for the test, and a client. */
    async scripted(script = {}, options = {}) {
      const model = await startScriptedModel(script);
      door.target = model.url;
      const coder = new AutoCoder({ sandbox: 'kubernetes', cache: 'disable', ...options, settings: env });
      onTestFinished(() => Promise.all([model.close(), coder.close()]));
      onTestFailed(async () => console.log(await kubectl('-n', WORKERS, 'logs', '-l', 'app.kubernetes.io/name')));
      return { model, coder };
    },
    /** What Temporal says of the activities that have not ended. */
    async pending() {
      const service = temporal.connection.workflowService;
      const [namespace, query] = ['default', 'ExecutionStatus = "Running"'];
      const { executions } = await service.listWorkflowExecutions({ namespace, query });
      const described = executions.map(({ execution }) => service.describeWorkflowExecution({ namespace, execution }));
      return (await Promise.all(described)).flatMap(({ pendingActivities }) => pendingActivities);
    },
  };
}

/** SIGKILL, with no time to tidy, for the worker of that Temporal identity. Its container starts again. */
export async function killWorker(identity: string) {
  const [pid, pod] = identity.split('@');
  const restarts = async () =>
    Number(await kubectl('-n', WORKERS, 'get', 'pod', pod, '-o=jsonpath={.status.containerStatuses[0].restartCount}'));
  const before = await restarts();
  // The shell may go down with the container.
  await kubectl('-n', WORKERS, 'exec', pod, '--', 'sh', '-c', `kill -KILL ${pid}`).catch(() => {});
  await until(async () => expect(await restarts()).toBe(before + 1));
}

// The life of a Job, and each fault that a cluster can be made to have.
import { randomUUID } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { work } from '../lib/sandbox/rig.js';
import { scratch } from '../support/scratch.js';
import { backend, serveToPods } from './support/backend.js';
import { apply, kubectl, list, run } from './support/kubectl.js';
import { RUNS } from './support/settings.js';
import { inCourier, nothingLeft, runningPod, until } from './support/waiting.js';

const tmp = scratch();
let box: Awaited<ReturnType<typeof backend>>;
let image: string;
beforeAll(async () => {
  box = await backend('kubernetes', tmp);
  ({ image } = (await box.prepare()).environment);
});
afterEach(nothingLeft);

/** The outcome, or the error. */
const attempt = (action: string[], options = {}, worker = box, activity = work()) =>
  worker.sandbox.run(worker.spec(image, action, options), activity).catch((error) => error);
const passing = (pattern: RegExp) => ({ name: 'TransientError', message: expect.stringMatching(pattern) });
const final = (pattern: RegExp) => ({ name: 'AutoCoderError', code: 'setup', message: expect.stringMatching(pattern) });

/** Removes an object for one test. */
async function without(kind: string, name: string) {
  const { metadata, ...rest } = JSON.parse(await kubectl('-n', RUNS, 'get', kind, name, '-o', 'json'));
  onTestFinished(async () => void (await apply({ ...rest, metadata: { name, namespace: RUNS } })));
  await kubectl('-n', RUNS, 'delete', kind, name);
}

/** Adds an object for one test. */
async function alongWith(apiVersion: string, kind: string, body: object) {
  const name = `test-${randomUUID().slice(0, 8)}`;
  await apply({ apiVersion, kind, metadata: { name, namespace: RUNS }, ...body });
  onTestFinished(async () => void (await kubectl('-n', RUNS, 'delete', kind, name)));
  if (kind === 'ResourceQuota') await kubectl('-n', RUNS, 'wait', `quota/${name}`, '--for=jsonpath={.status.used}');
  return name;
}

describe('a Job', () => {
  test('outlives a worker that shuts down, and the next worker adopts it', async () => {
    const shutdown = new AbortController();
    const activity = { ...work(shutdown.signal), abandoned: () => false };
    const first = attempt(['sleep', '8'], {}, box, activity);
    const { name } = (await runningPod()).metadata;
    const started = await until(() => inCourier(name, 'cat', '/var/results/started'));
    shutdown.abort('shutdown');
    expect(await first).toBe('shutdown');

    const next = await backend('kubernetes', tmp);
    const spec = next.spec(image, ['sleep', '8']);
    expect(await next.sandbox.run(spec, { ...work(), id: activity.id })).toEqual({ exitCode: 0, log: 'sleeping\n' });
    expect(readFileSync(join(spec.results, 'started'), 'utf8')).toBe(started);
  });

  test('whose worker went before the inputs arrived gets them from the next', async () => {
    const shutdown = new AbortController();
    const activity = { ...work(shutdown.signal), abandoned: () => false };
    const first = attempt(['sleep', '0'], {}, box, activity);
    await until(async () => expect(await list(RUNS, 'jobs')).toHaveLength(1));
    shutdown.abort('shutdown');
    await first;
    expect(await attempt(['sleep', '0'], {}, box, { ...work(), id: activity.id })).toMatchObject({ exitCode: 0 });
  });

  test('is not adopted when the inputs have changed since', async () => {
    const shutdown = new AbortController();
    const activity = { ...work(shutdown.signal), abandoned: () => false };
    const [stale, fresh] = ['stale', 'fresh'].map((text) => {
      const source = 'text = open("/var/inputs/a").read(); print(text); time.sleep(600 * (text == "stale"))';
      const spec = box.spec(image, ['evaluate', source]);
      writeFileSync(join(spec.inputs, 'a'), text);
      return spec;
    });
    const first = box.sandbox.run(stale, activity).catch(() => {});
    await runningPod();
    shutdown.abort('shutdown');
    await first;
    expect(await box.sandbox.run(fresh, { ...work(), id: activity.id })).toEqual({ exitCode: 0, log: 'fresh\n' });
  });

  test('is deleted with its pod on cancellation', async () => {
    const stop = new AbortController();
    const outcome = attempt(['sleep', '600'], {}, box, work(stop.signal));
    await runningPod();
    stop.abort('cancelled');
    expect(await outcome).toBe('cancelled');
    expect(await list(RUNS, 'jobs')).toEqual([]);
  });

  test('hands back only regular files and folders, whatever their modes', async () => {
    const spec = box.spec(image, ['litter']);
    expect(await box.sandbox.run(spec, work())).toEqual({ exitCode: 7, log: '' });
    expect(readdirSync(spec.results, { recursive: true })).toEqual(['closed', 'closed/kept']);
    expect(await attempt(['sparse'])).toMatchObject({ limit: 'disk' });
  });

  test("takes the operator's runtime class, node selector and tolerations", async () => {
    const runtimeClassName = await alongWith('node.k8s.io/v1', 'RuntimeClass', { handler: 'runc' });
    const placed = await backend('kubernetes', tmp, {
      AUTOCODER_KUBERNETES_RUNTIME_CLASS: runtimeClassName,
      AUTOCODER_KUBERNETES_NODE_SELECTOR: '{"kubernetes.io/os": "linux"}',
      AUTOCODER_KUBERNETES_TOLERATIONS: '[{"key": "sandbox", "operator": "Exists"}]',
    });
    const outcome = attempt(['sleep', '5'], {}, placed);
    const { spec } = await runningPod();
    expect(spec).toMatchObject({ runtimeClassName, nodeSelector: { 'kubernetes.io/os': 'linux' } });
    expect(spec.tolerations).toContainEqual({ key: 'sandbox', operator: 'Exists' });
    expect(await outcome).toMatchObject({ exitCode: 0 });
  });

  test('waits its turn while other Jobs fill the quota', async () => {
    await alongWith('v1', 'ResourceQuota', { spec: { hard: { pods: '1' } } });
    // Room comes early in the controller's pause from 15 to 31 seconds, which is longer than the patience.
    const outcomes = await Promise.all([attempt(['sleep', '15']), attempt(['sleep', '15'])]);
    expect(outcomes).toMatchObject([{ exitCode: 0 }, { exitCode: 0 }]);
  });
});

describe('each fault has its own message', () => {
  test('a pod that is deleted', async () => {
    const outcome = attempt(['sleep', '600']);
    await kubectl('-n', RUNS, 'delete', 'pod', (await runningPod()).metadata.name);
    expect(await outcome).toMatchObject(passing(/was deleted before it ended\. This is not a fault of the script/));
  });

  test('an eviction, as when a node is drained', async () => {
    const outcome = attempt(['sleep', '600']);
    const { name } = (await runningPod()).metadata;
    const path = `/api/v1/namespaces/${RUNS}/pods/${name}/eviction`;
    const input = JSON.stringify({ apiVersion: 'policy/v1', kind: 'Eviction', metadata: { name } });
    await run('kubectl', ['create', '--raw', path, '-f', '-'], { input });
    expect(await outcome).toMatchObject(passing(/was evicted \(Eviction API/));
  });

  test("an eviction for too much disk, which is the script's own doing", async () => {
    const spec = box.spec(image, ['fill'], { resources: { disk: '10Mi' } }, 300);
    expect(await box.sandbox.run(spec, work())).toMatchObject({ limit: 'disk', log: expect.stringMatching(/exceeds/) });
  });

  test("the Job's own deadline", async () => {
    const outcome = attempt(['sleep', '600']);
    const job = (await runningPod()).metadata.ownerReferences[0].name;
    await kubectl('-n', RUNS, 'patch', 'job', job, '-p', '{"spec": {"activeDeadlineSeconds": 1}}');
    expect(await outcome).toMatchObject(passing(/passed its deadline/));
  });

  test('an image that cannot be pulled', async () => {
    const spec = box.spec(image.replace(/[0-9a-f]{64}$/, '0'.repeat(64)), ['look']);
    await expect(box.sandbox.run(spec, work())).rejects.toMatchObject(passing(/could not pull the image.*not found/));
  });

  test('a pod that no node can take', async () => {
    const picky = await backend('kubernetes', tmp, { AUTOCODER_KUBERNETES_NODE_SELECTOR: '{"pool": "none"}' });
    expect(await attempt(['look'], {}, picky)).toMatchObject(passing(/No node can take the pod.*selector/));
    const greedy = { resources: { cpu: 31 } };
    expect(await attempt(['look'], greedy)).toMatchObject(passing(/No node can take the pod.*Insufficient cpu/));
  });

  test.each([{ 'requests.cpu': '100m' }, { 'count/jobs.batch': '0' }])('a full quota of %j', async (hard) => {
    await alongWith('v1', 'ResourceQuota', { spec: { hard } });
    expect(await attempt(['look'])).toMatchObject(passing(/quota is full.*exceeded quota/));
  });

  test('missing RBAC', async () => {
    await without('rolebinding', 'autocoder-worker');
    expect(await attempt(['look'])).toMatchObject(final(/lacks the RBAC permission to .* in autocoder-runs/));
    expect(await box.sandbox.examine()).toMatchObject([
      { status: 'broken', detail: expect.stringMatching(/may not create jobs in autocoder-runs, /) },
    ]);
  });

  test('missing RBAC for exec alone', async () => {
    const { rules } = JSON.parse(await kubectl('-n', RUNS, 'get', 'role', 'autocoder-worker', '-o', 'json'));
    const setRules = (rules) =>
      kubectl('-n', RUNS, 'patch', 'role', 'autocoder-worker', '-p', JSON.stringify({ rules }));
    onTestFinished(async () => void (await setRules(rules)));
    await setRules(rules.filter(({ resources }) => resources[0] !== 'pods/exec'));
    expect(await attempt(['look'])).toMatchObject(final(/lacks the RBAC permission to exec into pods/));
  });

  test('a missing secret', async () => {
    expect(await attempt(['look'], { secrets: ['ABSENT'] })).toMatchObject(final(/A secret is missing/));
  });

  test('a missing runtime class', async () => {
    const worker = await backend('kubernetes', tmp, { AUTOCODER_KUBERNETES_RUNTIME_CLASS: 'absent' });
    expect(await attempt(['look'], {}, worker)).toMatchObject(final(/RuntimeClass "absent" not found/));
  });

  test('a missing network policy', async () => {
    await without('networkpolicy', 'deny-all');
    expect(await attempt(['look'])).toMatchObject(final(/no NetworkPolicy that denies all traffic/));
  });
});

describe('the network policy', () => {
  test('is found to be enforced, by the doctor', async () => {
    expect(await box.sandbox.examine()).toMatchObject([
      { part: 'kubernetes', status: 'ok' },
      { part: 'registry', status: 'ok' },
      { part: 'network policy', status: 'ok' },
    ]);
  });

  test('that has no effect is found out by the doctor, and by the canary before a script starts', async () => {
    await alongWith('networking.k8s.io/v1', 'NetworkPolicy', {
      spec: { podSelector: {}, policyTypes: ['Egress'], egress: [{}] },
    });
    expect((await box.sandbox.examine())[2]).toMatchObject({
      status: 'broken',
      detail: expect.stringMatching(/A blocked pod .* reached another pod/),
    });
    const guarded = await backend('kubernetes', tmp, { AUTOCODER_KUBERNETES_CANARY: await serveToPods(() => {}) });
    expect(await attempt(['look'], {}, guarded)).toMatchObject(final(/was not started.*can reach the network/));
  });
});

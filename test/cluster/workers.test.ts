// The whole product, with two workers as pods under their own service account. The model's replies are scripted.
import { afterEach, describe, expect, onTestFinished, test } from 'vitest';
import { Bash, DONE, SOLVE, toolOutputs, turn } from '../runs/agent/support.js';
import { MEAN, MEAN_TESTS, projects, WRONG_MEAN } from '../runs/debug/support.js';
import { CLEAN, edited, OFF_BY_ONE, program, REVENUE, RIGHT, TOTALS } from '../support/revenue.js';
import { scratch } from '../support/scratch.js';
import { deployment, killWorker, readyWorkers } from './support/deployment.js';
import { apply, kubectl, list, podsCreated } from './support/kubectl.js';
import { heldPods, letGo, PATIENT, PATIENT_CODE, SMALL } from './support/patient.js';
import { BUILDS, RUNS, WORKERS } from './support/settings.js';
import { nothingLeft, until } from './support/waiting.js';

const tmp = scratch();
const project = projects();
const cluster = deployment(tmp, {
  AUTOCODER_CONCURRENCY: 5,
  AUTOCODER_MODEL_CALLS_PER_SECOND: 1,
  AUTOCODER_ALLOW_READ: 's3://tests/in',
});
afterEach(nothingLeft);

const inWorker = async (pod: string, ...command: string[]) => kubectl('-n', WORKERS, 'exec', pod, '--', ...command);

test('doctor, in a worker, finds every part in order', async () => {
  await cluster.scripted({ doctor: 'ok' });
  const { findings } = JSON.parse(
    await inWorker((await readyWorkers())[0], 'autocoder', 'doctor', '--json', '--model=scripted-model'),
  );
  expect(findings.filter(({ status }) => status !== 'ok')).toEqual([]);
  expect(findings.map(({ part }) => part)).toEqual(expect.arrayContaining(['registry', 'network policy', 'store']));
});

test('generate builds an image, repairs a draft, and runs the task on a file in S3', async () => {
  const withSix = (source: string) => ({ python: edited(source, 'import csv', 'import csv\nimport six') });
  const { coder, model } = await cluster.scripted({ ...CLEAN, code: withSix(OFF_BY_ONE), repair: withSix(RIGHT) });
  await cluster.objects().upload('s3://tests/in/sales.csv', program('sales.csv'));
  await cluster.objects().upload('s3://tests/in/march.csv', 'product;price;units\r\ndesk;10,5;2\r\n');
  const [builds, runs] = [await podsCreated(BUILDS), await podsCreated(RUNS)];
  const result = await coder.generate({ ...REVENUE, samples: { sales: 's3://tests/in/sales.csv' } });
  expect(result).toMatchObject({ verdict: 'verified', attempts: 2, sampleOutputs: TOTALS, detectedPackages: ['six'] });
  expect(result.image).toMatch(/\/autocoder-environment@sha256:/);
  expect(model.calls('repair')).toBe(1);
  expect(await podsCreated(BUILDS)).toBeGreaterThan(builds);
  expect(await podsCreated(RUNS)).toBe(runs + 2);
  expect(await result.run({ sales: 's3://tests/in/march.csv' })).toEqual({ total_revenue: 21, total_units: 2 });

  const read = "fetch('http://127.0.0.1:9464/metrics').then((page) => page.text()).then(console.log)";
  const metrics = (await Promise.all((await readyWorkers()).map((pod) => inWorker(pod, 'node', '-e', read)))).join();
  expect(metrics).toMatch(/^autocoder_verdicts\{.*"verified"/m);
  expect(metrics).toMatch(/^autocoder_sandbox_seconds_count\{.*"kubernetes"/m);
});

test('a wrong apt name goes back to the model, and the right one is installed', async () => {
  const source = `${RIGHT}    __import__("subprocess").run(["greet"], check=True)\n`;
  const { coder } = await cluster.scripted({
    ...CLEAN,
    code: { python: source },
    diagnose: ['no-such-greeter', 'autocoder-greeter'].map((name) => ({
      json: { category: 'environment', systemPackages: [name] },
    })),
  });
  const result = await coder.generate(REVENUE);
  expect(result).toMatchObject({ verdict: 'verified', detectedSystemPackages: ['autocoder-greeter'] });
  expect(result.history.map(({ error }) => error).join()).toContain('Unable to locate package no-such-greeter');
});

test('a check whose pod is deleted runs again, and the model never hears of it', async () => {
  const { coder, model } = await cluster.scripted(PATIENT_CODE);
  const result = coder.generate({ ...PATIENT, inputs: { mode: { type: 'str', default: 'hold' } } });
  await kubectl('-n', RUNS, 'delete', 'pod', ...(await heldPods(1)));
  await letGo(await heldPods(1));
  expect(await result).toMatchObject({ success: true, attempts: 1 });
  expect(model.requests.map(({ step }) => step)).toEqual(['plan', 'code']);
});

test("an agent's commands run as Jobs", async () => {
  const agent = [SOLVE, turn(Bash('hostname && ls')), DONE];
  const { coder, model } = await cluster.scripted({ agent, tests: CLEAN.tests }, { backend: 'agent' });
  expect(await coder.generate(REVENUE)).toMatchObject({ verdict: 'verified', sampleOutputs: TOTALS });
  expect(toolOutputs(model).at(-1)).toMatch(/^run-[0-9a-f]{32}-.*solution\.py/s);
});

test("debug fixes a script on the client's disk", async () => {
  const { path, read } = project({ 'stats.py': WRONG_MEAN, 'test_stats.py': MEAN_TESTS });
  const { coder } = await cluster.scripted({ repair: { python: MEAN } });
  const before = await podsCreated(RUNS);
  const result = await coder.debug({ file: path('stats.py'), tests: path('test_stats.py'), write: true });
  expect(result).toMatchObject({ verdict: 'fixed', reproduced: true });
  expect(read('stats.py')).toBe(MEAN);
  expect(await podsCreated(RUNS)).toBeGreaterThan(before + 1);
});

test('the limit on model calls holds across both workers', async () => {
  const arrivals = [];
  const plan = () => arrivals.push(Date.now()) && { status: 401 };
  const { coder } = await cluster.scripted({ plan });
  await Promise.allSettled(Array.from({ length: 12 }, (_, index) => coder.generate({ prompt: `Job ${index}.` })));
  expect(arrivals).toHaveLength(12);
  // At one a second for each worker, six seconds would do. A slow machine only makes it longer.
  expect(arrivals[11] - arrivals[0]).toBeGreaterThan(9000);
});

describe('task runs', () => {
  const folder = tmp.folder();
  let saved = false;
  async function patientTask(options = {}) {
    const { coder } = await cluster.scripted(PATIENT_CODE);
    if (!saved) await (await coder.generate(PATIENT)).save(folder);
    saved = true;
    await nothingLeft();
    const task = await coder.load(folder, { ...SMALL, ...options });
    return (mode: string, rows = 1, controls = {}) =>
      task.run({ mode, sales: Array(rows).fill({ product: 'lamp', price: 1.5, units: 1 }) }, controls);
  }

  test('ten over two workers, one of which is killed, each end in the pod that they began in', async () => {
    const run = await patientTask();
    const before = await podsCreated(RUNS);
    const counts = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
    const runs = Promise.all(counts.map((rows) => run('hold', rows)));
    const pods = await heldPods(10);
    const workers = [...new Set((await cluster.pending()).map(({ lastWorkerIdentity }) => lastWorkerIdentity))];
    expect(workers).toHaveLength(2);
    await killWorker(workers[0]);
    await letGo(pods);
    const outputs = await runs;
    expect(outputs.map(({ rows }) => rows)).toEqual(counts);
    expect(outputs.map(({ pod }) => pod).sort()).toEqual(pods);
    expect(await podsCreated(RUNS)).toBe(before + 10);
    await readyWorkers();
  });

  test('a worker that is shut down leaves its Job to another', async () => {
    const outputs = (await patientTask())('hold');
    const pods = await heldPods(1);
    const [{ lastWorkerIdentity }] = await cluster.pending();
    await kubectl('-n', WORKERS, 'delete', 'pod', lastWorkerIdentity.split('@')[1]);
    await letGo(pods);
    expect(await outputs).toEqual({ rows: 1, pod: pods[0] });
    await readyWorkers();
  });

  test('a pod that is deleted mid-run is replaced', async () => {
    const outputs = (await patientTask())('hold');
    await kubectl('-n', RUNS, 'delete', 'pod', ...(await heldPods(1)));
    const pods = await heldPods(1);
    await letGo(pods);
    expect(await outputs).toEqual({ rows: 1, pod: pods[0] });
  });

  test('cancelling deletes the Job before the run closes', async () => {
    const stop = new AbortController();
    const outcome = (await patientTask())('hold', 1, { signal: stop.signal }).catch((error) => error);
    await heldPods(1);
    stop.abort();
    expect(await outcome).toMatchObject({ code: 'cancelled' });
    expect(await list(RUNS, 'jobs')).toEqual([]);
  });

  test('memory and time that run out are named', async () => {
    await expect((await patientTask())('hoard')).rejects.toThrow(/memory limit of 128Mi/);
    await expect((await patientTask({ timeout: 3 }))('hold')).rejects.toThrow(/time limit/);
  });

  test('a full quota is retried until there is room', async () => {
    const run = await patientTask();
    const metadata = { name: 'full', namespace: RUNS };
    await apply({ apiVersion: 'v1', kind: 'ResourceQuota', metadata, spec: { hard: { 'count/jobs.batch': '0' } } });
    const lift = async () => void (await kubectl('-n', RUNS, 'delete', 'quota', 'full', '--ignore-not-found'));
    onTestFinished(lift);
    await kubectl('-n', RUNS, 'wait', 'quota/full', '--for=jsonpath={.status.used}');
    const outputs = run('count');
    await until(async () => expect((await cluster.pending())[0].attempt).toBeGreaterThan(1));
    await lift();
    expect(await outputs).toMatchObject({ rows: 1 });
  });
});

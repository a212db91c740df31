import { describe, expect, test } from 'vitest';
import { explainStatus } from '../../../../lib/sandbox/kubernetes/cluster.js';
import { readJobState } from '../../../../lib/sandbox/kubernetes/job-state.js';

const JOB = { metadata: { namespace: 'runs', name: 'run-1' } };
const RUNNING = { running: {} };
const read = (seen: object) => readJobState({ job: JOB, pod: undefined, events: [], ...seen });
const podWith = (command: object, courier: object = RUNNING, status = {}) => ({
  metadata: { namespace: 'runs' },
  status: {
    containerStatuses: [
      { name: 'command', image: 'registry.example/a', state: command },
      { name: 'courier', state: courier },
    ],
    ...status,
  },
});
const ended = (exitCode: number, reason = 'Error') => ({ terminated: { exitCode, reason } });
const waiting = (reason: string, message = '') => podWith({ waiting: { reason, message } }, { waiting: { reason } });
const refused = (message: string) => ({ events: [{ reason: 'FailedCreate', message }] });
const condition = (type: string, more = {}) => ({ conditions: [{ type, status: 'True', ...more }] });

describe("what is the script's own doing", () => {
  test.each([
    [podWith(RUNNING), { phase: 'running' }],
    [podWith(ended(0, 'Completed')), { phase: 'ended', exitCode: 0 }],
    [podWith(ended(3)), { phase: 'ended', exitCode: 3 }],
    [podWith(ended(137, 'OOMKilled')), { phase: 'ended', exitCode: 137, limit: 'memory' }],
    [podWith(ended(0, 'OOMKilled')), { phase: 'ended', exitCode: 0 }],
  ])('%#: is an outcome', (pod, state) => {
    expect(read({ pod })).toEqual(state);
  });

  test('an eviction for its disk is a limit, and one for the node is not', () => {
    const evicted = (message: string) => read({ pod: podWith(ended(137), ended(0), { reason: 'Evicted', message }) });
    expect(evicted('Usage of EmptyDir volume "tmp" exceeds the limit "10Mi". ')).toMatchObject({ limit: 'disk' });
    expect(evicted('The node was low on resource: memory.')).toMatchObject({ error: { name: 'TransientError' } });
  });
});

describe("a fault of the cluster never passes for the script's", () => {
  const killed = (status: object) => podWith(ended(137), RUNNING, status);
  test.each([
    [{ job: undefined }, /Job was deleted/],
    [{ job: { ...JOB, status: { active: 1 } } }, /pod of the Job runs\/run-1 was deleted/],
    [{ pod: { ...killed({}), metadata: { deletionTimestamp: new Date() } } }, /was deleted before it ended/],
    [{ pod: killed(condition('DisruptionTarget', { reason: 'PreemptionByScheduler' })) }, /evicted \(Preemption/],
    [{ pod: killed({ phase: 'Failed', reason: 'Terminated', message: 'node shutdown' }) }, /gave up the pod/],
    [{ pod: podWith(ended(0), ended(137, 'OOMKilled')) }, /container that moves the files/],
    [
      { job: { ...JOB, status: condition('FailureTarget', { reason: 'DeadlineExceeded' }) }, pod: killed({}) },
      /passed its deadline/,
    ],
    [{ pod: waiting('ImagePullBackOff') }, /could not pull the image registry.example\/a/],
  ])('%#: is retried', (seen, message) => {
    const error = { name: 'TransientError', message: expect.stringMatching(message) };
    expect(read(seen)).toMatchObject({ phase: 'fault', error });
  });

  test.each([
    [{ pod: waiting('CreateContainerConfigError', "couldn't find key TOKEN in Secret") }, /secret is missing.*TOKEN/],
    [{ pod: waiting('InvalidImageName') }, /could not start/],
    [refused('pods "a" is forbidden: violates PodSecurity "restricted:latest"'), /refused the pod.*PodSecurity/],
    [refused('pod rejected: RuntimeClass "gvisor" not found'), /refused the pod.*gvisor/],
  ])('%#: is final', (seen, message) => {
    const error = { name: 'AutoCoderError', code: 'setup', message: expect.stringMatching(message) };
    expect(read(seen)).toMatchObject({ phase: 'fault', error });
  });
});

test('a pod that is held up says by what, and whether other Jobs may make room', () => {
  const unschedulable = (message: string) =>
    read({ pod: { status: condition('PodScheduled', { status: 'False', reason: 'Unschedulable', message }) } });
  expect(read({})).toEqual({ phase: 'waiting' });
  expect(read({ pod: waiting('ContainerCreating') })).toEqual({ phase: 'waiting' });
  expect(read(refused('exceeded quota: autocoder'))).toMatchObject({
    obstacle: expect.stringContaining('quota is full'),
    needsRoom: true,
  });
  expect(unschedulable('1 Insufficient cpu')).toMatchObject({ needsRoom: true });
  expect(unschedulable("didn't match Pod's node selector")).toMatchObject({
    obstacle: expect.stringContaining('No node can take the pod'),
    needsRoom: false,
  });
  const events = [{ type: 'Warning', reason: 'FailedCreatePodSandBox', message: 'no runtime' }];
  expect(read({ pod: waiting('ContainerCreating'), events }).obstacle).toContain('no runtime');
  events.push({ type: 'Normal', reason: 'Pulling', message: '' });
  expect(read({ pod: waiting('ContainerCreating'), events }).obstacle).toBeUndefined();
});

test.each([
  [undefined, 'socket hang up', 'TransientError', /did not answer/],
  [503, '', 'TransientError', /did not answer/],
  [401, 'Unauthorized', 'TransientError', /credentials/],
  [403, 'exceeded quota: autocoder', 'TransientError', /quota is full/],
  [403, 'User "a" cannot create resource "jobs"', 'AutoCoderError', /lacks the RBAC permission to create Jobs/],
  [404, 'namespaces "runs" not found', 'AutoCoderError', /makes the namespaces/],
])('the API answering %s %s is a %s', (status, detail, name, message) => {
  expect(explainStatus('create Jobs', status, detail)).toMatchObject({ name, message: expect.stringMatching(message) });
});

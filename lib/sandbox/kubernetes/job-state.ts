// What the API's objects say about a Job, and whose fault a failure is.
import type { CoreV1Event, V1ContainerStatus, V1Job, V1Pod } from '@kubernetes/client-node';
import type { Limit } from '../../../common/contracts/execution.js';
import { AutoCoderError, TransientError } from '../../../common/errors.js';
import { quotaMessage } from './cluster.js';
import { COMMAND_CONTAINER, COURIER_CONTAINER } from './job-manifest.js';

export interface Observation {
  /** Undefined once it was deleted. */
  job: V1Job | undefined;
  pod: V1Pod | undefined;
  /** Warnings about the pod, or about the Job while it has none, oldest first. */
  events: CoreV1Event[];
}

export type JobState =
  /** `needsRoom`: the obstacle may go when other Jobs end. */
  | { phase: 'waiting'; obstacle?: string; needsRoom?: boolean }
  | { phase: 'running' }
  | { phase: 'ended'; exitCode: number; limit?: Limit }
  /** The command broke a limit for which the whole pod is ended, results and all. */
  | { phase: 'evicted'; limit: Limit; message: string }
  | { phase: 'fault'; error: Error };

/** The Job or its pod was removed from under the worker. */
export class JobLostError extends TransientError {
  constructor(message: string) {
    super('setup', `${message} This is not a fault of the script.`);
  }
}

export function readJobState({ job, pod, events }: Observation): JobState {
  if (!job || job.metadata?.deletionTimestamp) return fault(new JobLostError('The Job was deleted before it ended.'));
  const name = `${job.metadata?.namespace}/${job.metadata?.name}`;
  const failure = job.status?.conditions?.find(({ type, status }) => /^Fail/.test(type) && status === 'True');
  if (failure?.reason === 'DeadlineExceeded') {
    return fault(new JobLostError(`The Job ${name} passed its deadline before a worker collected its results.`));
  }
  if (pod) return disruption(pod, name) ?? containers(pod, name) ?? pending(pod, events);
  if (failure || job.status?.failed || job.status?.active) {
    return fault(new JobLostError(`The pod of the Job ${name} was deleted before it ended.`));
  }
  const refusal = events.findLast(({ reason }) => reason === 'FailedCreate')?.message;
  if (!refusal) return { phase: 'waiting' };
  if (/exceeded quota/.test(refusal)) return { phase: 'waiting', obstacle: quotaMessage(refusal), needsRoom: true };
  const message = `The cluster refused the pod of the Job ${name}. ${refusal}`;
  const final = /violates PodSecurity|RuntimeClass|usage per (Container|Pod)|is invalid|denied the request/;
  return final.test(refusal) ? fault(new AutoCoderError('setup', message)) : { phase: 'waiting', obstacle: message };
}

function disruption({ metadata, status }: V1Pod, name: string): JobState | undefined {
  const message = status?.message ?? '';
  if (status?.reason === 'Evicted' && /exceeds the (total )?limit|exceeded its local ephemeral/.test(message)) {
    return { phase: 'evicted', limit: 'disk', message };
  }
  const target = status?.conditions?.find(({ type, status }) => type === 'DisruptionTarget' && status === 'True');
  if (target || status?.reason === 'Evicted') {
    const cause = (message || target?.message || target?.reason || '').trim().replace(/\.$/, '');
    return fault(new JobLostError(`The pod of the Job ${name} was evicted (${cause}).`));
  }
  if (metadata?.deletionTimestamp) {
    return fault(new JobLostError(`The pod of the Job ${name} was deleted before it ended.`));
  }
  if (status?.phase === 'Failed' && status.reason) {
    return fault(new JobLostError(`The node gave up the pod of the Job ${name} (${status.reason}: ${message}).`));
  }
  return undefined;
}

function containers(pod: V1Pod, name: string): JobState | undefined {
  const statuses = pod.status?.containerStatuses ?? [];
  const error = statuses.map((status) => startFault(status, pod)).find(Boolean);
  if (error) return fault(error);
  const [command, courier] = [COMMAND_CONTAINER, COURIER_CONTAINER].map(
    (container) => statuses.find((status) => status.name === container)?.state,
  );
  if (courier?.terminated) {
    const { reason, exitCode } = courier.terminated;
    return fault(new JobLostError(`The container that moves the files of ${name} ended (${reason}, ${exitCode}).`));
  }
  if (!courier?.running) return undefined;
  if (!command?.terminated) return command?.running && { phase: 'running' };
  const { exitCode, reason } = command.terminated;
  // The runtime also says OOMKilled when only a child was, and the command went on to report that itself.
  return { phase: 'ended', exitCode, ...(reason === 'OOMKilled' && exitCode !== 0 && { limit: 'memory' }) };
}

function startFault({ state, image }: V1ContainerStatus, pod: V1Pod): Error | undefined {
  const { reason = '', message = '' } = state?.waiting ?? state?.terminated ?? {};
  const namespace = pod.metadata?.namespace;
  if (/^(ErrImagePull|ImagePullBackOff|RegistryUnavailable)$/.test(reason)) {
    return new TransientError(
      'setup',
      `The node could not pull the image ${image}. Check that nodes reach the registry, and that the registry's ` +
        `Secret is in the namespace ${namespace} too. ${message}`,
    );
  }
  if (reason === 'CreateContainerConfigError' && /secret ".*" not found|couldn't find key/.test(message)) {
    return new AutoCoderError(
      'setup',
      `A secret is missing: ${message}. Each name in "secrets" must be a key of that Secret in ${namespace}.`,
    );
  }
  if (/^(InvalidImageName|StartError|ContainerCannotRun)$/.test(reason)) {
    const type = /executable file not found|no such file|InvalidImageName/.test(reason + message)
      ? AutoCoderError
      : TransientError;
    return new type('setup', `A container of ${image} could not start. The image needs sh and python3. ${message}`);
  }
  return undefined;
}

function pending(pod: V1Pod, events: CoreV1Event[]): JobState {
  const scheduling = pod.status?.conditions?.find(({ type }) => type === 'PodScheduled');
  if (scheduling?.reason === 'Unschedulable') {
    const obstacle =
      'No node can take the pod. Ask for smaller resources, add nodes, or check the node selector and tolerations. ' +
      `If nodes are added on demand, raise AUTOCODER_KUBERNETES_PATIENCE. ${scheduling.message}`;
    return { phase: 'waiting', obstacle, needsRoom: /Insufficient|Too many pods/.test(scheduling.message ?? '') };
  }
  // A pull that is under way shows that earlier warnings have passed.
  const last = events.at(-1);
  const stuck =
    last?.type === 'Warning' && /^Failed(CreatePodSandBox|Mount)?$|^NetworkNotReady$/.test(last.reason ?? '');
  return { phase: 'waiting', ...(stuck && { obstacle: `The node cannot start the pod. ${last.message}` }) };
}

function fault(error: Error): JobState {
  return { phase: 'fault', error };
}

import type { V1Container, V1Job, V1SecurityContext, V1VolumeMount } from '@kubernetes/client-node';
import { pythonSource } from '../../../common/shipped-python.js';
import { userFor } from '../image/user.js';
import type { ClusterSettings } from './settings.js';

export interface JobPlan {
  name: string;
  namespace: string;
  image: string;
  pullSecret: string | undefined;
  command: string[];
  envVars: Record<string, string>;
  secrets: string[];
  /** The label that the network policies select pods by. */
  network: 'blocked' | 'open' | 'probe';
  cpu: number;
  /** Set when the command should not reserve all the CPU that it may use. */
  reservedCpu?: number;
  memory: number;
  /** Bytes that the command may write to each of its folders. */
  disk: number;
  /** Bytes that the node must have free for it. A pod that uses more than it reserves is evicted first. */
  reservedDisk?: number;
  /** The size of the folders that are sent in. */
  inputBytes: number;
  /** A hash of what is sent in, where the name does not settle that. */
  inputHash?: string;
  /** Seconds that the command may run. */
  deadline: number;
  /** Empty, writable folders besides `/var/results`. */
  scratch: string[];
  /** Root and a writable file system, for apt. Only then does the pod not meet the restricted standard. */
  asRoot?: boolean;
}

export const MANAGED = { 'app.kubernetes.io/managed-by': 'autocoder' };
export const STARTED_BY = 'autocoder/started-by';
export const INPUT_HASH = 'autocoder/input-hash';
export const COMMAND_CONTAINER = 'command';
export const COURIER_CONTAINER = 'courier';
/** The longest that a pod waits for room and for its image. */
export const START_SECONDS = 900;
/** How long results wait for a worker to come back. After that the Job is removed, and runs again. */
const COLLECT_SECONDS = 900;

const COURIER = pythonSource('autocoder_containers/courier.py');
const AWAIT_INPUTS = 'until [ -e /var/gate/open ]; do sleep 0.02; done; exec "$@"';
const APT_CAPABILITIES = ['CHOWN', 'DAC_OVERRIDE', 'FOWNER', 'FSETID', 'SETGID', 'SETUID'];
/** Room for container logs, which count as ephemeral storage. */
const LOG_BYTES = 2 ** 26;

/** `-I -S` keeps the image's packages, which are untrusted, from loading. */
export function courierCommand(...args: string[]): string[] {
  return ['python3', '-I', '-S', '-c', 'import os; exec(os.environ["COURIER"])', ...args];
}

export function jobManifest(plan: JobPlan, settings: ClusterSettings, startedBy: string): V1Job {
  const labels = { ...MANAGED, 'autocoder/network': plan.network };
  const annotations = { [STARTED_BY]: startedBy, [INPUT_HASH]: plan.inputHash ?? 'none' };
  const user = plan.asRoot ? 0 : userFor(plan.name);
  const shared = ['/var/gate', '/var/inputs', '/var/task'];
  const writable = ['/var/results', ...plan.scratch];
  return {
    apiVersion: 'batch/v1',
    kind: 'Job',
    metadata: { name: plan.name, namespace: plan.namespace, labels, annotations },
    spec: {
      // Temporal does the retrying.
      backoffLimit: 0,
      activeDeadlineSeconds: START_SECONDS + Math.ceil(plan.deadline) + COLLECT_SECONDS,
      ttlSecondsAfterFinished: 300,
      template: {
        metadata: { labels, annotations: { 'cluster-autoscaler.kubernetes.io/safe-to-evict': 'false' } },
        spec: {
          restartPolicy: 'Never',
          automountServiceAccountToken: false,
          enableServiceLinks: false,
          terminationGracePeriodSeconds: 1,
          runtimeClassName: settings.runtimeClass,
          nodeSelector: {
            'kubernetes.io/os': 'linux',
            'kubernetes.io/arch': settings.architecture,
            ...settings.nodeSelector,
          },
          tolerations: settings.tolerations,
          imagePullSecrets: plan.pullSecret ? [{ name: plan.pullSecret }] : undefined,
          securityContext: {
            runAsNonRoot: !plan.asRoot,
            runAsUser: user,
            runAsGroup: user,
            seccompProfile: { type: 'RuntimeDefault' },
          },
          containers: [
            commandContainer(plan, settings, [...mounts(shared, true), ...mounts(writable)]),
            courierContainer(plan, mounts([...shared, '/var/results'])),
          ],
          volumes: [
            ...shared.map((path) => ({ name: volumeName(path), emptyDir: {} })),
            ...writable.map((path) => ({ name: volumeName(path), emptyDir: { sizeLimit: bytes(plan.disk) } })),
          ],
        },
      },
    },
  };
}

function commandContainer(plan: JobPlan, settings: ClusterSettings, volumeMounts: V1VolumeMount[]): V1Container {
  const cores = (amount: number): string => `${Math.ceil(amount * 1000)}m`;
  const values = Object.entries(plan.envVars).filter(([name]) => !plan.secrets.includes(name));
  return {
    name: COMMAND_CONTAINER,
    image: plan.image,
    command: ['/bin/sh', '-c', AWAIT_INPUTS, 'sh', ...plan.command].map(literal),
    workingDir: '/tmp',
    env: [
      ...values.map(([name, value]) => ({ name, value: literal(value) })),
      ...[...new Set(plan.secrets)].map((name) => ({
        name,
        valueFrom: { secretKeyRef: { name: settings.secret, key: name } },
      })),
    ],
    resources: {
      requests: {
        cpu: cores(Math.min(plan.reservedCpu ?? plan.cpu, plan.cpu)),
        memory: bytes(plan.memory),
        'ephemeral-storage': bytes(plan.inputBytes + LOG_BYTES + (plan.reservedDisk ?? 0)),
      },
      limits: {
        cpu: cores(plan.cpu),
        memory: bytes(plan.memory),
        // Outputs are copied to the results, so they count twice.
        'ephemeral-storage': bytes(plan.inputBytes + LOG_BYTES + 2 * plan.disk),
      },
    },
    securityContext: confinement(plan.asRoot),
    volumeMounts,
  };
}

function courierContainer(plan: JobPlan, volumeMounts: V1VolumeMount[]): V1Container {
  return {
    name: COURIER_CONTAINER,
    image: plan.image,
    command: courierCommand('wait'),
    env: [{ name: 'COURIER', value: literal(COURIER) }],
    resources: {
      requests: { cpu: '10m', memory: '32Mi', 'ephemeral-storage': '1Mi' },
      limits: { cpu: '1', memory: '256Mi', 'ephemeral-storage': '64Mi' },
    },
    securityContext: confinement(false),
    volumeMounts,
  };
}

function confinement(asRoot = false): V1SecurityContext {
  return {
    allowPrivilegeEscalation: false,
    readOnlyRootFilesystem: !asRoot,
    capabilities: { drop: ['ALL'], add: asRoot ? APT_CAPABILITIES : undefined },
  };
}

function mounts(paths: string[], readOnly = false): V1VolumeMount[] {
  return paths.map((mountPath) => ({ name: volumeName(mountPath), mountPath, readOnly }));
}

function volumeName(path: string): string {
  return path.slice(1).replaceAll('/', '-');
}

function bytes(amount: number): string {
  return String(Math.ceil(amount));
}

/** Kubernetes expands `$(NAME)` and `$$` in commands and values. */
function literal(text: string): string {
  return text.split('$').join('$$');
}

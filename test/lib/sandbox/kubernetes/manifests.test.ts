// The Jobs that the worker makes, and deploy/. test/cluster shows that a cluster takes them.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { connect } from '../../../../lib/sandbox/kubernetes/cluster.js';
import { PERMISSIONS } from '../../../../lib/sandbox/kubernetes/examine.js';
import { jobManifest } from '../../../../lib/sandbox/kubernetes/job-manifest.js';
import { readClusterSettings } from '../../../../lib/sandbox/kubernetes/settings.js';

const PLAN = {
  ...{ name: 'run-1', namespace: 'runs', image: 'registry.example/a@sha256:1', pullSecret: 'pull', network: 'blocked' },
  ...{ command: ['python', '$(TOKEN)'], envVars: { NOTE: '$(TOKEN)', TOKEN: 'shadow' }, secrets: ['TOKEN'] },
  ...{ cpu: 0.5, memory: 2 ** 28, disk: 2 ** 20, inputBytes: 0, deadline: 60, scratch: ['/tmp'] },
};
const job = (change = {}, variables = {}) => jobManifest({ ...PLAN, ...change }, readClusterSettings(variables), 'me');
const deployed = (name: string) => readFileSync(new URL(`../../../../deploy/${name}`, import.meta.url), 'utf8');

function expectRestricted(pod) {
  expect(pod.securityContext).toMatchObject({ runAsNonRoot: true, seccompProfile: { type: 'RuntimeDefault' } });
  expect(pod.securityContext.runAsUser).toBeGreaterThan(0);
  expect(pod.volumes.filter(({ emptyDir }) => !emptyDir)).toEqual([]);
  for (const { securityContext } of pod.containers) {
    const capabilities = { drop: ['ALL'] };
    expect(securityContext).toEqual({ allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities });
  }
}

describe('a Job', () => {
  test('is restricted, has no token, and is never retried by the cluster', () => {
    const { spec } = job();
    expectRestricted(spec.template.spec);
    expect(spec.template.spec).toMatchObject({ automountServiceAccountToken: false, restartPolicy: 'Never' });
    expect(spec.backoffLimit).toBe(0);
    expect(spec.activeDeadlineSeconds).toBeGreaterThan(PLAN.deadline);
    expect(spec.ttlSecondsAfterFinished).toBeGreaterThan(0);
  });

  test('has its resources as limits, secrets only by reference, and text that the cluster does not expand', () => {
    const [command, courier] = job().spec.template.spec.containers;
    expect(command.resources.limits).toMatchObject({ cpu: '500m', memory: String(2 ** 28) });
    expect(command.command.at(-1)).toBe('$$(TOKEN)');
    expect(command.env).toEqual([
      { name: 'NOTE', value: '$$(TOKEN)' },
      { name: 'TOKEN', valueFrom: { secretKeyRef: { name: 'autocoder-secrets', key: 'TOKEN' } } },
    ]);
    expect(courier.env.map(({ name }) => name)).toEqual(['COURIER']);
    const writable = command.volumeMounts.filter(({ readOnly }) => !readOnly).map(({ mountPath }) => mountPath);
    expect(writable).toEqual(['/var/results', '/tmp']);
  });

  test('reserves the disk that a build may fill', () => {
    const reserved = (change) =>
      Number(job(change).spec.template.spec.containers[0].resources.requests['ephemeral-storage']);
    expect(reserved({ reservedDisk: 2 ** 20 }) - reserved({})).toBe(2 ** 20);
  });

  test('is placed as the operator says', () => {
    const variables = {
      AUTOCODER_KUBERNETES_RUNTIME_CLASS: 'gvisor',
      AUTOCODER_KUBERNETES_NODE_SELECTOR: '{"pool": "sandbox", "kubernetes.io/arch": "arm64"}',
      AUTOCODER_KUBERNETES_TOLERATIONS: '[{"key": "sandbox", "operator": "Exists"}]',
    };
    expect(job({}, variables).spec.template.spec).toMatchObject({
      runtimeClassName: 'gvisor',
      nodeSelector: { pool: 'sandbox', 'kubernetes.io/arch': 'arm64' },
      tolerations: [{ key: 'sandbox', operator: 'Exists' }],
      imagePullSecrets: [{ name: 'pull' }],
    });
  });

  test('that runs apt is root, within the baseline standard', () => {
    const { securityContext, containers } = job({ asRoot: true }).spec.template.spec;
    expect(securityContext.runAsUser).toBe(0);
    expect(containers[0].securityContext).toEqual({
      allowPrivilegeEscalation: false,
      readOnlyRootFilesystem: false,
      capabilities: { drop: ['ALL'], add: ['CHOWN', 'DAC_OVERRIDE', 'FOWNER', 'FSETID', 'SETGID', 'SETUID'] },
    });
  });
});

test.each([
  ['AUTOCODER_KUBERNETES_NODE_SELECTOR', 'pool=sandbox'],
  ['AUTOCODER_KUBERNETES_TOLERATIONS', '[{"keys": "a"}]'],
  ['AUTOCODER_KUBERNETES_RUN_NAMESPACE', 'Runs/a'],
  ['AUTOCODER_BUILD_MEMORY', 'lots'],
])('a faulty %s is named', (name, value) => {
  expect(() => readClusterSettings({ [name]: value })).toThrow(`Invalid ${name}`);
});

test('without a kubeconfig, no cluster is guessed', () => {
  expect(() => connect({ KUBECONFIG: '/absent/kubeconfig' })).toThrow(/found no cluster.*Set KUBECONFIG/);
});

describe('the Kustomize base', () => {
  const { resources, configMapGenerator } = parse(deployed('kubernetes/kustomization.yaml'));
  const objects = resources.flatMap((name) => parseAllDocuments(deployed(`kubernetes/${name}`)).map((d) => d.toJS()));
  const find = (kind: string, namespace?: string) =>
    objects.filter((object) => object.kind === kind && object.metadata.namespace === namespace);
  const { runNamespace, buildNamespace } = readClusterSettings({});

  test.each([
    [runNamespace, 'restricted', 'list networking.k8s.io/networkpolicies'],
    [buildNamespace, 'baseline', 'get /secrets autocoder-registry'],
  ])('%s is %s, closed, under a quota, and grants only what the worker uses', (namespace, standard, extra) => {
    const { labels } = find('Namespace').find(({ metadata }) => metadata.name === namespace).metadata;
    expect(labels['pod-security.kubernetes.io/enforce']).toBe(standard);
    expect(find('ResourceQuota', namespace)).toHaveLength(1);
    const [denyAll, ...others] = find('NetworkPolicy', namespace).map(({ spec }) => spec);
    expect(denyAll).toEqual({ podSelector: {}, policyTypes: ['Ingress', 'Egress'] });
    for (const { podSelector } of others) expect(podSelector.matchLabels['autocoder/network']).toMatch(/open|probe/);
    const granted = find('Role', namespace)[0].rules.flatMap(({ apiGroups, resources, verbs, resourceNames = '' }) =>
      verbs.map((verb) => `${verb} ${apiGroups}/${resources} ${resourceNames}`.trim()),
    );
    expect(granted.sort()).toEqual([...PERMISSIONS, extra].sort());
  });

  test.each([runNamespace, buildNamespace])(
    'open pods in %s reach DNS wherever it is, and nothing else that is private',
    (namespace) => {
      const { egress } = find('NetworkPolicy', namespace).find(({ metadata }) => metadata.name === 'open-network').spec;
      const ports = ['UDP', 'TCP'].map((protocol) => ({ protocol, port: 53 }));
      expect(egress.filter(({ to }) => !to)).toEqual([{ ports }]);
      expect(egress[1].to[0].ipBlock.except).toContain('169.254.0.0/16');
    },
  );

  test('the worker is restricted, probed where it listens, and has no rights across the cluster', () => {
    const pod = find('Deployment', 'autocoder')[0].spec.template.spec;
    expectRestricted(pod);
    const [{ ports, livenessProbe, readinessProbe }] = pod.containers;
    expect([livenessProbe.httpGet.path, readinessProbe.httpGet.path]).toEqual(['/healthz', '/readyz']);
    for (const { name, containerPort } of ports) {
      expect(configMapGenerator[0].literals).toContain(`AUTOCODER_${name.toUpperCase()}_PORT=${containerPort}`);
    }
    expect(objects.filter(({ kind }) => kind.startsWith('Cluster'))).toEqual([]);
    expect(deployed('Dockerfile')).toContain(`USER ${pod.securityContext.runAsUser}:`);
  });
});

test('Compose publishes its ports on loopback alone', () => {
  const ports = Object.values(parse(deployed('compose.yaml')).services).flatMap(({ ports = [] }) => ports);
  expect(ports.length).toBeGreaterThan(0);
  expect(ports.filter((port) => !port.startsWith('127.0.0.1:'))).toEqual([]);
});

import { randomUUID } from 'node:crypto';
import { mkdtemp, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf } from '../../../common/errors.js';
import type { Finding } from '../../../common/finding.js';
import type { Variables } from '../../../common/settings.js';
import { pythonPath } from '../../../common/shipped-python.js';
import { readBaseImage } from '../image/layers.js';
import { baseImageFor, imagePythonVersion } from '../image/recipe.js';
import { parseReference } from '../image/reference.js';
import type { Work } from '../sandbox.js';
import { ask, type Cluster } from './cluster.js';
import { openRepository, registryFor } from './image-builder.js';
import { withJob } from './job.js';
import type { JobPlan } from './job-manifest.js';
import { requireDenyAll } from './network-policy.js';

type Verdict = Omit<Finding, 'part'>;

const PROBE = pythonPath('autocoder_containers/probe.py');
const UNREACHED = 3;
const EXAMINE_MS = 300_000;

/** `verb group/resource/subresource`, in both namespaces. */
export const PERMISSIONS = [
  'create batch/jobs',
  'get batch/jobs',
  'delete batch/jobs',
  'list /pods',
  'watch /pods',
  'get /pods/log',
  'get /pods/exec',
  'create /pods/exec',
  'list /events',
];

export async function examineCluster(cluster: Cluster, variables: Variables): Promise<Finding[]> {
  const signal = AbortSignal.timeout(EXAMINE_MS);
  const image = baseImageFor(variables, imagePythonVersion(variables));
  const check = (part: string, verdict: Promise<Verdict>): Promise<Finding> =>
    verdict.then(
      (found) => ({ part, ...found }),
      (error: unknown) => ({ part, status: 'broken', detail: messageOf(error) }),
    );
  const access = await check('kubernetes', examinePermissions(cluster));
  if (access.status === 'broken') return [access];
  return [
    access,
    await check('registry', examineRegistry(cluster, image, signal)),
    await check('network policy', examineNetwork(cluster, image, signal)),
  ];
}

async function examinePermissions({ authorization, settings, config }: Cluster): Promise<Verdict> {
  const namespaces = [settings.runNamespace, settings.buildNamespace];
  const reviews = namespaces.flatMap((namespace) =>
    PERMISSIONS.map(async (permission) => {
      const [verb, group, resource, subresource] = permission.split(/[ /]/);
      const body = { spec: { resourceAttributes: { namespace, verb, group, resource, subresource } } };
      const review = await ask('review its permissions', authorization.createSelfSubjectAccessReview({ body }));
      return review.status?.allowed ? [] : [`${permission.replace(/ \w*\//, ' ')} in ${namespace}`];
    }),
  );
  const lacking = (await Promise.all(reviews)).flat();
  if (lacking.length > 0) {
    return {
      status: 'broken',
      detail: `The worker may not ${lacking.join(', ')}. Apply the RBAC of deploy/kubernetes.`,
    };
  }
  return {
    status: 'ok',
    detail: `may run Jobs in ${namespaces.join(' and ')} at ${config.getCurrentCluster()?.server}`,
  };
}

async function examineRegistry(cluster: Cluster, image: string, signal: AbortSignal): Promise<Verdict> {
  const { settings } = cluster;
  const base = await openRepository(cluster, image, settings.registrySecret, signal);
  await readBaseImage(base, parseReference(image).version, settings.architecture);
  if (!settings.registry) {
    return { status: 'warning', detail: 'AUTOCODER_REGISTRY is not set, so each request must give image.registry.' };
  }
  const { repository, secret } = registryFor(settings);
  await (await openRepository(cluster, repository, secret, signal)).checkPush();
  return { status: 'ok', detail: `may push to ${repository}, and read the base image ${image}` };
}

/** A pod listens. One with an open network must reach it, or a blocked pod's failure to would show nothing. */
async function examineNetwork(cluster: Cluster, image: string, signal: AbortSignal): Promise<Verdict> {
  await requireDenyAll(cluster);
  const { runNamespace: namespace, registrySecret: pullSecret, canary } = cluster.settings;
  const work: Work = { id: randomUUID(), signal, abandoned: () => true, variables: {} };
  const entries = [{ name: 'task/probe.py', path: PROBE, size: (await stat(PROBE)).size }];
  const plan = (network: JobPlan['network'], ...args: string[]): JobPlan => ({
    ...{ name: `doctor-${network}-${work.id.slice(0, 8)}`, namespace, image, pullSecret, network },
    ...{ command: ['python3', '/var/task/probe.py', ...args], envVars: {}, secrets: [], scratch: ['/tmp'] },
    ...{ cpu: 0.5, reservedCpu: 0.05, memory: 2 ** 26, disk: 2 ** 20, inputBytes: 0, deadline: 60 },
  });
  const reaches = (network: JobPlan['network'], address: string, seconds: number): Promise<boolean> =>
    withJob(cluster, plan(network, 'reach', address, String(seconds)), work, async (job) => {
      const results = await mkdtemp(join(tmpdir(), 'autocoder-doctor-'));
      try {
        const { endsAt } = await job.start(entries, network === 'blocked' ? canary : undefined);
        const { exitCode, log } = await job.finish(endsAt, results);
        if (exitCode !== 0 && exitCode !== UNREACHED) throw new Error(`The probe failed with ${exitCode}: ${log}`);
        return exitCode === 0;
      } finally {
        await rm(results, { recursive: true, force: true });
      }
    });

  return withJob(cluster, plan('probe', 'listen'), work, async (listener): Promise<Verdict> => {
    const { address = '' } = await listener.start(entries);
    if (!(await reaches('open', address, 10))) {
      const detail =
        'A pod with an open network could not reach the probe, so nothing was shown. Apply all the policies of deploy/kubernetes.';
      return { status: 'warning', detail };
    }
    if (!(await reaches('blocked', address, 2))) {
      return {
        status: 'ok',
        detail: `enforced in ${namespace}: an open pod reached the probe, and a blocked one did not`,
      };
    }
    const detail =
      `A blocked pod in ${namespace} reached another pod, so scripts have the network. Install a network plugin that ` +
      'enforces NetworkPolicies, and remove any policy that allows more. If the plugin is only late for new pods, set ' +
      'AUTOCODER_KUBERNETES_CANARY.';
    return { status: 'broken', detail };
  });
}

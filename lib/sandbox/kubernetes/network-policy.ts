import type { V1NetworkPolicy } from '@kubernetes/client-node';
import { AutoCoderError } from '../../../common/errors.js';
import { ask, type Cluster } from './cluster.js';

/** Without a standing policy, a namespace's pods can reach everything. */
export async function requireDenyAll({ networking, settings }: Cluster): Promise<void> {
  const namespace = settings.runNamespace;
  const request = networking.listNamespacedNetworkPolicy({ namespace });
  if ((await ask(`list NetworkPolicies in ${namespace}`, request)).items.some(deniesAll)) return;
  throw new AutoCoderError(
    'setup',
    `The namespace ${namespace} has no NetworkPolicy that denies all traffic, so scripts would have the network. ` +
      'Apply deploy/kubernetes.',
  );
}

function deniesAll({ spec }: V1NetworkPolicy): boolean {
  const { matchLabels = {}, matchExpressions = [] } = spec?.podSelector ?? {};
  const conditions = [
    ...Object.keys(matchLabels),
    ...matchExpressions,
    ...(spec?.egress ?? []),
    ...(spec?.ingress ?? []),
  ];
  return conditions.length === 0 && ['Ingress', 'Egress'].every((type) => spec?.policyTypes?.includes(type));
}

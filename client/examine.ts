// The checks of `autocoder doctor`.

import { randomUUID } from 'node:crypto';
import type { Options } from '../common/contracts/options.js';
import { messageOf } from '../common/errors.js';
import type { Finding } from '../common/finding.js';
import { count } from '../common/text.js';
import { ensureServer } from '../workers/embedded/server.js';
import { examineWorker } from '../workers/examine.js';
import { storeLimit } from '../workers/upkeep/upkeep.js';
import { ClientContext } from './context.js';

async function examineStore(context: ClientContext): Promise<Finding[]> {
  const store = await context.store();
  const key = `probes/${randomUUID()}`;
  await store.setRecord(key, true);
  await store.delete(`records/${key}`);
  const limit = storeLimit(context.settings);
  const kept = limit ? `, kept under ${Number((limit / 2 ** 30).toPrecision(3))} GiB` : '';
  return [{ part: 'store', status: 'ok', detail: context.settings.store + kept }];
}

async function examineAccess({ settings }: ClientContext): Promise<Finding> {
  const { access, reason } = await ensureServer(settings);
  const part = 'accounts';
  if (access === 'private')
    return { part, status: 'ok', detail: 'the home, the server and its Web UI are closed to other accounts' };
  const readable = settings.variables.AUTOCODER_ENCRYPTION_KEYS
    ? 'They can read the ids, names and verdicts of runs. All else is encrypted.'
    : 'They can read every run: prompts, code, sample rows, paths and results. To stop that, set ' +
      'AUTOCODER_ENCRYPTION_KEYS to a key from `openssl rand -base64 32`. The Web UI then shows only ciphertext.';
  const detail = [
    `Other accounts on this machine can reach the embedded server (${reason}).`,
    readable,
    'They can cancel, disturb or repeat your runs, but your workers take no request of theirs.',
  ];
  return { part, status: 'warning', detail: detail.join('\n') };
}

async function examineTemporal(context: ClientContext): Promise<Finding[]> {
  const { workflowService, options } = await context.client();
  const { namespace } = options;
  const name = await context.taskQueue();
  await workflowService.describeNamespace({ namespace }).catch((error: unknown) => {
    throw new Error(
      `The namespace "${namespace}" cannot be used: ${messageOf(error)}. Check TEMPORAL_NAMESPACE and your credentials.`,
    );
  });
  const where = context.isEmbedded
    ? 'the embedded server'
    : `namespace ${namespace} at ${context.settings.variables.TEMPORAL_ADDRESS ?? 'the address of your profile'}`;
  const server: Finding = { part: 'temporal', status: 'ok', detail: `${where}; Web UI: ${context.ui}` };
  if (context.isEmbedded) {
    await context.serve({ workflowId: '', taskQueue: name, variables: [], replace: false });
    return [
      server,
      await examineAccess(context),
      { part: 'worker', status: 'ok', detail: `the embedded worker; its log is in ${context.settings.home}/logs` },
    ];
  }
  const { pollers } = await workflowService.describeTaskQueue({ namespace, taskQueue: { name } });
  const detail = `${count(pollers.length, 'worker')} on the task queue "${name}"`;
  return [
    server,
    pollers.length > 0
      ? { part: 'worker', status: 'ok', detail }
      : { part: 'worker', status: 'broken', detail: `${detail}. Start one with \`autocoder worker\`.` },
  ];
}

export async function examine(options: Options): Promise<Finding[]> {
  const context = new ClientContext();
  const checks: Record<string, () => Promise<Finding[]>> = {
    store: () => examineStore(context),
    temporal: () => examineTemporal(context),
    ...examineWorker(context.settings, options),
  };
  const findings = Object.entries(checks).map(([part, check]) =>
    check().catch((error: unknown): Finding[] => [{ part, status: 'broken', detail: messageOf(error) }]),
  );
  return (await Promise.all(findings)).flat();
}
